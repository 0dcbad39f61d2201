"""Unsharp masking. Callers check the shapes and strides with halftone.arrays."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t
from libc.stdlib cimport abs


cdef inline void shift_inks(
    uint8_t *inks, Py_ssize_t stride, int count, int change, int limit
) noexcept nogil:
    """Change only the inks that are there, so that an edge gains no new colour."""
    cdef int ink, level, present = 0, total = 0
    for ink in range(count):
        present += inks[ink * stride] > 0
        total += inks[ink * stride]
    if present == 0:
        return
    if change > 0 and total + change * present > limit:
        change = max(limit - total, 0) // present
    for ink in range(count):
        level = inks[ink * stride]
        if level > 0:
            inks[ink * stride] = min(max(level + change, 0), 255)


def sharpen(
    const uint8_t[:, ::1] density,
    const uint8_t[:, :] kinds,
    uint8_t[:, :, :] plates,
    int first_kind,
    int radius,
    int gain_256ths,
    int threshold,
    int limit,
):
    """Add the density less its mean over a square to the pixels of `first_kind` and after."""
    cdef Py_ssize_t rows = density.shape[0], columns = density.shape[1], x, y, entering, leaving
    cdef int32_t[::1] sums = np.zeros(columns, np.int32)
    cdef int area = (2 * radius + 1) * (2 * radius + 1), window, detail
    with nogil:
        for y in range(-radius - 1, radius):
            entering = min(max(y, 0), rows - 1)
            for x in range(columns):
                sums[x] += density[entering, x]
        for y in range(rows):
            entering, leaving = min(y + radius, rows - 1), max(y - radius - 1, 0)
            for x in range(columns):
                sums[x] += density[entering, x] - density[leaving, x]
            window = 0
            for x in range(-radius - 1, radius):
                window += sums[min(max(x, 0), columns - 1)]
            for x in range(columns):
                window += sums[min(x + radius, columns - 1)] - sums[max(x - radius - 1, 0)]
                if kinds[y, x] >= first_kind:
                    detail = density[y, x] - (window + area // 2) // area
                    if abs(detail) > threshold:
                        shift_inks(
                            &plates[0, y, x], plates.strides[0], plates.shape[0],
                            (detail * gain_256ths + 128) >> 8, limit,
                        )
