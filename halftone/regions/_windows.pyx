"""Sliding windows over one uint8 plane.

Each takes the plane with a margin as wide as the window's reach, and returns the part inside the margin.
"""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint16_t
from libc.string cimport memcpy, memset

cdef enum:
    RUN = 32  # pixels whose transitions are counted side by side


cdef _inside(const uint8_t[:, ::1] padded, Py_ssize_t tall, Py_ssize_t wide, dtype):
    if not (0 < tall <= padded.shape[0] and 0 < wide <= padded.shape[1]):
        raise ValueError("the window does not fit the padded plane")
    return np.empty((padded.shape[0] - tall + 1, padded.shape[1] - wide + 1), dtype)


cdef inline void _fold(uint8_t* into, const uint8_t* row, Py_ssize_t count, bint largest) noexcept nogil:
    cdef Py_ssize_t x
    if largest:
        for x in range(count):
            into[x] = max(into[x], row[x])
    else:
        for x in range(count):
            into[x] = min(into[x], row[x])


def extreme(const uint8_t[:, ::1] padded, Py_ssize_t side, bint largest):
    """The largest or the smallest value in each square."""
    result = _inside(padded, side, side, np.uint8)
    cdef uint8_t[:, ::1] out = result
    cdef uint8_t[::1] column = np.empty(padded.shape[1], np.uint8)
    cdef Py_ssize_t y, k
    with nogil:
        for y in range(out.shape[0]):
            memcpy(&column[0], &padded[y, 0], padded.shape[1])
            for k in range(1, side):
                _fold(&column[0], &padded[y + k, 0], padded.shape[1], largest)
            memcpy(&out[y, 0], &column[0], out.shape[1])
            for k in range(1, side):
                _fold(&out[y, 0], &column[k], out.shape[1], largest)
    return result


cdef inline void _add(uint16_t* into, const uint8_t* row, Py_ssize_t count, int sign) noexcept nogil:
    cdef Py_ssize_t x
    for x in range(count):
        into[x] += sign * row[x]


cdef inline void _slide(int32_t* into, const uint16_t* column, Py_ssize_t count, Py_ssize_t wide) noexcept nogil:
    cdef Py_ssize_t x
    cdef int32_t total = 0
    for x in range(wide - 1):
        total += column[x]
    for x in range(count):
        total += column[x + wide - 1]
        into[x] = total
        total -= column[x]


def total(const uint8_t[:, ::1] padded, Py_ssize_t tall, Py_ssize_t wide):
    """The sum over each rectangle, as int32."""
    if tall > 257:
        raise ValueError("the window is too tall for 16-bit column sums")
    result = _inside(padded, tall, wide, np.int32)
    cdef int32_t[:, ::1] out = result
    cdef uint16_t[::1] column = np.zeros(padded.shape[1], np.uint16)
    cdef Py_ssize_t y
    with nogil:
        for y in range(tall - 1):
            _add(&column[0], &padded[y, 0], padded.shape[1], 1)
        for y in range(out.shape[0]):
            _add(&column[0], &padded[y + tall - 1, 0], padded.shape[1], 1)
            _slide(&out[y, 0], &column[0], out.shape[1], wide)
            _add(&column[0], &padded[y, 0], padded.shape[1], -1)
    return result


def mean(const uint8_t[:, ::1] padded, Py_ssize_t side):
    """The rounded mean of each square."""
    if side > 63:
        raise ValueError("the window is too large to divide exactly")
    cdef int32_t[:, ::1] sums = total(padded, side, side)
    result = _inside(padded, side, side, np.uint8)
    cdef uint8_t[:, ::1] out = result
    # The extra half keeps the product clear of whole numbers, so this equals integer division.
    cdef float share = 1.0 / (side * side), half = side * side // 2 + 0.5
    cdef const int32_t* source = &sums[0, 0]
    cdef uint8_t* target = &out[0, 0]
    cdef Py_ssize_t at, count = out.shape[0] * out.shape[1]
    with nogil:
        for at in range(count):
            target[at] = <uint8_t><int32_t>((<float>source[at] + half) * share)
    return result


def diamond_mean(const uint8_t[:, ::1] padded):
    """The rounded mean of the 13 pixels within two steps."""
    result = _inside(padded, 5, 5, np.uint8)
    cdef uint8_t[:, ::1] out = result
    cdef uint16_t[::1] row = np.empty(out.shape[1], np.uint16)
    cdef uint16_t* sums = &row[0]
    cdef uint8_t* target
    cdef Py_ssize_t y, x, down, across, indent, columns = out.shape[1]
    with nogil:
        for y in range(out.shape[0]):
            memset(sums, 0, 2 * columns)
            for down in range(5):
                indent = max(down - 2, 2 - down)
                for across in range(indent, 5 - indent):
                    _add(sums, &padded[y + down, across], columns, 1)
            target = &out[y, 0]
            for x in range(columns):
                target[x] = <uint16_t>(sums[x] + 6) // 13
    return result


cdef inline void _count_run(
    const uint8_t* corner, Py_ssize_t stride, Py_ssize_t side, const uint8_t* level, uint16_t* out,
    Py_ssize_t count,
) noexcept nogil:
    cdef uint16_t across[RUN]
    cdef uint16_t down[RUN]
    cdef uint8_t in_row[RUN]
    cdef uint8_t in_column[RUN]
    cdef const uint8_t* a
    cdef const uint8_t* b
    cdef Py_ssize_t line, step, x
    memset(across, 0, sizeof(across))
    memset(down, 0, sizeof(down))
    for line in range(side):
        memset(in_row, 0, RUN)
        memset(in_column, 0, RUN)
        for step in range(side - 1):
            a = corner + line * stride + step
            b = corner + step * stride + line
            for x in range(count):
                in_row[x] += (a[x] > level[x]) ^ (a[x + 1] > level[x])
                in_column[x] += (b[x] > level[x]) ^ (b[x + stride] > level[x])
        for x in range(count):
            across[x] += in_row[x]
            down[x] += in_column[x]
    for x in range(count):
        out[x] = min(across[x], down[x])


def transitions(
    const uint8_t[:, ::1] padded, Py_ssize_t side, const uint8_t[:, ::1] level, const uint8_t[:, ::1] wanted
):
    """Binarize each square at its `level`, and count its transitions across and down.

    Gives the smaller count as uint16, and 0 where the pixel is not `wanted`.
    """
    result = _inside(padded, side, side, np.uint16)
    cdef uint16_t[:, ::1] out = result
    cdef Py_ssize_t y, x, run, left, count, rows = out.shape[0], columns = out.shape[1]
    cdef uint8_t needed
    if side > 255 or not (
        level.shape[0] == wanted.shape[0] == rows and level.shape[1] == wanted.shape[1] == columns
    ):
        raise ValueError("the planes differ in size, or the window is too large")
    with nogil:
        for y in range(rows):
            for run in range((columns + RUN - 1) // RUN):
                left = run * RUN
                count = min(<Py_ssize_t>RUN, columns - left)
                needed = 0
                for x in range(left, left + count):
                    needed |= wanted[y, x]
                if needed and count == RUN:  # a constant count lets the compiler keep the run in registers
                    _count_run(&padded[y, left], padded.shape[1], side, &level[y, left], &out[y, left], RUN)
                elif needed:
                    _count_run(&padded[y, left], padded.shape[1], side, &level[y, left], &out[y, left], count)
                for x in range(left, left + count):
                    out[y, x] *= wanted[y, x] != 0
    return result
