"""Neutral or chromatic, from one bit each of C, M and Y."""

import numpy as np

from libc.stdint cimport uint8_t, uint32_t

# A pixel's bits lie a byte apart, so adding pixels counts all three inks at once.
cdef enum:
    C = 1
    M = 1 << 8
    Y = 1 << 16

cdef enum:
    NEUTRAL, CHROMATIC, FRINGE

# Sectors Y, R, M, B, C, G.
cdef uint32_t[6] SECTOR_INKS = [Y, M | Y, M, C | M, C, C | Y]
# Each halving, as the step from its first half to its second.
cdef int[4] STEP_X = [1, 0, 1, 1]
cdef int[4] STEP_Y = [0, 1, 1, -1]


cdef inline uint32_t _inks(int red, int green, int blue, const uint8_t* chroma, int dark_level) noexcept nogil:
    cdef int high = max(red, green, blue), low = min(red, green, blue), sector
    cdef int middle = red + green + blue - high - low
    if 2 * middle > high + low:  # two strong lights, so one ink
        sector = 0 if blue == low else 2 if green == low else 4
    else:
        sector = 1 if red == high else 3 if blue == high else 5
    if high - low > chroma[sector]:
        return SECTOR_INKS[sector]
    return C | M | Y if high + low < 2 * dark_level else 0


def ink_bits(
    const uint8_t[:, ::1] red, const uint8_t[:, ::1] green, const uint8_t[:, ::1] blue,
    const uint8_t[::1] sector_chroma, int dark_level,
):
    """uint32 with C in its lowest byte, then M, then Y, each 0 or 1."""
    cdef Py_ssize_t y, x, rows = red.shape[0], columns = red.shape[1]
    if sector_chroma.shape[0] != 6 or not (
        green.shape[0] == blue.shape[0] == rows and green.shape[1] == blue.shape[1] == columns
    ):
        raise ValueError("the planes differ in size, or there are not six sectors")
    result = np.empty((rows, columns), np.uint32)
    cdef uint32_t[:, ::1] out = result
    with nogil:
        for y in range(rows):
            for x in range(columns):
                out[y, x] = _inks(red[y, x], green[y, x], blue[y, x], &sector_chroma[0], dark_level)
    return result


cdef inline int _least(uint32_t counts) noexcept nogil:
    return min(counts & 255, (counts >> 8) & 255, counts >> 16)


cdef inline int _most(uint32_t counts) noexcept nogil:
    return max(counts & 255, (counts >> 8) & 255, counts >> 16)


cdef inline uint32_t _half(const uint32_t* centre, Py_ssize_t stride, int step_x, int step_y) noexcept nogil:
    """Counts of the 15 pixels that the step points to, with the dividing line."""
    cdef int x, y
    cdef uint32_t counts = 0
    for y in range(-2, 3):
        for x in range(-2, 3):
            if x * step_x + y * step_y >= 0:
                counts += centre[y * stride + x]
    return counts


def verdicts(
    const uint32_t[:, ::1] padded, int chromatic_count, int black, double ratio, int white,
    int extension, bint left, bint right, bint up, bint down,
):
    """0 neutral, 1 chromatic or 2 fringe, for `ink_bits` with a margin of two pixels."""
    cdef Py_ssize_t rows = padded.shape[0] - 4, columns = padded.shape[1] - 4, stride = padded.shape[1]
    if rows < 1 or columns < 1:
        raise ValueError("the window does not fit the padded plane")
    result = np.zeros((rows, columns), np.uint8)
    cdef uint8_t[:, ::1] out = result
    cdef uint32_t[::1] column = np.empty(stride, np.uint32)
    cdef Py_ssize_t y, x, to_x, to_y
    cdef int halving, side, step_x, step_y, far
    cdef uint32_t counts, dark, other
    with nogil:
        for y in range(rows):
            for x in range(stride):
                column[x] = padded[y, x] + padded[y + 1, x] + padded[y + 2, x] + padded[y + 3, x] + padded[y + 4, x]
            for x in range(columns):
                counts = column[x] + column[x + 1] + column[x + 2] + column[x + 3] + column[x + 4]
                if _most(counts) - _least(counts) > chromatic_count:
                    out[y, x] = CHROMATIC if _least(counts) <= black else CHROMATIC | 4  # 4: black is near
        for y in range(rows):
            for x in range(columns):
                if not out[y, x] & 4:
                    continue
                out[y, x] &= 3
                for halving in range(4):
                    for side in range(-1, 2, 2):
                        step_x, step_y = side * STEP_X[halving], side * STEP_Y[halving]
                        dark = _half(&padded[y + 2, x + 2], stride, -step_x, -step_y)
                        if _least(dark) <= black:
                            continue
                        other = _half(&padded[y + 2, x + 2], stride, step_x, step_y)
                        if not (_least(other) < ratio * _least(dark) or 15 - _most(other) > white):
                            continue
                        step_x *= right if step_x > 0 else left
                        step_y *= down if step_y > 0 else up
                        for far in range(extension + 1):
                            to_x, to_y = x + far * step_x, y + far * step_y
                            if 0 <= to_x < columns and 0 <= to_y < rows and out[to_y, to_x] != NEUTRAL:
                                out[to_y, to_x] = FRINGE | (out[to_y, to_x] & 4)
    return result
