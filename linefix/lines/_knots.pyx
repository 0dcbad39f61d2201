"""Find where a path winds so tightly that its stroke runs into itself, as a rugged coast's does.

A stroke paints such overlaps once, so it holds less ink there than its length times its width. A narrower
or dashed one overlaps less, and would come out darker. The stroke's true area is counted on a lattice.
"""

from libc.math cimport ceil, fabs, floor, sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free

cdef enum:
    SIDE = 512  # both tables wrap round at this size, so only what is far away gets forgotten
    ACROSS = 3  # lattice points to a stroke's width
    LONGEST = 8 * ACROSS  # longer segments make no knots


cdef struct Patch:
    uint32_t tag
    float excess


cdef class Knots:
    """Measures in patches whose side is `patch`."""

    cdef uint32_t* inked
    cdef Patch* patches
    cdef double patch
    cdef uint64_t serial

    def __cinit__(self, double patch):
        self.patch = patch
        self.inked = <uint32_t*>calloc(SIDE * SIDE, sizeof(uint32_t))
        self.patches = <Patch*>calloc(SIDE * SIDE, sizeof(Patch))
        if self.inked == NULL or self.patches == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.inked)
        free(self.patches)

    def count(self, const double[:, ::1] xy, const Py_ssize_t[::1] starts, double width, double share):
        """How many patches the stroke falls short in, by more than `share` of their area."""
        cdef Py_ssize_t part, at, found = 0
        cdef double scale, x0, y0, x1, y1, length, limit = share * self.patch * self.patch
        cdef Patch* patch
        if xy.shape[1] != 2 or not width > 1e-3:
            return 0
        scale = ACROSS / width
        self.serial += 1
        for part in range(starts.shape[0] - 1):
            for at in range(max(starts[part], 0), min(starts[part + 1], xy.shape[0]) - 1):
                # The lattice is turned, so that it does not line up with axial or diagonal strokes.
                x0, y0 = _turned(xy[at, 0], xy[at, 1], scale)
                x1, y1 = _turned(xy[at + 1, 0], xy[at + 1, 1], scale)
                length = sqrt((x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0))
                if 0 < length < LONGEST and fabs(x0) + fabs(y0) < 1e12:
                    patch = self._patch(xy[at, 0], xy[at, 1])
                    found -= patch.excess > limit
                    patch.excess += (length * ACROSS - self._ink(x0, y0, x1, y1, length)) / (scale * scale)
                    found += patch.excess > limit
        return found

    cdef inline uint32_t _tag(self, int64_t column, int64_t row) noexcept nogil:
        cdef uint64_t place = <uint64_t>column * 0x85EBCA6BULL + <uint64_t>row
        return <uint32_t>((self.serial * 0x9E3779B1ULL) ^ place) | 1

    cdef inline Patch* _patch(self, double x, double y) noexcept nogil:
        cdef int64_t column = <int64_t>floor(x / self.patch), row = <int64_t>floor(y / self.patch)
        cdef Patch* patch = &self.patches[_slot(column, row)]
        if patch.tag != self._tag(column, row):
            patch.tag, patch.excess = self._tag(column, row), 0
        return patch

    cdef int _ink(self, double x0, double y0, double x1, double y1, double length) noexcept nogil:
        """Ink the lattice points under a round pen drawn along a segment, and count those that were bare."""
        cdef double half = ACROSS / 2.0, dx = (x1 - x0) / length, dy = (y1 - y0) / length, along, across
        cdef int64_t column, row
        cdef int fresh = 0
        for row in range(<int64_t>ceil(min(y0, y1) - half), <int64_t>floor(max(y0, y1) + half) + 1):
            for column in range(<int64_t>ceil(min(x0, x1) - half), <int64_t>floor(max(x0, x1) + half) + 1):
                along, across = (column - x0) * dx + (row - y0) * dy, (row - y0) * dx - (column - x0) * dy
                along = along if along < 0 else along - length if along > length else 0
                if along * along + across * across <= half * half:
                    fresh += self.inked[_slot(column, row)] != self._tag(column, row)
                    self.inked[_slot(column, row)] = self._tag(column, row)
        return fresh


cdef inline (double, double) _turned(double x, double y, double scale) noexcept nogil:
    return scale * (0.9511 * x - 0.309 * y), scale * (0.309 * x + 0.9511 * y)


cdef inline Py_ssize_t _slot(int64_t column, int64_t row) noexcept nogil:
    return (row & (SIDE - 1)) * SIDE + (column & (SIDE - 1))
