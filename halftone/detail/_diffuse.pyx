"""Error diffusion that stays inside fine detail. Callers check the shapes and strides."""

import numpy as np

from libc.stdint cimport int16_t, uint8_t
from libc.string cimport memchr

from halftone.detail.layout cimport CELL, SOLID

cdef enum:
    OUTSIDE = -1  # the aim of a dot that is left to the screen
    FINE = 16  # aims and errors count in sixteenths of a level
    MOST_ERROR = 2 * SOLID * FINE  # more than this, gathered in a corner, would be paid as a blot
    # The threshold follows the aim by this many sixteenths. That cancels the sharpening of plain error
    # diffusion, and its delay before the first dot of a pale mark.
    LEAN = 10

# The weights of the next dot, and of those below: behind, straight down, and ahead. The last has a say
# only where a line runs on diagonally.
WEIGHTS = (140, 120, 60, 1)

# For each set of those four that lie inside the detail, their shares of 256. None goes outside.
cdef int SHARES[16][4]
for _inside in range(1, 16):
    _total = sum([WEIGHTS[_at] for _at in range(4) if _inside >> _at & 1])
    for _at in range(4):
        SHARES[_inside][_at] = (_inside >> _at & 1) * (512 * WEIGHTS[_at] + _total) // (2 * _total)

cdef struct Line:  # one row of dots, each of which is `wide` by `high` pixels
    int16_t* aims
    int16_t* errors
    int* runs  # the first dot of each run of cells, and the dot after its last
    int run_count


cdef inline void find_runs(Line* line, const uint8_t* detail, int cells, int dots, int wide) noexcept nogil:
    cdef int at = 0
    cdef const uint8_t* found
    line.run_count = 0
    while True:
        found = <const uint8_t*>memchr(detail + at, 1, cells - at)
        if not found:
            return
        at = found - detail
        line.runs[2 * line.run_count] = at * CELL // wide
        while at < cells and detail[at]:
            at += 1
        line.runs[2 * line.run_count + 1] = min(at * CELL // wide, dots)
        line.run_count += 1


cdef inline void aim_at_pixels(Line* line, const uint8_t* levels, const int16_t* aim_of) noexcept nogil:
    cdef int run, x
    cdef int16_t* aims = line.aims
    for run in range(line.run_count):
        for x in range(line.runs[2 * run], line.runs[2 * run + 1]):
            aims[x] = aim_of[levels[x]]


cdef inline void aim_at_clusters(
    Line* line, const uint8_t* levels, Py_ssize_t down, const int16_t* aim_of
) noexcept nogil:
    """Clusters are 2 pixels wide. A dot may spread onto paper and a hole into a solid, but not where they meet."""
    cdef int run, x, at, total, low, high, level
    for run in range(line.run_count):
        for x in range(line.runs[2 * run], line.runs[2 * run + 1]):
            total, low, high = 0, SOLID, 0
            for at in range(4):
                level = levels[(at >> 1) * down + 2 * x + (at & 1)]
                total += SOLID * FINE if level == SOLID else max(aim_of[level], 0)
                low, high = min(low, level), max(high, level)
            line.aims[x] = total // 4 if 0 < low < SOLID or 0 < high < SOLID else OUTSIDE


cdef inline void spare_tints(
    Line* line, const uint8_t* levels, Py_ssize_t down, const uint8_t* lightest, const uint8_t* darkest, int wide
) noexcept nogil:
    cdef int run, x, first, last, cell, low, high
    for run in range(line.run_count):
        for x in range(line.runs[2 * run], line.runs[2 * run + 1]):
            first, last, cell = x * wide, x * wide + wide - 1, x * wide // CELL
            low = min(levels[first], levels[last], levels[down + first], levels[down + last])
            high = max(levels[first], levels[last], levels[down + first], levels[down + last])
            if lightest[cell] <= low and high <= darkest[cell]:
                line.aims[x] = OUTSIDE


cdef inline void diffuse_line(
    const Line* line, const Line* below, uint8_t* dots, Py_ssize_t down, int way, int wide, int step
) noexcept nogil:
    """Leaves the line's aims outside and its errors zero, ready for the line after next."""
    cdef int16_t* aims = line.aims
    cdef int16_t* errors = line.errors
    cdef const int16_t* lower = below.aims
    cdef int16_t* passed = below.errors
    cdef int index, run, aim, wanted, dot, error, carried = 0
    cdef Py_ssize_t x, first, count
    cdef const int* share
    for index in range(line.run_count):
        run = index if way > 0 else line.run_count - 1 - index
        first = line.runs[2 * run] if way > 0 else line.runs[2 * run + 1] - 1
        for count in range(line.runs[2 * run + 1] - line.runs[2 * run]):
            x = first + way * count
            aim = aims[x]
            if aim == OUTSIDE:
                continue
            wanted = aim + min(max(errors[x], -MOST_ERROR), MOST_ERROR) + carried
            aims[x], errors[x] = OUTSIDE, 0
            if step == SOLID:
                dot = ((SOLID * FINE // 2 * (16 - LEAN) + aim * LEAN >> 4) - wanted) >> 31  # with no branch
                error = wanted - (dot & (SOLID * FINE))
            else:
                dot = step * min(max(wanted + step * FINE // 2, 0) // (step * FINE), SOLID // step)
                error = wanted - dot * FINE
            share = SHARES[
                (aims[x + way] >= 0) + 2 * (lower[x - way] >= 0) + 4 * (lower[x] >= 0) + 8 * (lower[x + way] >= 0)
            ]
            carried = (error * share[0] + 128) >> 8
            passed[x - way] += (error * share[1] + 128) >> 8
            passed[x] += (error * share[2] + 128) >> 8
            passed[x + way] += (error * share[3] + 128) >> 8
            dots[wide * x] = <uint8_t>dot
            if wide > 1:
                dots[2 * x + 1] = dots[down + 2 * x] = dots[down + 2 * x + 1] = <uint8_t>dot


def diffuse(
    uint8_t[:, :] levels, const uint8_t[:, ::1] detail, const uint8_t[:, :, ::1] spared,
    const uint8_t[::1] shares, int wide, int high, int step,
):
    """Turn the tinted pixels into dots, in the cells where `detail` is 1.

    `shares` is the ink to aim at for each level, and `step` lies between output levels. `spared` is None, or
    each cell's lightest and darkest level to leave alone.
    """
    cdef int16_t aim_of[256]
    cdef int level, count = levels.shape[1] // wide, cells = detail.shape[1]
    for level in range(256):
        aim_of[level] = FINE * shares[level] if 0 < level < SOLID else OUTSIDE
    cdef int16_t[:, ::1] aims = np.full((2, count + 2), OUTSIDE, np.int16)
    cdef int16_t[:, ::1] errors = np.zeros((2, count + 2), np.int16)
    cdef int[:, ::1] runs = np.empty((2, cells + 2), np.intc)
    cdef Line lines[2]
    for level in range(2):
        lines[level] = Line(&aims[level, 1], &errors[level, 1], &runs[level, 0], 0)
    cdef int number, y, way
    cdef Py_ssize_t down = (high - 1) * levels.strides[0]
    cdef Line* line
    cdef Line* below
    cdef uint8_t* row
    with nogil:
        for number in range(-1, levels.shape[0] // high):
            line, below, y = &lines[number & 1], &lines[1 - (number & 1)], (number + 1) * high
            if y + high <= levels.shape[0]:
                find_runs(below, &detail[y // CELL, 0], cells, count, wide)
                if wide == 1:
                    aim_at_pixels(below, &levels[y, 0], aim_of)
                else:
                    aim_at_clusters(below, &levels[y, 0], down, aim_of)
                if spared is not None:
                    spare_tints(
                        below, &levels[y, 0], down, &spared[0, y // CELL, 0], &spared[1, y // CELL, 0], wide
                    )
            way, row = 1 - 2 * (number & 1), &levels[max(y - high, 0), 0]
            # Constant arguments give the common case loops of its own.
            if wide > 1 or step != SOLID:
                diffuse_line(line, below, row, down, way, wide, step)
            elif way > 0:
                diffuse_line(line, below, row, 0, 1, 1, SOLID)
            else:
                diffuse_line(line, below, row, 0, -1, 1, SOLID)
