"""Place the dots of lines so that they survive being resampled, and pack them into masks.

A line is a stack of levels, each a paint on a share of the line's area. Every level lies within the one
before it. A level with a pixel or more to each step is an unbroken run; a thinner one is evenly spaced dots.
"""

import numpy as np

from libc.math cimport fabs, sqrt

from render.exact.layout cimport Step, most, whole

# Sequences that spread evenly over 0 to 1, as (step, period). Their periods are short, so that the masks of
# a grid compress well, and have no common factor with each other or with a printer's screen.
cdef enum:
    RUN_STEP = 18  # which steps get the longer run
    RUN_PERIOD = 47
    SIDE_STEP = 5  # where across the line a dot or a run lies
    SIDE_PERIOD = 13
    LATE_STEP = 2  # which dots come a pixel late
    LATE_PERIOD = 11
    MOST_LEVELS = 40

# A rasterizer that shrinks a mask drops whole rows and columns. Where one row could hold several dots in
# a row, they are shared between two, unless the line's run is this long anyway.
cdef double SAFE_RUN_PX = 1.6
# At half the resolution it drops every other column, which could hold all dots that are an even number apart.
cdef double EVEN_SPACING_PX = 0.04
cdef double ALIGNED_SLOPE = 0.02  # from an axis or a diagonal
# Gaps along a line show far more than a dot that lies beside it. This weighs the squares of the two errors.
cdef double ACROSS_WEIGHT = 0.05
# A screen shows two masks that interlock as too pale, and two that overlap as too strong. From this width
# of the outer one, overlapping is the smaller error.
cdef double UNBROKEN_WIDTH_PX = 3
cdef double BENDING_WIDTH_PX = 2.5  # the wedges of a narrower line hold no pixels
cdef double BEND_SLOPE = 0.15  # the change of slope, from one step to the next, that leaves a wedge
cdef double TURN_PX = 2.5  # how far the next step lies where a curve passes 45 degrees
cdef double PHASE = 0.5137  # not quite a half, or round widths and tints would put each dot on the edge of a step

cdef enum:
    SMALL_MASK_PX = 160 * 160  # splitting one this small costs more in overhead than it saves
    MOST_PX_PER_DOT = 2500  # a mask that is emptier than this is split, as blank pixels take time to print
    MOST_SIDE_PX = 2600  # just over half the width of an A4 or Letter page at 600 dpi

cdef struct Dot:
    int x, y, paint

cdef struct Canvas:
    unsigned char* taken
    Py_ssize_t top, rows, columns
    Dot* dots
    Py_ssize_t count, room
    int unbroken  # how many of the step's levels are also painted under those inside them


cdef inline double sequence(long long index, int step, int period) noexcept nogil:
    return ((index % period + period) * step % period + 0.5) / period


cdef inline void put(
    Canvas* canvas, const Step* step, long long major, long long minor, const int* paints, int level
) noexcept nogil:
    """Paint a pixel, unless a line above has done so. A negative paint only keeps other lines off it."""
    cdef long long x = minor if step.steep else major, y = major if step.steep else minor
    cdef int each
    if not (0 <= x < canvas.columns and 0 <= y - canvas.top < canvas.rows):
        return
    cdef unsigned char* taken = canvas.taken + (y - canvas.top) * canvas.columns + x
    if not taken[0] and canvas.count + level < canvas.room:
        taken[0] = 1
        for each in range(level + 1):
            if each == level or each < canvas.unbroken:
                canvas.dots[canvas.count] = Dot(<int>x, <int>y, paints[each])
                canvas.count += 1


cdef inline bint follows(const Step* before, const Step* step) noexcept nogil:
    return not step.fresh and step.steep == before.steep and abs(step.major - before.major) == 1


cdef inline double sideways(const Step* step, double run, long long turn, bint shared) noexcept nogil:
    """How far from the centre to put a run, so that the runs together fill the line's corridor."""
    cdef double place = sequence(turn, SIDE_STEP, SIDE_PERIOD) - 0.5
    cdef double spread = sqrt(most(0, step.scatter * step.scatter - most(1, run) * most(1, run)))
    if shared and run < SAFE_RUN_PX and spread < 2:
        return 0.5 if place > 0 else -0.5
    return place * spread


cdef inline double dot_within(const Step* step, double share, bint aligned, long long* number) noexcept nogil:
    """How far through the step a sparse level's dot falls, from 0 to 1, or -1 if none does."""
    cdef double spacing = 1 / (share * step.width), at
    cdef bint uneven = aligned and fabs(spacing - 2 * whole(spacing / 2 + 0.5)) < EVEN_SPACING_PX
    cdef long long first = whole(step.before * share), dot
    for dot in range(first - 1, first + 2):
        at = (dot + PHASE) / share - step.before
        if uneven and sequence(dot, LATE_STEP, LATE_PERIOD) < 0.5:
            at += step.width
        if 0 <= at < step.area:
            number[0] = dot
            return at / step.area
    return -1


cdef inline int deepest(const double* shares, int level, int levels, long long number) noexcept nogil:
    """The last level that takes this dot of a sparse level. Each takes its share of those of the one before."""
    cdef double ratio
    cdef long long taken
    while level + 1 < levels:
        ratio = shares[level + 1] / shares[level]
        taken = whole(number * ratio + 0.5)
        if whole((number + 1) * ratio + 0.5) == taken:
            break
        level, number = level + 1, taken
    return level


cdef void put_nearest(
    Canvas* canvas, const Step* step, double major, double minor, double slope, const int* paints, int level
) noexcept nogil:
    """Paint the pixel that is nearest to a point, above all along the line."""
    cdef long long i, j, best_major = whole(major), best_minor = whole(minor)
    cdef double along, across, cost, best = 1e9
    for i in range(whole(major) - 1, whole(major) + 2):
        for j in range(whole(minor) - 1, whole(minor) + 2):
            along = i + 0.5 - major + (j + 0.5 - minor) * slope
            across = j + 0.5 - minor - (i + 0.5 - major) * slope
            cost = along * along + ACROSS_WEIGHT * across * across
            if cost < best and across * across <= 1 + slope * slope:
                best, best_major, best_minor = cost, i, j
    put(canvas, step, best_major, best_minor, paints, level)


cdef void place_step(
    Canvas* canvas, const Step* step, double slope, int direction, const double* shares, const int* paints,
    int levels, bint core_only,
) noexcept nogil:
    cdef long long tops[MOST_LEVELS]
    cdef long long runs[MOST_LEVELS]
    cdef bint aligned = fabs(slope) < ALIGNED_SLOPE or fabs(fabs(slope) - 1) < ALIGNED_SLOPE
    cdef double run, at, minor, longer = sequence(step.major, RUN_STEP, RUN_PERIOD)
    cdef long long number = 0, pixel
    cdef int level = 0, inner
    canvas.unbroken = 0
    while level < levels and shares[level] * step.width >= 1:
        run = shares[level] * step.width
        canvas.unbroken += run * run >= UNBROKEN_WIDTH_PX * UNBROKEN_WIDTH_PX * (1 + slope * slope)
        runs[level] = whole(shares[level] * step.area + longer)
        minor = step.centre + sideways(step, run, step.major, aligned or fabs(slope) < 0.5)
        tops[level] = whole(minor - runs[level] / 2.0 + 0.5)
        if run >= SAFE_RUN_PX and fabs(slope) < ALIGNED_SLOPE:  # rounding would move all of the line one way
            tops[level] = whole(minor - shares[level] * step.area / 2 + longer)
            runs[level] = whole(minor + shares[level] * step.area / 2 + longer) - tops[level]
        if level:
            runs[level] = min(runs[level], runs[level - 1])
            tops[level] = min(max(tops[level], tops[level - 1]), tops[level - 1] + runs[level - 1] - runs[level])
        level += 1
    at = dot_within(step, shares[level], aligned, &number) if level < levels else -1
    if at >= 0:
        inner = deepest(shares, level, levels, number)
        run = shares[level] * step.width
        minor = step.centre + sideways(step, run, number, aligned or fabs(slope) < run / 2)
        if level:
            pixel = min(max(whole(minor), tops[level - 1]), tops[level - 1] + runs[level - 1] - 1)
            put(canvas, step, step.major, pixel, paints, inner)
        elif direction and shares[0] * step.width < 0.5:  # closer dots could meet on one pixel
            at = (at - 0.5) * direction
            put_nearest(canvas, step, step.major + 0.5 + at, minor + at * slope, slope, paints, inner)
        else:
            put(canvas, step, step.major, whole(minor), paints, inner)
    for level in reversed(range(levels - 1 if core_only else 0, level)):
        for pixel in range(tops[level], tops[level] + runs[level]):
            put(canvas, step, step.major, pixel, paints, level)


cdef void place_steps(
    Canvas* canvas, const Step* steps, Py_ssize_t count, const double* shares, const int* paints, int levels,
    bint core_only,
) noexcept nogil:
    """With `core_only`, only the innermost level is placed, and only where it is an unbroken run."""
    cdef Py_ssize_t index, before
    cdef double slope
    cdef int direction
    for index in range(count):
        if core_only and shares[levels - 1] * steps[index].width < 1:
            continue
        before = index if index + 1 < count and follows(steps + index, steps + index + 1) else index - 1
        slope, direction = 0, 0
        if before >= 0 and follows(steps + before, steps + before + 1):
            direction = steps[before + 1].major - steps[before].major
            slope = (steps[before + 1].centre - steps[before].centre) * direction
        place_step(canvas, steps + index, slope, direction, shares, paints, levels, core_only)


cdef void round_bends(Canvas* canvas, const Step* steps, Py_ssize_t count, const int* paints) noexcept nogil:
    """Runs across a line leave wedges open outside its bends. This fills them with the outermost paint."""
    cdef const Step* step
    cdef Py_ssize_t index
    cdef long long i, j
    cdef double slope, radius, reach
    canvas.unbroken = 0
    for index in range(1, count - 1):
        step = steps + index
        if step.width < BENDING_WIDTH_PX or step[1].fresh or not follows(step - 1, step):
            continue
        slope = step.centre - steps[index - 1].centre
        if step[1].steep == step.steep:
            if not follows(step, step + 1) or fabs(step[1].centre - step.centre - slope) < BEND_SLOPE:
                continue
        elif fabs(step[1].centre - step.major - 0.5) + fabs(step[1].major + 0.5 - step.centre) > TURN_PX:
            continue  # a sharp corner, which its two sides already tile
        radius = step.width / sqrt(1 + slope * slope) / 2
        for i in range(-whole(radius), whole(radius) + 1):
            reach = sqrt(radius * radius - i * i)
            for j in range(whole(step.centre - reach + 0.5), whole(step.centre + reach + 0.5)):
                put(canvas, step, step.major + i, j, paints, 0)


def scatter(
    bytes steps, const Py_ssize_t[::1] starts, const double[::1] shares, const int[::1] paints,
    unsigned char[:, ::1] blank, Py_ssize_t top,
):
    """The pixels of a band that `steps` paint, as int32 rows of x, y and paint.

    The levels of a step with label n are `starts[n]` to `starts[n + 1]` of `shares` and `paints`.
    `blank` is zeros, the size of the band, and stays so.
    """
    cdef Py_ssize_t count = len(steps) // sizeof(Step), index, first, end = 0
    cdef const Step* every = <const Step*><const char*>steps
    cdef double room = MOST_LEVELS
    cdef int label, levels
    if shares.shape[0] != paints.shape[0] or starts[starts.shape[0] - 1] != shares.shape[0]:
        raise ValueError("the tables do not match")
    for index in range(count):
        label = every[index].sample
        if not (0 <= label < starts.shape[0] - 1 and 0 < starts[label + 1] - starts[label] <= MOST_LEVELS):
            raise ValueError("a step has no levels")
        for first in range(starts[label], starts[label + 1]):
            room += every[index].area * shares[first] + 1
        room += every[index].area  # for the bends
    found = np.empty((<Py_ssize_t>room, 3), np.int32)
    cdef int[:, ::1] dots = found
    cdef Canvas canvas = Canvas(
        &blank[0, 0], top, blank.shape[0], blank.shape[1], <Dot*>&dots[0, 0], 0, dots.shape[0], 0
    )
    with nogil:
        while end < count:
            index, label = end, every[end].sample
            while end < count and every[end].sample == label:
                end += 1
            first, levels = starts[label], starts[label + 1] - starts[label]
            if levels > 1:  # where lines of one kind meet, their cores join
                place_steps(&canvas, every + index, end - index, &shares[first], &paints[first], levels, True)
            place_steps(&canvas, every + index, end - index, &shares[first], &paints[first], levels, False)
            if shares[first] >= 1:
                round_bends(&canvas, every + index, end - index, &paints[first])
        for index in range(canvas.count):
            blank[canvas.dots[index].y - top, canvas.dots[index].x] = 0
    return found[: canvas.count]


cdef Py_ssize_t partition(Dot* dots, Py_ssize_t count, int field, int limit) noexcept:
    """Move the dots whose x, y or paint is under `limit` to the front, and count them."""
    cdef Py_ssize_t index, front = 0
    for index in range(count):
        if (<int*>(dots + index))[field] < limit:
            dots[front], dots[index] = dots[index], dots[front]
            front += 1
    return front


cdef int gather(Dot* dots, Py_ssize_t count, list masks) except -1:
    cdef Dot low = dots[0], high = dots[0]
    cdef Py_ssize_t index, front
    for index in range(count):
        low = Dot(min(low.x, dots[index].x), min(low.y, dots[index].y), min(low.paint, dots[index].paint))
        high = Dot(max(high.x, dots[index].x), max(high.y, dots[index].y), max(high.paint, dots[index].paint))
    cdef Py_ssize_t columns = high.x - low.x + 1, rows = high.y - low.y + 1
    cdef unsigned char[:, ::1] bits
    if low.paint < high.paint:
        front = partition(dots, count, 2, low.paint + (high.paint - low.paint + 1) // 2)
    elif low.paint < 0:
        return 0
    elif max(columns, rows) <= MOST_SIDE_PX and columns * rows <= max(SMALL_MASK_PX, MOST_PX_PER_DOT * count):
        bits = mask = np.zeros((rows, columns), np.uint8)
        for index in range(count):
            bits[dots[index].y - low.y, dots[index].x - low.x] = 1
        masks.append((low.paint, low.x, low.y, mask.view(np.bool_)))
        return 0
    elif columns >= rows:
        front = partition(dots, count, 0, low.x + columns // 2)
    else:
        front = partition(dots, count, 1, low.y + rows // 2)
    gather(dots, front, masks)
    return gather(dots + front, count - front, masks)


def masks_of(int[:, ::1] dots):
    """(paint, left, top, bits) for each mask, by rising paint. It reorders `dots`, as `scatter` gave them."""
    if dots.shape[1] != 3:
        raise ValueError("a dot has x, y and paint")
    masks = []
    if dots.shape[0]:
        gather(<Dot*>&dots[0, 0], dots.shape[0], masks)
    return masks
