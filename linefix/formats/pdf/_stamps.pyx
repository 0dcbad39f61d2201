"""Put bitmaps of glyphs and pictures on a band, and find the text that can be stamped last."""

import numpy as np

from libc.math cimport floor
from libc.string cimport memcpy

cdef enum:
    MOST_CELLS = 512  # along a side of the page


def stamp(
    unsigned char[:, ::1] band, Py_ssize_t top, Py_ssize_t depth, const Py_ssize_t[:, ::1] stamps,
    const unsigned char[::1] bitmaps,
):
    cdef Py_ssize_t index, x, y, start, left, first, width, height, begin, end
    cdef unsigned char* target
    cdef const unsigned char* source
    for index in range(stamps.shape[0]):
        left, first, start = stamps[index, 0] * depth, stamps[index, 1] - top, stamps[index, 4]
        width, height = stamps[index, 2] * depth, stamps[index, 3]
        if min(start, width, height) < 0 or start + width * height > bitmaps.shape[0]:
            raise ValueError("a stamp lies outside the bitmaps")
        begin, end = max(0, -left), min(width, band.shape[1] - left)
        for y in range(max(0, -first), min(height, band.shape[0] - first)):
            target, source = &band[first + y, 0] + left, &bitmaps[0] + start + y * width
            for x in range(begin, end):
                target[x] = min(target[x], source[x])


def uncovered(const double[:, ::1] boxes, const unsigned char[::1] covers, double side):
    result = np.ones(boxes.shape[0], np.uint8)
    cdef unsigned char[::1] clear = result
    cdef unsigned char[:, ::1] painted = np.zeros((MOST_CELLS, MOST_CELLS), np.uint8)
    cdef Py_ssize_t index, x, y, edge
    cdef Py_ssize_t[4] cells
    cdef unsigned char hit, mark
    if boxes.shape[1] != 4 or covers.shape[0] != boxes.shape[0]:
        raise ValueError("each box needs four sides and a flag")
    for index in reversed(range(boxes.shape[0])):
        for edge in range(4):
            cells[edge] = <Py_ssize_t>min(MOST_CELLS - 1, max(0, floor(boxes[index, edge] * MOST_CELLS / side)))
        hit, mark = 0, covers[index]
        for y in range(cells[1], cells[3] + 1):
            for x in range(cells[0], cells[2] + 1):
                hit |= painted[y, x]
                painted[y, x] |= mark
        clear[index] = not hit
    return result.view(np.bool_)


def enlarge(
    const unsigned char[:, :, :] source, const Py_ssize_t[::1] rows, const Py_ssize_t[::1] columns,
    unsigned char[:, :, :] target,
):
    cdef Py_ssize_t y, x, depth = target.shape[2], step = source.strides[1]
    cdef const unsigned char* line
    cdef unsigned char* out
    if (
        (target.shape[0], target.shape[1], depth) != (rows.shape[0], columns.shape[0], source.shape[2])
        or depth not in (1, 4) or target.strides[1] != depth or (depth > 1 and source.strides[2] != 1)
        or not 0 <= np.min(rows) <= np.max(rows) < source.shape[0]
        or not 0 <= np.min(columns) <= np.max(columns) < source.shape[1]
    ):
        raise ValueError("the arrays do not match")
    for y in range(rows.shape[0]):
        line, out = &source[rows[y], 0, 0], &target[y, 0, 0]
        if y and rows[y] == rows[y - 1]:
            memcpy(out, &target[y - 1, 0, 0], columns.shape[0] * depth)
        elif depth == 1:
            for x in range(columns.shape[0]):
                out[x] = line[columns[x] * step]
        else:
            for x in range(columns.shape[0]):
                memcpy(out + 4 * x, line + columns[x] * step, 4)
