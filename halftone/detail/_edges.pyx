"""Undo anti-aliasing where it does harm: on the edges of solids, and between fills that abut."""

import numpy as np

from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from halftone.detail.layout cimport CELL, SOLID, Plate, plate_of, pool_again

cdef enum:
    NEARLY_SOLID = 250  # renderers lose a few levels in rounding
    RIDGE = 204  # a solid line of one pixel covers at least this much of its middle pixel, at any angle
    SAME_TINT = 3  # a gradient changes by no more than this in two pixels
    SEAM_TENTHS = 3  # two fills that each cover half of a pixel leave a quarter of it bare
    FLAT_CELLS = 4  # how far to look for the tint that a solid stands on
    UNDECIDED = -1

cdef struct Around:  # a cell and the eight beside it
    int lowest, highest
    int floor  # the lowest level if it is that of a flat tint nearby, or else paper


cdef inline int hairline(const uint8_t* pixel, Py_ssize_t step) noexcept nogil:
    """If the pixel lies in a section through a solid line under 2 pixels wide, its level in the crisp line."""
    cdef int before = 0, after = 0, count, total = 0, darker = 0, at
    while before < 3 and pixel[-(before + 1) * step]:
        before += 1
    while before + after < 3 and pixel[(after + 1) * step]:
        after += 1
    count = before + after + 1
    if count not in (2, 3):
        return UNDECIDED
    cdef const uint8_t* first = pixel - before * step
    for at in range(count):
        total += first[at * step]
        darker += first[at * step] > pixel[0] or (first[at * step] == pixel[0] and at < before)
    if total < NEARLY_SOLID or (count == 3 and (first[step] < RIDGE or total > 2 * first[step])):
        return UNDECIDED
    return SOLID if darker < (total + SOLID // 2) // SOLID else 0


cdef inline int beyond(const uint8_t* pixel, Py_ssize_t step, int floor) noexcept nogil:
    """If a solid lies one step back, the level that its edge falls to. A slit falls to `floor`."""
    if pixel[-step] < NEARLY_SOLID:
        return SOLID
    if pixel[step] >= NEARLY_SOLID or pixel[2 * step] >= NEARLY_SOLID:
        return floor
    return min(pixel[step], pixel[2 * step])


cdef inline int healed(const uint8_t* pixel, Py_ssize_t step) noexcept nogil:
    """The pixel's level, raised to that on both sides if it lies in a seam."""
    cdef int level = pixel[0], before = pixel[-step], after = pixel[step]
    cdef int sides = min(max(before, pixel[-2 * step]), max(before, after), max(after, pixel[2 * step]))
    cdef int missing = sides - level + max(sides - before, 0) + max(sides - after, 0)
    return sides if sides > level and 10 * missing <= SEAM_TENTHS * sides else level


cdef inline bint is_plain_edge(const uint8_t* pixel, Py_ssize_t step) noexcept nogil:
    """Whether it lies between paper and two solid pixels."""
    return (not pixel[step]) & ((pixel[-step] & pixel[-2 * step]) == SOLID)


cdef inline int cleaned(const uint8_t* pixel, Py_ssize_t row, const Around* around) noexcept nogil:
    cdef int level = pixel[0], floor = around.floor, ground, crisp
    cdef bint near_solid = around.highest >= NEARLY_SOLID
    if near_solid and (
        is_plain_edge(pixel, 1) | is_plain_edge(pixel, -1) | is_plain_edge(pixel, row) | is_plain_edge(pixel, -row)
    ):
        return SOLID * (level >> 7)
    if not around.lowest and 2 * around.highest >= NEARLY_SOLID:
        crisp = max(hairline(pixel, 1), hairline(pixel, row))
        if crisp != UNDECIDED:
            return crisp
    if near_solid:
        ground = min(
            beyond(pixel, 1, floor), beyond(pixel, -1, floor), beyond(pixel, row, floor), beyond(pixel, -row, floor),
            beyond(pixel, row + 1, floor), beyond(pixel, row - 1, floor),
            beyond(pixel, 1 - row, floor), beyond(pixel, -1 - row, floor),
        )
        if not ground or level > ground + SAME_TINT:
            return SOLID if 2 * level > SOLID + ground else ground
    return max(healed(pixel, 1), healed(pixel, row))


cdef inline Around look_around(const Plate* plate, Py_ssize_t top, Py_ssize_t left) noexcept nogil:
    cdef Around around = Around(SOLID, 0, 0)
    cdef Py_ssize_t y, x, columns = plate.cell_columns
    for y in range(top - 1, top + 2):
        x = y * columns + left
        around.lowest = min(around.lowest, plate.low[x - 1], plate.low[x], plate.low[x + 1])
        around.highest = max(around.highest, plate.high[x - 1], plate.high[x], plate.high[x + 1])
    if around.lowest and around.highest >= NEARLY_SOLID:
        for y in range(max(top - FLAT_CELLS, 0), min(top + FLAT_CELLS + 1, plate.cell_rows)):
            for x in range(y * columns + max(left - FLAT_CELLS, 0), y * columns + min(left + FLAT_CELLS + 1, columns)):
                if plate.low[x] == around.lowest == plate.high[x]:
                    around.floor = around.lowest
                    return around
    return around


def clean(uint8_t[:, :] pixels, cells, const Py_ssize_t[::1] listed):
    """Clean the listed cells, and keep `cells` up to date. Each pixel is judged by the plate as it was."""
    cdef Plate plate = plate_of(pixels, cells)
    cdef uint8_t[:, ::1] changes = np.empty((listed.shape[0], CELL * CELL), np.uint8)
    cdef uint8_t[::1] changed = np.zeros(listed.shape[0], np.uint8)
    cdef Py_ssize_t index, top, left, x, y
    cdef const uint8_t* pixel
    cdef Around around
    cdef int level, differs
    with nogil:
        for index in range(listed.shape[0]):
            top, left = <int>listed[index] // <int>plate.cell_columns, <int>listed[index] % <int>plate.cell_columns
            if not (0 < top < plate.rows // CELL - 1 and 0 < left < plate.columns // CELL - 1):
                continue  # a pixel's fate depends on those up to three away
            around, differs = look_around(&plate, top, left), 0
            for y in range(CELL):
                pixel = plate.pixels + (CELL * top + y) * plate.row + CELL * left
                for x in range(CELL):
                    level = cleaned(pixel + x, plate.row, &around) if 0 < pixel[x] < SOLID else pixel[x]
                    changes[index, CELL * y + x] = level
                    differs |= level ^ pixel[x]
            changed[index] = differs
        for index in range(listed.shape[0]):
            if changed[index]:
                top, left = listed[index] // plate.cell_columns, listed[index] % plate.cell_columns
                for y in range(CELL):
                    memcpy(plate.pixels + (CELL * top + y) * plate.row + CELL * left, &changes[index, CELL * y], CELL)
                pool_again(&plate, top, left)
