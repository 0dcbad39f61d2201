"""Turn polylines into routes: vertices, each with the area that the line covers up to it."""

import numpy as np

from libc.math cimport INFINITY, fabs, fmax, fmin, hypot, sqrt

from render.exact.layout cimport StrokeRecord, Run, Vertex, inked

cdef StrokeRecord _stroke
cdef Run _run
STROKE_RECORD = np.asarray(<StrokeRecord[:1]>&_stroke).dtype
RUN = np.asarray(<Run[:1]>&_run).dtype

cdef double SHARP = 0.64  # the cosine of a turn of 50 degrees
cdef double CORNER_REACH = 0.4  # in widths; any further would leave the probe's round join


cdef inline double user_per_px(const StrokeRecord* record, double dx, double dy) noexcept nogil:
    """User units to a pixel, in the direction of a unit vector on the page."""
    return hypot(record.d * dx - record.c * dy, record.a * dy - record.b * dx) / fabs(record.a * record.d - record.b * record.c)


cdef inline double width_px(const StrokeRecord* record, double dx, double dy) noexcept nogil:
    return fmax(record.min_px, record.width * hypot(record.d * dx - record.c * dy, record.a * dy - record.b * dx))


cdef Py_ssize_t thin_out(double* xy, Py_ssize_t count, double tolerance) noexcept nogil:
    """Drop wiggles finer than the line is wide, which add length but no area. Works in place."""
    cdef Py_ssize_t index, kept = 1
    cdef double back, ahead
    for index in range(1, count):
        back = hypot(xy[2 * index] - xy[2 * kept - 2], xy[2 * index + 1] - xy[2 * kept - 1])
        ahead = INFINITY
        if index < count - 1:
            ahead = hypot(xy[2 * index + 2] - xy[2 * index], xy[2 * index + 3] - xy[2 * index + 1])
        if back > 1e-9 and (back >= tolerance or ahead >= tolerance):
            xy[2 * kept], xy[2 * kept + 1] = xy[2 * index], xy[2 * index + 1]
            kept += 1
    return kept


cdef inline double heading(const double* xy, double* unit) noexcept nogil:
    cdef double length = hypot(xy[2] - xy[0], xy[3] - xy[1])
    unit[0], unit[1] = (xy[2] - xy[0]) / length, (xy[3] - xy[1]) / length
    return length


cdef double corner(const StrokeRecord* record, const double* into, const double* out_of) noexcept nogil:
    """How far a segment runs past a sharp corner and the next starts late, so that they tile it."""
    cdef double first[2]
    cdef double second[2]
    cdef double shortest = fmin(heading(into, first), heading(out_of, second))
    cdef double cosine = first[0] * second[0] + first[1] * second[1]
    cdef double width = width_px(record, first[0], first[1])
    if cosine > SHARP or shortest < 2 * width:
        return 0
    return CORNER_REACH * width * sqrt(fmin(1, (1 - cosine) / fmax(1 + cosine, 1e-9)))


cdef Py_ssize_t route_one(
    const double* xy, Py_ssize_t count, const StrokeRecord* record, const double* sums, Vertex* out
) noexcept nogil:
    cdef double unit[2]
    cdef double length, scale, early, late = 0, closing = 0, along = record.phase, area = 0, width
    cdef Py_ssize_t index, n = 0
    cdef const double* end = xy + 2 * count - 2
    cdef bint closed = count > 3 and xy[0] == end[0] and xy[1] == end[1]
    if closed:
        late = closing = corner(record, end - 2, xy)
    for index in range(count - 1):
        length = heading(xy, unit)
        scale, width = user_per_px(record, unit[0], unit[1]), width_px(record, unit[0], unit[1])
        early = late
        if index < count - 2:
            late = corner(record, xy, xy + 2)
        else:
            late = closing if closed else record.cap / scale
        if index == 0:
            if not closed:
                early = -record.cap / scale
            along += early * scale
            # Counting from the page's origin lets collinear pieces carry on each other's rhythm.
            area = (xy[0] * unit[0] + xy[1] * unit[1] + early) * width
        if index and early:
            n += 1  # the end of the segment before stays, as a jump
        out[n] = Vertex(xy[0] + early * unit[0], xy[1] + early * unit[1], along, area, width)
        length += late - early
        area += (inked(record, sums, along + length * scale) - inked(record, sums, along)) / scale * width
        along += length * scale
        n += 1
        out[n] = Vertex(xy[2] + late * unit[0], xy[3] + late * unit[1], along, area, 0)
        xy += 2
    return n + 1


def route(
    double[:, ::1] xy, const Py_ssize_t[::1] starts, const Py_ssize_t[::1] record_of,
    const unsigned char[::1] lone, const StrokeRecord[::1] records, const double[::1] dash_sums,
):
    """(vertices, runs) for the polylines in `xy`, which it overwrites. `lone` ones meet no other."""
    if starts.shape[0] != record_of.shape[0] + 1 or lone.shape[0] != record_of.shape[0]:
        raise ValueError("the tables do not match")
    vertex_rows = np.empty((2 * xy.shape[0] + record_of.shape[0] + 1, sizeof(Vertex) // 8))
    run_rows = np.empty(record_of.shape[0] + 1, RUN)
    cdef double[:, ::1] vertex_view = vertex_rows
    cdef Run[::1] runs = run_rows
    cdef Vertex* vertices = <Vertex*>&vertex_view[0, 0]
    cdef Py_ssize_t index, count, at, used = 0, kept = 0
    cdef const StrokeRecord* record
    cdef double* points
    cdef double dot[4]
    cdef double top, bottom, extent, area
    with nogil:
        for index in range(record_of.shape[0]):
            record = &records[record_of[index]]
            points, count = &xy[starts[index], 0], starts[index + 1] - starts[index]
            if count < 2:
                continue
            extent = 0
            for at in range(1, count):
                extent = fmax(extent, fmax(fabs(points[2 * at] - points[0]), fabs(points[2 * at + 1] - points[1])))
            count = thin_out(points, count, 0 if record.dash_count else fmax(0.75, 0.5 * width_px(record, 1, 0)))
            if count < 2:
                if not (record.cap or extent):
                    continue
                dot[0], dot[1], dot[2], dot[3] = points[0], points[1], points[0] + fmax(extent, 1e-3), points[1]
                points, count = dot, 2  # its caps make a dot, or else it is a tiny ring
            count = route_one(points, count, record, &dash_sums[0], vertices + used)
            top, bottom = INFINITY, -INFINITY
            for at in range(used, used + count):
                top, bottom = fmin(top, vertices[at].y), fmax(bottom, vertices[at].y)
            area = vertices[used + count - 1].area - vertices[used].area if lone[index] else INFINITY
            runs[kept] = Run(used, used + count - 1, record_of[index], top, bottom, area)
            used += count
            kept += 1
    return vertex_rows[:used].copy(), run_rows[:kept]
