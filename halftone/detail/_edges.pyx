"""Undo anti-aliasing where it does harm: on the edges of solids, and between fills that abut."""

import numpy as np

from libc.stdint cimport uint8_t

from halftone.detail.layout cimport CELL, SOLID

cdef enum:
    REACH = 3  # how far a pixel's fate depends on its neighbours
    NEARLY_SOLID = 250  # renderers lose a few levels in rounding
    RIDGE = 204  # a solid line of one pixel covers at least this much of its middle pixel, at any angle
    SAME_TINT = 3  # a gradient changes by no more than this in two pixels
    SEAM_TENTHS = 3  # two fills that each cover half of a pixel leave a quarter of it bare
    UNDECIDED = -1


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


cdef inline int cleaned(
    const uint8_t* pixel, Py_ssize_t row, bint near_solid, bint near_paper, int floor
) noexcept nogil:
    cdef int level = pixel[0], ground, crisp
    if near_paper:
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


def clean(
    uint8_t[:, :] plate, const Py_ssize_t[::1] cells,
    const uint8_t[:, ::1] lowest, const uint8_t[:, ::1] highest, const uint8_t[:, ::1] flat,
):
    """Clean the listed cells, and count the pixels that change. Each is judged by the plate as it was.

    `lowest` and `highest` give the range of levels in each cell and the cells around it. `flat` is the
    level of a flat tint nearby.
    """
    cdef Py_ssize_t rows = plate.shape[0], columns = plate.shape[1], row = plate.strides[0]
    cdef Py_ssize_t index, top, left, x, y, count = 0
    cdef Py_ssize_t[::1] places = np.empty(CELL * CELL * cells.shape[0], np.intp)
    cdef uint8_t[::1] levels = np.empty(places.shape[0], np.uint8)
    cdef uint8_t* pixels = &plate[0, 0]
    cdef bint near_solid, near_paper
    cdef int level, floor
    with nogil:
        for index in range(cells.shape[0]):
            top, left = cells[index] // highest.shape[1], cells[index] % highest.shape[1]
            near_solid = highest[top, left] >= NEARLY_SOLID
            floor = lowest[top, left] if lowest[top, left] == flat[top, left] else 0
            near_paper = not lowest[top, left] and 2 * highest[top, left] >= NEARLY_SOLID
            for y in range(max(CELL * top, REACH), min(CELL * top + CELL, rows - REACH)):
                for x in range(y * row + max(CELL * left, REACH), y * row + min(CELL * left + CELL, columns - REACH)):
                    if 0 < pixels[x] < SOLID:
                        level = cleaned(pixels + x, row, near_solid, near_paper, floor)
                        places[count], levels[count] = x, level
                        count += level != pixels[x]
        for index in range(count):
            pixels[places[index]] = levels[index]
    return count
