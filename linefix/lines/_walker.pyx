"""Walk thin lines in paint order, noting the colours under each and the other lines that it meets.

Every cell remembers the last few lines through it, each with an exact place and direction, so lines are
told apart far below the size of a cell. Lengths are in cells, and no line is wider than one.
"""

from libc.math cimport ceil, exp, fabs, isfinite, sqrt
from libc.stdint cimport int16_t, int32_t, uint8_t, uint32_t
from libc.stdlib cimport abs

import numpy as np

cdef extern from *:
    """
    #if defined(__GNUC__)
    #define prefetch(address) __builtin_prefetch(address)
    #else
    #define prefetch(address) ((void)0)
    #endif
    """
    void prefetch(const void* address) noexcept nogil

cdef enum:
    AHEAD = 6  # cells; the maps are larger than the processor's cache
    MIXED = 0x1000000
    NEIGHBOURS = 4
    DEPTH = 7  # older marks that a cell keeps; close hatching has about so many lines through one
    MOST_OLDER = 1 << 21  # on a whole page; after that, cells keep no more than they have
    UNIT = 32767  # of a stored direction
    FINE = 100  # stored lengths per cell

cdef double STEP = 0.6  # short enough that two lines which cross share a cell
cdef double REACH = 2.0  # how far from its place a mark still describes its line
cdef double PARALLEL = 0.35  # the sine of 20 degrees
cdef double SAME_WAY = 0.05  # the sine of 3 degrees
cdef double ASIDE = 0.45  # of a line's width: a neighbour that sticks out less is part of the same thin line
cdef double NEAR = 0.35  # how much closer two parallel lines can come within a cell


cdef struct Mark:
    int32_t line  # from 1
    int32_t older  # the place in the pool of the cell's mark before this one, or 0
    float x, y, arc
    int16_t dx, dy
    uint8_t behind, ahead  # how far its subpath goes on, up to REACH


cdef struct Tally:
    double width, alpha, colour, under, length, varied, seam, cut
    double along, coincident, doubled, covered, crossed, worst_crossing, left, right, beside
    double short_length, short_count, slanted, knotted


TALLY = np.dtype(
    [
        (name, np.float64)
        for name in (
            "width",
            "alpha",
            "colour",
            "under",  # the first plain colour met, or -1
            "length",  # that shows; the next seven are parts of it
            "varied",  # not over `under`
            "seam",  # on an edge with the line's own colour on one side
            "cut",  # with one side outside the clip
            "along",  # on top of an earlier line, lengthwise
            "coincident",  # exactly along the middle of an earlier line
            "doubled",  # on top of itself
            "covered",  # with only part of its width under a later line
            "crossed",  # area of earlier lines crossed, times their contrast
            "worst_crossing",  # the most of that within `blur` of one place
            "left",  # length with a parallel line within `gap` of that side
            "right",
            "beside",  # the last such line, from 1
            "short_length",  # of the subpaths under `short_length`, together
            "short_count",
            "slanted",  # segments that are neither horizontal nor vertical
            "knotted",  # length; the walker leaves this one to `_knots`
        )
    ]
)


cdef inline double _norm(double x, double y) noexcept nogil:
    return sqrt(x * x + y * y)


cdef inline int _contrast(uint32_t first, uint32_t second) noexcept nogil:
    cdef int shift, most = 0
    if (first | second) & MIXED:
        return 255
    for shift in range(0, 24, 8):
        most = max(most, abs(<int>((first >> shift) & 255) - <int>((second >> shift) & 255)))
    return most


cdef inline double _share(double at, double behind, double ahead, double width) noexcept nogil:
    """How much of a band centred on `at` lies between `-behind` and `ahead`."""
    return max(min(at + width / 2, ahead) - max(at - width / 2, -behind), 0) / width


cdef class Walker:
    """Reads a canvas's `cells` as they stand at each call of `walk`. `tallies` has a row per line."""

    cdef readonly object tallies
    cdef Tally[::1] rows
    cdef const uint32_t[:, ::1] cells
    cdef uint8_t[::1] memory
    cdef Mark* marks
    cdef Mark* pool
    cdef int32_t pooled, pool_size
    cdef double gap, blur, slack, short_length, seen_ink
    # The line being walked:
    cdef Tally* tally
    cdef int32_t line
    cdef double left, top, right, bottom, recent, recent_arc
    cdef Mark near[NEIGHBOURS]
    cdef Mark crossings[DEPTH + 1]
    cdef int turn, crossing_turn

    def __cinit__(
        self,
        const uint32_t[:, ::1] cells,
        Py_ssize_t count,
        double gap,
        double blur,
        double slack,
        double short_length,
        double seen_ink,
    ):
        """A line may end `slack` inside an edge without counting as lying over it.

        Its crossings are counted only until it hides more than `seen_ink` in one place.
        """
        self.cells, self.gap, self.blur, self.slack = cells, gap, blur, slack
        self.short_length, self.seen_ink = short_length, seen_ink
        self.tallies = np.zeros(count, TALLY)
        self.rows = self.tallies
        # NumPy asks for huge pages, which matter here: a slanting line visits a new row at every step.
        cdef Py_ssize_t size = cells.shape[0] * cells.shape[1] + 1
        self.pool_size = min(size * DEPTH, MOST_OLDER)
        self.memory = np.zeros((size + self.pool_size + 1) * sizeof(Mark), np.uint8)
        self.marks = <Mark*>&self.memory[0]
        self.pool = self.marks + size

    def any_line(self, Py_ssize_t left, Py_ssize_t top, Py_ssize_t right, Py_ssize_t bottom):
        """Whether a line has passed through these cells."""
        cdef Py_ssize_t row, column
        for row in range(max(top, 0), min(bottom, self.cells.shape[0])):
            for column in range(max(left, 0), min(right, self.cells.shape[1])):
                if self.marks[row * self.cells.shape[1] + column].line:
                    return True
        return False

    def walk(
        self,
        Py_ssize_t index,
        const double[:, ::1] xy,
        const Py_ssize_t[::1] starts,
        double width,
        uint32_t colour,
        double alpha,
        tuple clip,
    ):
        cdef Py_ssize_t part, end, slot
        cdef double arc = 0
        if not 0 <= index < self.rows.shape[0] or xy.shape[1] != 2:
            raise ValueError("no such line")
        self.left, self.top, self.right, self.bottom = clip
        self.line, self.tally = index + 1, &self.rows[index]
        self.tally.width, self.tally.colour, self.tally.alpha = max(width, 1e-3), colour, alpha
        self.tally.under = -1
        self.recent = self.recent_arc = 0
        for slot in range(DEPTH + 1):
            self.crossings[slot].line = 0
        for part in range(starts.shape[0] - 1):
            end = starts[part + 1]
            if 0 <= starts[part] < end <= xy.shape[0]:
                for slot in range(NEIGHBOURS):
                    self.near[slot].line = 0
                arc += self._subpath(&xy[starts[part], 0], end - starts[part], arc) + 4 * REACH

    cdef double _subpath(self, const double* xy, Py_ssize_t count, double arc) noexcept nogil:
        """Visit evenly spaced places, and return the length walked."""
        cdef Py_ssize_t at, place
        cdef double total = 0, done = 0, length, step, x, y, dx, dy, low, high, first, along, half
        for at in range(count - 1):
            total += _norm(xy[2 * at + 2] - xy[2 * at], xy[2 * at + 3] - xy[2 * at + 1])
        if not isfinite(total):
            return 0
        if total == 0:
            self._visit(xy[0], xy[1], 1, 0, self.tally.width, arc, 0, 0)
            return 0
        if total < self.short_length:
            self.tally.short_length += total
            self.tally.short_count += 1
        step, half = total / ceil(total / STEP), self.tally.width / 2
        for at in range(count - 1):
            x, y = xy[2 * at], xy[2 * at + 1]
            dx, dy = xy[2 * at + 2] - x, xy[2 * at + 3] - y
            length = _norm(dx, dy)
            if length == 0:
                continue
            dx, dy = dx / length, dy / length
            self.tally.slanted += fabs(dx * dy) > 1e-3
            low, high = _within(x, dx, self.left - half, self.right + half, 0, length)
            low, high = _within(y, dy, self.top - half, self.bottom + half, low, high)
            if low < high:
                first = ceil((done + low) / step - 0.5)
                for place in range(<Py_ssize_t>min(ceil((done + high) / step - 0.5) - first, 1e7)):
                    along = (first + place + 0.5) * step
                    self._visit(
                        x + (along - done) * dx, y + (along - done) * dy, dx, dy,
                        step, arc + along, along, total - along,
                    )
            done += length
        return total

    cdef inline Py_ssize_t _index(self, double x, double y) noexcept nogil:
        if 0 <= x < self.cells.shape[1] and 0 <= y < self.cells.shape[0]:
            return <Py_ssize_t>y * self.cells.shape[1] + <Py_ssize_t>x
        return -1

    cdef inline uint32_t _colour(self, double x, double y) noexcept nogil:
        cdef Py_ssize_t index = self._index(x, y)
        return MIXED if index < 0 else (&self.cells[0, 0])[index]

    cdef inline bint _shown(self, double x, double y) noexcept nogil:
        return self.left <= x <= self.right and self.top <= y <= self.bottom

    cdef void _visit(
        self, double x, double y, double dx, double dy, double step, double arc, double behind, double ahead
    ) noexcept nogil:
        cdef Tally* tally = self.tally
        cdef double half = 0.45 * tally.width, wide = (tally.width + self.gap) / 2
        cdef Py_ssize_t one = self._index(x - wide * dy, y + wide * dx)
        cdef Py_ssize_t other = self._index(x + wide * dy, y - wide * dx)
        cdef Py_ssize_t soon = self._index(x + AHEAD * dx, y + AHEAD * dy)
        cdef Mark here
        if soon >= 0:
            prefetch(&self.marks[soon])
            prefetch(&self.marks[soon + 1])
            prefetch(&self.cells[0, 0] + soon)
        here.line, here.x, here.y, here.arc = self.line, x, y, arc
        here.dx, here.dy = <int16_t>(dx * UNIT), <int16_t>(dy * UNIT)
        here.behind = <uint8_t>(FINE * (behind if 0 <= behind < REACH else REACH))
        here.ahead = <uint8_t>(FINE * (ahead if 0 <= ahead < REACH else REACH))
        tally.length += step
        if self._shown(x - half * dy, y + half * dx) != self._shown(x + half * dy, y - half * dx):
            tally.cut += step
        if not (behind + ahead > 10 * self.slack and (behind < self.slack or ahead < self.slack)):
            self._look_under(x, y, dx, dy, step)
        if one >= 0:
            self._enter(&self.marks[one], &here)
        if other >= 0 and other != one:
            self._enter(&self.marks[other], &here)
        self._run_beside(&here, step)

    cdef inline void _look_under(self, double x, double y, double dx, double dy, double step) noexcept nogil:
        cdef Tally* tally = self.tally
        cdef double half = tally.width / 2
        cdef uint32_t one = self._colour(x - half * dy, y + half * dx)
        cdef uint32_t other = self._colour(x + half * dy, y - half * dx), own = <uint32_t>tally.colour
        if one == other and one != MIXED:
            if tally.under < 0:
                tally.under = one
            elif tally.under != one and _contrast(one, <uint32_t>tally.under) > 1:
                tally.varied += step
            return
        tally.varied += step
        one = self._colour(x - 1.5 * dy, y + 1.5 * dx)
        other = self._colour(x + 1.5 * dy, y - 1.5 * dx)
        if _contrast(one, own) <= 2 or _contrast(other, own) <= 2:
            tally.seam += step

    cdef inline void _enter(self, Mark* cell, Mark* here) noexcept nogil:
        """Meet the lines that have been through a cell, and leave a mark in it."""
        cdef Mark* mark = cell
        cdef Mark* newer = cell
        cdef int32_t free = 0
        cdef int depth = 0
        here.older = cell.older
        if cell.line and not _same_pass(cell, here):
            self._meet(cell, here)
            while mark.older:
                newer, mark = mark, &self.pool[mark.older]
                self._meet(mark, here)
                depth += 1
            if depth < DEPTH and self.pooled < self.pool_size:
                self.pooled += 1
                free = self.pooled
            elif depth:
                free, newer.older = newer.older, 0
            if free:
                self.pool[free] = cell[0]
            here.older = free
        cell[0] = here[0]

    cdef inline void _meet(self, const Mark* mark, const Mark* here) noexcept nogil:
        """Keep a parallel mark in view if it is near, or count a crossing."""
        cdef int slot
        cdef double sine = _sine(here, mark), across
        cdef Tally* earlier
        if _same_pass(mark, here):
            return
        if fabs(sine) >= PARALLEL:
            if self._is_plain() and mark.line != here.line and self._is_new_crossing(mark):
                self._cross(mark, here, sine)
            return
        earlier = &self.rows[mark.line - 1]
        across = ((here.y - mark.y) * mark.dx - (here.x - mark.x) * mark.dy) / UNIT
        if fabs(across) > (self.tally.width + earlier.width) / 2 + self.gap + NEAR * fabs(sine) / PARALLEL:
            return
        if mark.line != here.line and _is_invisible(earlier):
            return
        for slot in range(NEIGHBOURS):
            if mark.line == self.near[slot].line and fabs(mark.arc - self.near[slot].arc) < 2 * REACH:
                self.near[slot] = mark[0]
                return
        self.turn = (self.turn + 1) % NEIGHBOURS
        self.near[self.turn] = mark[0]

    cdef inline bint _is_new_crossing(self, const Mark* mark) noexcept nogil:
        cdef int slot
        for slot in range(DEPTH + 1):
            if _same_pass(mark, &self.crossings[slot]):
                self.crossings[slot] = mark[0]
                return False
        self.crossing_turn = (self.crossing_turn + 1) % (DEPTH + 1)
        self.crossings[self.crossing_turn] = mark[0]
        return True

    cdef inline bint _is_plain(self) noexcept nogil:
        return self.tally.varied == 0 and self.tally.worst_crossing * self.tally.alpha <= self.seen_ink

    cdef void _cross(self, const Mark* mark, const Mark* here, double sine) noexcept nogil:
        cdef Tally* tally = self.tally
        cdef Tally* earlier = &self.rows[mark.line - 1]
        cdef double x = mark.x - here.x, y = mark.y - here.y, ink
        cdef double mine = (x * mark.dy - y * mark.dx) / (sine * UNIT)
        cdef double theirs = (x * here.dy - y * here.dx) / (sine * UNIT)
        ink = tally.width * earlier.width / fabs(sine) * earlier.alpha
        ink *= _share(mine, _extent(here.behind), _extent(here.ahead), earlier.width)
        ink *= _share(theirs, _extent(mark.behind), _extent(mark.ahead), tally.width)
        ink *= _contrast(<uint32_t>earlier.colour, self._colour(here.x, here.y))
        self.recent = self.recent * exp((self.recent_arc - here.arc) / self.blur) + ink
        self.recent_arc = here.arc
        tally.crossed += ink
        tally.worst_crossing = max(tally.worst_crossing, self.recent)

    cdef inline void _run_beside(self, const Mark* here, double step) noexcept nogil:
        cdef Tally* tally = self.tally
        cdef Tally* earlier
        cdef Mark* mark
        cdef double x, y, along, across, overlap, excess, on_other = 0, on_self = 0
        cdef bint coincident = False
        cdef bint left = False, right = False
        cdef int slot
        for slot in range(NEIGHBOURS):
            mark = &self.near[slot]
            if mark.line == 0:
                continue
            x, y = here.x - mark.x, here.y - mark.y
            along, across = (x * mark.dx + y * mark.dy) / UNIT, (y * mark.dx - x * mark.dy) / UNIT
            if fabs(along) > REACH or fabs(across) > REACH:
                mark.line = 0
                continue
            earlier = &self.rows[mark.line - 1]
            overlap = (tally.width + earlier.width) / 2 - fabs(across)
            if overlap < -self.gap or not -mark.behind <= along * FINE <= mark.ahead:
                continue
            overlap = min(overlap, min(tally.width, earlier.width))
            if mark.line == here.line:
                on_self = max(on_self, overlap)
            else:
                on_other = max(on_other, overlap)
                coincident |= fabs(across) < 0.1 * tally.width and fabs(_sine(here, mark)) < SAME_WAY
                if 0.15 * earlier.width < overlap < 0.85 * earlier.width:
                    earlier.covered += step
            excess = (tally.width - earlier.width) / 2
            if fabs(across) + excess > ASIDE * earlier.width and fabs(across) > excess:
                earlier.beside = here.line
                if across > 0:
                    earlier.right += step
                else:
                    earlier.left += step
            if fabs(across) - excess > ASIDE * tally.width and fabs(across) > -excess:
                tally.beside = mark.line
                if (across > 0) == (<double>here.dx * mark.dx + <double>here.dy * mark.dy > 0):
                    left = True
                else:
                    right = True
        if on_other > 0 or on_self > 0 or left or right:
            tally.along += step * on_other / tally.width
            tally.coincident += step * coincident
            tally.doubled += step * on_self / tally.width
            tally.left += step * left
            tally.right += step * right


cdef inline double _extent(uint8_t stored) noexcept nogil:
    """How far a subpath goes on from a mark, taking one that passes REACH to have no end."""
    return stored / <double>FINE if stored < FINE * REACH else 1e9


cdef inline double _sine(const Mark* first, const Mark* second) noexcept nogil:
    return (<double>first.dx * second.dy - <double>first.dy * second.dx) / (<double>UNIT * UNIT)


cdef inline bint _is_invisible(const Tally* tally) noexcept nogil:
    """Whether a line has the colour of all that it lies on."""
    if tally.under < 0 or tally.varied > 0 or tally.along > 0 or tally.crossed > 0:
        return False
    return _contrast(<uint32_t>tally.colour, <uint32_t>tally.under) <= 1


cdef inline bint _same_pass(const Mark* first, const Mark* second) noexcept nogil:
    return first.line == second.line and fabs(first.arc - second.arc) < REACH


cdef inline (double, double) _within(
    double start, double slope, double least, double most, double low, double high
) noexcept nogil:
    """The part of `low` to `high` over which `start + slope * t` stays between `least` and `most`."""
    cdef double one, other
    if fabs(slope) < 1e-12:
        return low, high if least <= start <= most else low
    one, other = (least - start) / slope, (most - start) / slope
    return max(low, min(one, other)), min(high, max(one, other))
