"""A coarse picture that never guesses: each cell is one colour all over, or is marked as varying.

Any cell that an edge touches varies, so a mark far smaller than a cell is still noticed.
Coordinates are in cells, from the canvas's top left corner.
"""

from libc.math cimport fabs, fmax, fmin, hypot, isfinite, sqrt
from libc.stdint cimport int32_t, uint8_t, uint32_t

import numpy as np

cdef enum:
    MIXED = 0x1000000
    EDGE = 1
    INSIDE = 2

cdef double HALF_DIAGONAL = 0.7072

VARIES = MIXED


cdef inline Py_ssize_t _cell(double at, Py_ssize_t count) noexcept nogil:
    return 0 if not at > 0 else count - 1 if at >= count else <Py_ssize_t>at


cdef inline uint32_t _over(uint32_t old, uint32_t colour, double alpha, bint whole) noexcept nogil:
    cdef uint32_t new = 0
    cdef int shift, was, now
    if whole and alpha >= 1:
        return colour
    if (old | colour) & MIXED:
        return MIXED
    for shift in range(0, 24, 8):
        was = (old >> shift) & 255
        now = <int>(was + alpha * (<int>((colour >> shift) & 255) - was) + 0.5)
        if not whole and (now > was + 1 or now < was - 1):
            return MIXED
        new |= <uint32_t>now << shift
    return new if whole else old


cdef class Canvas:
    """`cells` is (rows, columns) uint32: 0xRRGGBB, or VARIES. Trace a shape, then `paint` it."""

    cdef readonly object cells
    cdef uint32_t[:, ::1] colours
    cdef uint8_t[:, ::1] touched
    cdef int32_t[:, ::1] turns  # the change of winding number on entering each cell from the left
    cdef Py_ssize_t[::1] first, last  # the traced columns of each row
    cdef Py_ssize_t rows, columns, top, bottom

    def __init__(self, Py_ssize_t rows, Py_ssize_t columns, uint32_t colour):
        if rows < 1 or columns < 1:
            raise ValueError("a canvas needs at least one cell")
        self.rows, self.columns, self.top, self.bottom = rows, columns, rows, -1
        self.cells = np.full((rows, columns), colour, np.uint32)
        self.colours = self.cells
        self.touched = np.zeros((rows, columns), np.uint8)
        self.turns = np.zeros((rows, columns), np.int32)
        self.first = np.full(rows, columns, np.intp)
        self.last = np.full(rows, -1, np.intp)

    cdef inline void _note(self, Py_ssize_t row, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
        self.first[row] = min(self.first[row], first)
        self.last[row] = max(self.last[row], last)
        self.top = min(self.top, row)
        self.bottom = max(self.bottom, row)

    cdef void _band(
        self, double x0, double y0, double x1, double y1, double outer, double inner
    ) noexcept nogil:
        """Touch the cells within `outer` of a segment. Those wholly within `inner` of it are inside."""
        cdef double reach = outer + HALF_DIAGONAL, length = hypot(x1 - x0, y1 - y0)
        cdef double dx = 1, dy = 0, low, high, xa, xb, px, py, along, across, beyond
        cdef Py_ssize_t row, column, first, last
        if not isfinite(length + reach) or fmax(y0, y1) < -reach or fmin(y0, y1) > self.rows + reach:
            return
        if length > 0:
            dx, dy = (x1 - x0) / length, (y1 - y0) / length
        for row in range(_cell(fmin(y0, y1) - reach, self.rows), _cell(fmax(y0, y1) + reach, self.rows) + 1):
            py = row + 0.5 - y0
            low, high = 0, length
            if fabs(dy) > 1e-9:
                low, high = fmin(fmax((py - reach) / dy, 0), length), fmin(fmax((py + reach) / dy, 0), length)
            xa, xb = x0 + low * dx, x0 + high * dx
            first, last = _cell(fmin(xa, xb) - reach, self.columns), _cell(fmax(xa, xb) + reach, self.columns)
            self._note(row, first, last)
            for column in range(first, last + 1):
                px = column + 0.5 - x0
                along, across = px * dx + py * dy, fabs(py * dx - px * dy)
                beyond = -along if along < length - along else along - length
                if beyond <= -HALF_DIAGONAL and across <= inner - HALF_DIAGONAL:
                    self.touched[row, column] |= INSIDE
                elif across * across + (beyond * beyond if beyond > 0 else 0) <= reach * reach:
                    self.touched[row, column] |= EDGE

    cdef void _wind(self, double x0, double y0, double x1, double y1) noexcept nogil:
        cdef Py_ssize_t row, column
        cdef double y, x
        for row in range(_cell(fmin(y0, y1), self.rows), _cell(fmax(y0, y1), self.rows) + 1):
            y = row + 0.5
            if (y0 <= y) != (y1 <= y):
                x = x0 + (x1 - x0) * (y - y0) / (y1 - y0) + 0.5
                column = _cell(x, self.columns)
                self._note(row, column, column)
                if x < self.columns:
                    self.turns[row, column] += 1 if y1 > y0 else -1

    def trace_fill(self, const double[:, ::1] xy, const Py_ssize_t[::1] starts):
        """Trace the polygons that begin at `starts`. One with no area paints nothing."""
        cdef Py_ssize_t part, begin, end, at, to
        cdef double area
        for part in range(starts.shape[0] - 1):
            begin, end = _span(xy, starts, part)
            area = 0
            for at in range(begin + 1, end - 1):
                area += fabs(_twice_area(xy, begin, at))
            if not 1e-9 < area < 1e300:
                continue
            for at in range(begin, end):
                to = at + 1 if at + 1 < end else begin
                self._band(xy[at, 0], xy[at, 1], xy[to, 0], xy[to, 1], 0, 0)
                self._wind(xy[at, 0], xy[at, 1], xy[to, 0], xy[to, 1])

    def trace_stroke(
        self, const double[:, ::1] xy, const Py_ssize_t[::1] starts, double outer, double inner, double mitre
    ):
        """Trace a pen that covers all within `inner` of the path, and nothing beyond `outer` but mitres."""
        cdef Py_ssize_t part, begin, end, at
        cdef double dx, dy, length, ux = 0, uy = 0, spike
        for part in range(starts.shape[0] - 1):
            begin, end = _span(xy, starts, part)
            ux = uy = 0
            if end - begin > 2 and xy[begin, 0] == xy[end - 1, 0] and xy[begin, 1] == xy[end - 1, 1]:
                self._band(xy[begin, 0], xy[begin, 1], xy[begin, 0], xy[begin, 1], outer * fmin(mitre, 4), 0)
            for at in range(begin, end - 1):
                self._band(xy[at, 0], xy[at, 1], xy[at + 1, 0], xy[at + 1, 1], outer, inner)
                dx, dy = xy[at + 1, 0] - xy[at, 0], xy[at + 1, 1] - xy[at, 1]
                length = hypot(dx, dy)
                if length > 0:
                    spike = sqrt(2 / fmax(1 + (ux * dx + uy * dy) / length, 1e-12))
                    if (ux != 0 or uy != 0) and 1.02 < spike <= mitre:
                        self._band(xy[at, 0], xy[at, 1], xy[at, 0], xy[at, 1], outer * spike, 0)
                    ux, uy = dx / length, dy / length

    def paint(self, uint32_t colour, double alpha, bint even_odd, bint exact, tuple clip):
        """Paint what was traced, inside the box `clip`. Unless `exact`, any part of it may be missing."""
        cdef double left, top, right, bottom
        cdef Py_ssize_t row, column
        cdef int32_t winding
        cdef uint8_t touch
        cdef bint shown, clear, whole
        left, top, right, bottom = clip
        with nogil:
            for row in range(self.top, self.bottom + 1):
                winding = 0
                shown, clear = top < row + 1 and row < bottom, exact and top <= row and row + 1 <= bottom
                for column in range(self.first[row], self.last[row] + 1):
                    winding += self.turns[row, column]
                    touch = self.touched[row, column]
                    if touch == 0 and (winding & 1 if even_odd else winding):
                        touch = INSIDE
                    self.turns[row, column] = 0
                    self.touched[row, column] = 0
                    if touch and shown and left < column + 1 and column < right:
                        whole = clear and touch >= INSIDE and left <= column and column + 1 <= right
                        self.colours[row, column] = _over(self.colours[row, column], colour, alpha, whole)
                self.first[row], self.last[row] = self.columns, -1
        self.top, self.bottom = self.rows, -1


cdef inline double _twice_area(const double[:, ::1] xy, Py_ssize_t apex, Py_ssize_t at) noexcept nogil:
    cdef double x = xy[apex, 0], y = xy[apex, 1]
    return (xy[at, 0] - x) * (xy[at + 1, 1] - y) - (xy[at, 1] - y) * (xy[at + 1, 0] - x)


cdef inline (Py_ssize_t, Py_ssize_t) _span(
    const double[:, ::1] xy, const Py_ssize_t[::1] starts, Py_ssize_t part
) noexcept nogil:
    """The points of one subpath, or none if the arrays do not agree."""
    cdef Py_ssize_t begin = starts[part], end = starts[part + 1]
    if xy.shape[1] != 2 or begin < 0 or end > xy.shape[0]:
        return 0, 0
    return begin, end


def thickness(const double[:, ::1] xy, const Py_ssize_t[::1] starts):
    """Twice the polygons' area over their perimeter: a long strip's width, or a disc's radius."""
    cdef Py_ssize_t part, begin, end, at
    cdef double total = 0, perimeter = 0, area
    for part in range(starts.shape[0] - 1):
        begin, end = _span(xy, starts, part)
        area = 0
        for at in range(begin, end - 1):
            area += _twice_area(xy, begin, at)
            perimeter += hypot(xy[at + 1, 0] - xy[at, 0], xy[at + 1, 1] - xy[at, 1])
        total += fabs(area)
    return total / perimeter if perimeter > 0 else 0.0
