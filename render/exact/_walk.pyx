"""Step along each line through a band, a pixel at a time, and record its visible area and colours.

The topmost line goes first and claims the pixels that it covers, so ink that it hides is not laid.
"""

from libc.math cimport ceil, fabs, fmax, fmin, hypot
from libc.stdlib cimport free, realloc
from libc.string cimport memcmp, memcpy, memset

from render.exact.layout cimport (
    StrokeRecord, Picture, Run, Step, Vertex, inked, least, most, picture_of, probed_at, under_at, whole,
)

cdef enum:
    MAX_SECTION = 256  # pixels across a line
    WHITE = 0xFFFFFF
    OFF_WHITE = 0xFEFEFE  # how a white line's probe is painted

cdef double HYSTERESIS = 1.15  # keeps a line near 45 degrees from flipping between columns and rows

cdef double SHORT_RUN_PX = 8
cdef double OVERHANG_PX = 0.25  # how far the centre of a dot may lie outside its line

cdef struct Claim:
    unsigned short stamp  # the step that made it, modulo 65536
    unsigned char paint  # a hash of the line's colour; 0 where there is no claim
    unsigned char cover  # 0 where only the probe lies, and not the line itself

cdef struct Colours:  # at two pixels, one on each side of the line
    unsigned int over[2]
    unsigned int under[2]

cdef struct Walk:
    Picture picture
    Claim* claims
    const StrokeRecord* record
    const double* sums
    unsigned char paint
    Py_ssize_t serial, run_start, sampled_at
    # The step being gathered, from one or more pieces of segments.
    bint steep, fresh, pending
    int major
    double lone_area, before, area, length, centre, width, slant
    Step* steps
    Colours* colours
    Py_ssize_t step_count, step_room, colour_count, colour_room
    Py_ssize_t left, right  # the columns that hold claims
    bint exhausted


cdef inline bint make_room(void** items, Py_ssize_t* room, Py_ssize_t count, size_t size) noexcept nogil:
    if count < room[0]:
        return True
    cdef void* grown = realloc(items[0], (2 * count + 1024) * size)
    if grown:
        items[0], room[0] = grown, 2 * count + 1024
    return grown != NULL


cdef unsigned int estimated_colour(const Walk* walk, Py_ssize_t at) noexcept nogil:
    """The line's colour at a pixel where another line's probe is in the way."""
    cdef unsigned int under = under_at(&walk.picture, at), mixed = 0
    cdef unsigned int probed = probed_at(&walk.picture, at)
    cdef const double* own = &walk.record.red
    cdef int channel
    if probed == under or own[0] < 0:
        return probed
    for channel in range(3):
        mixed |= <unsigned int>(
            0.5 + walk.record.alpha * own[channel] + (1 - walk.record.alpha) * (under >> 8 * channel & 255)
        ) << 8 * channel
    return mixed


cdef void note_colours(Walk* walk, const int* pixels, int count, bint trusted) noexcept nogil:
    cdef Colours found
    cdef int side, at, alike = 0
    cdef int chosen[2]
    cdef const Picture* picture = &walk.picture
    cdef unsigned int first = under_at(picture, pixels[0])
    cdef unsigned int last = under_at(picture, pixels[count - 1])
    cdef unsigned int weight = 64
    chosen[0], chosen[1] = pixels[count // 4], pixels[count - 1 - count // 4]
    if first != last:  # the edge of something lies under the line
        while under_at(picture, pixels[alike]) == first:
            alike += 1
        chosen[0], chosen[1] = pixels[alike // 2], pixels[(alike + count - 1) // 2]
        weight = 128 * alike // count
    for side in range(2):
        at = chosen[side]
        found.under[side] = under_at(&walk.picture, at)
        found.over[side] = probed_at(&walk.picture, at) if trusted else estimated_colour(walk, at)
        if found.over[side] == OFF_WHITE:
            found.over[side] = WHITE
    found.over[0] |= weight << 24
    if walk.colour_count and not memcmp(&found, walk.colours + walk.colour_count - 1, sizeof(Colours)):
        return
    if make_room(<void**>&walk.colours, &walk.colour_room, walk.colour_count, sizeof(Colours)):
        walk.colours[walk.colour_count] = found
        walk.colour_count += 1
    else:
        walk.exhausted = True


cdef bint joins_a_fill(Walk* walk, const Step* step, const int* pixels, int count, bint drawn) noexcept nogil:
    """Whether the line's own colour carries on just beyond one of its edges.

    It is then the edge of that fill and no line, so where it is `drawn` it goes back into the picture.
    """
    cdef const Picture* picture = &walk.picture
    cdef unsigned int colour = probed_at(picture, pixels[count // 2])
    cdef Py_ssize_t stride = 1 if step.steep else picture.columns, index
    cdef Py_ssize_t before = pixels[0] - stride, after = pixels[count - 1] + stride
    cdef bint covered
    if colour in (WHITE, OFF_WHITE):  # paper has no screen to match
        return False
    if not (lies_at(picture, before, colour) or lies_at(picture, after, colour)):
        return False
    if drawn:
        # The fill may only be hiding the line. What shows past its edge then has another colour, and stays out.
        covered = under_at(picture, pixels[count // 2]) == colour
        for index in range(count):
            if not covered or probed_at(picture, pixels[index]) == colour:
                restore(picture, pixels[index])
        # Two roundings of one shared edge must not open a slit.
        if lies_at(picture, before - stride, colour) and probed_at(picture, before) == colour:
            restore(picture, before)
        if lies_at(picture, after + stride, colour) and probed_at(picture, after) == colour:
            restore(picture, after)
    return True


cdef inline bint lies_at(const Picture* picture, Py_ssize_t at, unsigned int colour) noexcept nogil:
    return 0 <= at < picture.rows * picture.columns and under_at(picture, at) == colour


cdef inline void restore(const Picture* picture, Py_ssize_t at) noexcept nogil:
    at *= picture.depth
    memcpy(<unsigned char*>picture.under + at, picture.probed + at, picture.depth)


cdef double sample_section(Walk* walk, Step* step, double width_px, double slant) noexcept nogil:
    """Sample and claim the pixels across a step. Gives the share of it that no line above has claimed."""
    cdef int clear[MAX_SECTION]
    cdef int doubtful[MAX_SECTION]
    cdef int clear_count = 0, doubtful_count = 0, inside = 0
    cdef double showing = 0, share
    cdef double core = most(step.width / 2, 0.5)
    cdef double reach = least(walk.record.probe_px * slant, MAX_SECTION - 2) / 2
    cdef Py_ssize_t minor, x, y, recent = min(<Py_ssize_t>(2 * width_px) + 4, walk.serial - walk.run_start)
    cdef double part = least(1, walk.length / slant)  # of the column, which is less than all at an end
    cdef double dashed = least(1, walk.area / slant / width_px)
    cdef unsigned char cover = <unsigned char>(0.5 + 255 * least(1, step.width) * dashed)
    cdef bint drawn = step.width >= 0.5 and 2 * dashed >= part
    cdef Claim* claim
    cdef bint own
    for minor in range(-whole(reach + 0.5 - step.centre), whole(step.centre + reach - 0.5) + 1):
        x = minor if step.steep else step.major
        y = (step.major if step.steep else minor) - walk.picture.top
        if not (0 <= x < walk.picture.columns and 0 <= y < walk.picture.rows):
            continue
        walk.left, walk.right = min(walk.left, x), max(walk.right, x + 1)
        claim = walk.claims + y * walk.picture.columns + x
        if not -core <= minor + 0.5 - step.centre <= core:
            if not claim.paint:
                claim[0] = Claim(<unsigned short>walk.serial, walk.paint, 0)
            continue
        inside += 1
        step.sample = y * walk.picture.columns + x
        own = claim.paint and <unsigned short>(walk.serial - claim.stamp) <= recent
        share = 1 if own else least(1, (1 - claim.cover / 255.0) / part)
        showing += share
        if own or (share and claim.paint in (0, walk.paint)):
            clear[clear_count] = step.sample
            clear_count += 1
        elif share:
            doubtful[doubtful_count] = step.sample
            doubtful_count += 1
        if not claim.paint or (not claim.cover and (own or claim.paint == walk.paint)):
            claim[0] = Claim(<unsigned short>walk.serial, walk.paint, cover)
        else:
            claim.cover = min(255, claim.cover + cover)
    if not walk.area:
        return 0
    if clear_count and joins_a_fill(walk, step, clear, clear_count, drawn):
        return 0
    if clear_count:
        note_colours(walk, clear, clear_count, True)
        walk.sampled_at = walk.serial
    elif doubtful_count and walk.serial - walk.sampled_at > 3 * width_px + 8:
        note_colours(walk, doubtful, doubtful_count, False)
    # Otherwise another line is only crossing, and the colours from just before it still hold.
    return showing / inside if inside else 0


cdef void finish_step(Walk* walk) noexcept nogil:
    if not walk.pending:
        return
    walk.pending = False
    walk.serial += 1
    cdef double width = walk.width / walk.length, slant = walk.slant / walk.length, showing = 1
    cdef Step step
    step.before, step.centre = walk.before * walk.record.gain, walk.centre / walk.length
    step.width, step.scatter = width * slant, most(1, width - walk.record.slack_px) * slant
    step.reach, step.lone_area = (most(width, 1) / 2 + OVERHANG_PX) * slant, walk.lone_area * walk.record.gain
    step.major, step.steep, step.fresh, step.sample = walk.major, walk.steep, walk.fresh, walk.record.label
    if walk.picture.under:
        step.sample = 0
        showing = sample_section(walk, &step, width, slant)
    step.area, step.colours = walk.area * showing * walk.record.gain, max(walk.colour_count - 1, 0)
    if not step.area > 0:
        return
    if make_room(<void**>&walk.steps, &walk.step_room, walk.step_count, sizeof(Step)):
        walk.steps[walk.step_count] = step
        walk.step_count += 1
        walk.fresh = False
    else:
        walk.exhausted = True


cdef void restart(Walk* walk) noexcept nogil:
    finish_step(walk)
    walk.fresh, walk.run_start, walk.sampled_at = True, walk.serial, walk.serial - 1000000


cdef inline void confine(double start, double delta, double low, double high, double* span) noexcept nogil:
    """Shrink a span of a segment's parameter to where one coordinate lies between two whole numbers."""
    if delta:
        span[0] = fmax(span[0], ((low if delta > 0 else high) - start) / delta)
        span[1] = fmin(span[1], ((high if delta > 0 else low) - start) / delta)
    elif not low <= start <= high:
        span[1] = -1


cdef void walk_segment(Walk* walk, const Vertex* v, double top, double bottom, double right) noexcept nogil:
    cdef double dx = v[1].x - v.x, dy = v[1].y - v.y, margin = ceil(v.width) + 1
    cdef double span[2]
    span[0], span[1] = 0, 1
    confine(v.y, dy, top - margin, bottom + margin, span)
    confine(v.x, dx, -margin, right + margin, span)
    if span[0] > 0 or not span[0] < span[1]:
        restart(walk)
    if not span[0] < span[1]:
        return
    cdef double length = hypot(dx, dy), run = v[1].along - v.along
    if not (length < 1e12 and run > 0):
        return
    cdef bint steep = fabs(dy) > fabs(dx)
    if not walk.fresh and length < 4:
        steep = fabs(dy) * HYSTERESIS > fabs(dx) if walk.steep else fabs(dy) > fabs(dx) * HYSTERESIS
    cdef double start = v.y if steep else v.x, delta = dy if steep else dx
    cdef double across = v.x if steep else v.y, drift = dx if steep else dy
    cdef double area_per_unit = v.width * length / run, base = inked(walk.record, walk.sums, v.along)
    cdef double t = span[0], end, piece, covered = inked(walk.record, walk.sums, v.along + t * run), reached
    cdef int major = <int>whole(start + t * delta), direction = 1 if delta > 0 else -1
    while t < span[1]:
        end = least(span[1], (major + (direction > 0) - start) / delta)
        if end > t:
            if walk.pending and (walk.major != major or walk.steep != steep):
                finish_step(walk)
            if not walk.pending:
                walk.pending, walk.major, walk.steep = True, major, steep
                walk.before = v.area + (covered - base) * area_per_unit
                walk.area = walk.length = walk.centre = walk.width = walk.slant = 0
            piece, reached = (end - t) * length, inked(walk.record, walk.sums, v.along + end * run)
            walk.area += most(0, reached - covered) * area_per_unit
            walk.length += piece
            walk.centre += piece * (across + drift * (major + 0.5 - start) / delta)
            walk.width += piece * v.width
            walk.slant += piece * length / fabs(delta)
            t, covered = end, reached
        major += direction
    if span[1] < 1:
        restart(walk)


cdef inline unsigned char paint_hash(const StrokeRecord* record) noexcept nogil:
    cdef double mixed = record.red * 7 + record.green * 131 + record.blue * 2053 + record.alpha * 997
    return 1 + <unsigned int>fabs(mixed) % 251


cdef bint leads_into(const Vertex* vertices, const Run* run, const Run* later) noexcept nogil:
    """Whether a short run ends where the later one starts, like the pieces of a curve that changes colour."""
    if not later:
        return False
    cdef const Vertex* first = vertices + run.first
    cdef const Vertex* last = vertices + run.last
    cdef const Vertex* after = vertices + later.first
    return (
        last - first < 8 and hypot(last.x - first.x, last.y - first.y) < SHORT_RUN_PX
        and hypot(after.x - last.x, after.y - last.y) < 0.25
    )


def walk_band(
    const double[:, ::1] vertices, const Run[::1] runs, const StrokeRecord[::1] records,
    const double[::1] dash_sums, Py_ssize_t top, Py_ssize_t rows, Py_ssize_t columns,
    unsigned char[:, :, ::1] under=None, const unsigned char[:, :, ::1] probed=None,
    Py_ssize_t picture_top=0, unsigned int[::1] scratch=None,
):
    """(steps, colours) for the lines near a band, as bytes.

    Each colour record is four RGBX pixels: the line's colour on its two sides, then what is under them.
    The first one's spare byte is its side's share of the width, in 128ths.
    Where a line only adds to a fill of its own colour, it is painted into `under` and has no steps.
    `scratch` has a zero for each pixel of the pictures, and is left so. Without pictures, all of
    every line shows and no colours are sampled.
    """
    cdef Walk walk
    memset(&walk, 0, sizeof(Walk))
    walk.picture = picture_of(under, probed, picture_top)
    if under is not None:
        if scratch is None or scratch.shape[0] < walk.picture.rows * walk.picture.columns:
            raise ValueError("the scratch array is too small")
        walk.claims, walk.left = <Claim*>&scratch[0], walk.picture.columns
    walk.sums = &dash_sums[0]
    cdef Py_ssize_t index, at
    cdef const Run* run
    cdef const Run* later = NULL
    cdef const Vertex* vertex
    with nogil:
        for index in reversed(range(runs.shape[0])):
            run = &runs[index]
            walk.record = &records[run.record]
            if run.bottom < top - walk.record.probe_px - 2 or run.top > top + rows + walk.record.probe_px + 2:
                continue
            walk.paint = paint_hash(walk.record)
            if not leads_into(<const Vertex*>&vertices[0, 0], run, later):
                restart(&walk)
            later, walk.lone_area = run, run.lone_area
            for at in range(run.first, run.last):
                vertex = <const Vertex*>&vertices[at, 0]
                if vertex.width:
                    walk_segment(&walk, vertex, top, top + rows, columns)
                else:
                    finish_step(&walk)
            finish_step(&walk)
        if walk.right > walk.left:
            for at in range(walk.picture.rows):
                memset(walk.claims + at * walk.picture.columns + walk.left, 0, (walk.right - walk.left) * 4)
    try:
        if walk.exhausted:
            raise MemoryError
        return (
            (<char*>walk.steps)[: walk.step_count * sizeof(Step)] if walk.steps else b"",
            (<char*>walk.colours)[: walk.colour_count * sizeof(Colours)] if walk.colours else b"",
        )
    finally:
        free(walk.steps)
        free(walk.colours)
