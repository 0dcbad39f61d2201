"""Pixel by pixel arithmetic of the filters and the scanner front end."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t


def density(const uint8_t[:, ::1] red, const uint8_t[:, ::1] green, const uint8_t[:, ::1] blue):
    """255 less the luma."""
    cdef Py_ssize_t at, rows = red.shape[0], columns = red.shape[1]
    if not (green.shape[0] == blue.shape[0] == rows and green.shape[1] == blue.shape[1] == columns):
        raise ValueError("the planes differ in size")
    result = np.empty((rows, columns), np.uint8)
    cdef uint8_t[:, ::1] out = result
    cdef const uint8_t* r = &red[0, 0]
    cdef const uint8_t* g = &green[0, 0]
    cdef const uint8_t* b = &blue[0, 0]
    cdef uint8_t* target = &out[0, 0]
    with nogil:
        for at in range(rows * columns):
            target[at] = 255 - ((77 * r[at] + 150 * g[at] + 29 * b[at] + 128) >> 8)
    return result


def blend(
    const uint8_t[:, ::1] plane, const uint8_t[:, ::1] near, const uint8_t[:, ::1] wide,
    const uint8_t[:, ::1] kinds, const int32_t[:, ::1] weights, const uint8_t[:, ::1] curves,
):
    """Move each pixel towards its `near` and `wide` blurs by its kind's two weights, in 64ths.

    A negative weight sharpens. The kind's curve follows.
    """
    cdef Py_ssize_t y, x, rows = plane.shape[0], columns = plane.shape[1]
    if not (
        near.shape[0] == wide.shape[0] == kinds.shape[0] == rows
        and near.shape[1] == wide.shape[1] == kinds.shape[1] == columns
        and weights.shape[0] == curves.shape[0] == curves.shape[1] == 256
        and weights.shape[1] == 2
    ):
        raise ValueError("the planes or the tables have the wrong size")
    result = np.empty((rows, columns), np.uint8)
    cdef uint8_t[:, ::1] out = result
    cdef int kind, value
    with nogil:
        for y in range(rows):
            for x in range(columns):
                kind, value = kinds[y, x], plane[y, x]
                value = 64 * value + weights[kind, 0] * (near[y, x] - value) + weights[kind, 1] * (wide[y, x] - value)
                out[y, x] = curves[kind, min(max(value + 32, 0) >> 6, 255)]
    return result


def shade(
    const uint8_t[:, :, ::1] pixels, const int32_t[:, ::1] dark, const int32_t[:, ::1] white,
    const uint8_t[:, ::1] curves,
):
    """Stretch each column from its `dark` to its `white` reference, in 16ths of a level, then apply `curves`."""
    cdef Py_ssize_t y, x, c, rows = pixels.shape[0], columns = pixels.shape[1], channels = pixels.shape[2]
    if not (
        dark.shape[0] == white.shape[0] == columns
        and dark.shape[1] == white.shape[1] == curves.shape[0] == channels
        and curves.shape[1] == 256
    ):
        raise ValueError("the references or the curves do not fit the pixels")
    result = np.empty((rows, columns, channels), np.uint8)
    cdef uint8_t[:, :, ::1] out = result
    cdef int span, above
    with nogil:
        for y in range(rows):
            for x in range(columns):
                for c in range(channels):
                    span = max(white[x, c] - dark[x, c], 1)
                    above = min(max(16 * pixels[y, x, c] - dark[x, c], 0), span)
                    out[y, x, c] = curves[c, (255 * above + span // 2) // span]
    return result
