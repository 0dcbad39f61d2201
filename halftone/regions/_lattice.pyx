"""Whether a binarized plane repeats on a square lattice, as a printed screen does."""

import numpy as np

from libc.stdint cimport uint8_t
from libc.string cimport memset


cdef struct Window:
    const uint8_t* corner
    Py_ssize_t stride
    int side
    int least


cdef inline int _mismatches(const Window* w, int dx, int dy) noexcept nogil:
    cdef const uint8_t* a
    cdef const uint8_t* b
    cdef int x, y, total = 0, side = w.side
    cdef uint8_t in_column[256]
    memset(in_column, 0, <uint8_t>side)
    for y in range(side):
        a = w.corner + (y - dy // 2) * w.stride - dx // 2
        b = a + dy * w.stride + dx
        for x in range(side):
            in_column[x] += a[x] ^ b[x]
    for x in range(side):
        total += in_column[x]
    return total


cdef bint _lattice(const Window* w, int dx, int dy) noexcept nogil:
    """A step and its quarter turn both fit much better than their halves do, and than half their sum."""
    cdef int ahead = _mismatches(w, dx, dy)
    cdef int gain = _mismatches(w, dx // 2, dy // 2) - ahead
    if gain <= w.least:
        return False
    cdef int aside = _mismatches(w, -dy, dx)
    cdef int other_gain = _mismatches(w, -dy // 2, dx // 2) - aside
    cdef int worst = max(ahead, aside) + w.least
    return (
        other_gain > w.least
        and _mismatches(w, (dx - dy) // 2, (dx + dy) // 2) > worst
        and _mismatches(w, (dx + dy) // 2, (dy - dx) // 2) > worst
    )


cdef bint _has_grain(const Window* w) noexcept nogil:
    """Parallel lines repeat too, but a quarter turn changes them."""
    cdef int across = _mismatches(w, 1, 0), down = _mismatches(w, 0, 1)
    cdef int falling = _mismatches(w, 1, 1), rising = _mismatches(w, 1, -1)
    cdef int unlike = max(across - down, down - across) + max(falling - rising, rising - falling)
    return 5 * unlike > across + down + falling + rising


def lattices(
    const uint8_t[:, ::1] padded, const uint8_t[:, ::1] wanted, int cell, int side, int longest, int least
):
    """For each `wanted` cell, whether the square of `side` about it repeats in steps of 2 to `longest`.

    The margin of `padded` is `(side - cell) / 2 + longest`. Halves round towards zero.
    """
    cdef Py_ssize_t row, column, rows = wanted.shape[0], columns = wanted.shape[1]
    cdef int extra = side - cell + 2 * longest, dx, dy, last_dx = 2, last_dy = 0
    if not (0 < cell <= side < 256 and longest >= 2) or (
        padded.shape[0] < rows * cell + extra or padded.shape[1] < columns * cell + extra
    ):
        raise ValueError("the cells do not fit the padded plane")
    result = np.zeros((rows, columns), np.uint8)
    cdef uint8_t[:, ::1] out = result
    cdef Window w
    w.stride, w.side, w.least = padded.shape[1], side, least
    with nogil:
        for row in range(rows):
            for column in range(columns):
                if not wanted[row, column]:
                    continue
                w.corner = &padded[row * cell + longest, column * cell + longest]
                if _has_grain(&w):
                    continue
                out[row, column] = _lattice(&w, last_dx, last_dy)  # neighbours mostly share a screen
                for dx in range(1, longest + 1):
                    for dy in range(longest + 1):
                        if not out[row, column] and 4 <= dx * dx + dy * dy <= longest * longest and _lattice(&w, dx, dy):
                            out[row, column], last_dx, last_dy = 1, dx, dy
    return result
