"""Turn polylines into routes: vertices that know how much area the line has covered up to them."""

import numpy as np

from libc.math cimport INFINITY, fabs, fmax, fmin, hypot, sqrt

from render.exact.layout cimport StrokeParameters, Run, Vertex, inked

cdef double SHARP = 0.64  # the cosine of a turn of 50 degrees
cdef double CORNER_REACH = 0.4  # in widths; any further would leave the probe's round join


cdef inline double user_per_px(const StrokeParameters* nib, double dx, double dy) noexcept nogil:
    """User units to a pixel, in the direction of a unit vector on the page."""
    return hypot(nib.d * dx - nib.c * dy, nib.a * dy - nib.b * dx) / fabs(nib.a * nib.d - nib.b * nib.c)


cdef inline double width_px(const StrokeParameters* nib, double dx, double dy) noexcept nogil:
    return fmax(nib.min_px, nib.width * hypot(nib.d * dx - nib.c * dy, nib.a * dy - nib.b * dx))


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


cdef double corner(const StrokeParameters* nib, const double* into, const double* out_of) noexcept nogil:
    """How far a segment runs past a sharp corner and the next starts late, so that they tile it."""
    cdef double first[2]
    cdef double second[2]
    cdef double shortest = fmin(heading(into, first), heading(out_of, second))
    cdef double cosine = first[0] * second[0] + first[1] * second[1]
    cdef double width = width_px(nib, first[0], first[1])
    if cosine > SHARP or shortest < 2 * width:
        return 0
    return CORNER_REACH * width * sqrt(fmin(1, (1 - cosine) / fmax(1 + cosine, 1e-9)))


cdef Py_ssize_t route_one(
    const double* xy, Py_ssize_t count, const StrokeParameters* nib, const double* sums, Vertex* out
) noexcept nogil:
    cdef double unit[2]
    cdef double length, scale, early, late = 0, closing = 0, along = nib.phase, area = 0, width
    cdef Py_ssize_t index, n = 0
    cdef const double* end = xy + 2 * count - 2
    cdef bint closed = count > 3 and xy[0] == end[0] and xy[1] == end[1]
    if closed:
        late = closing = corner(nib, end - 2, xy)
    for index in range(count - 1):
        length = heading(xy, unit)
        scale, width = user_per_px(nib, unit[0], unit[1]), width_px(nib, unit[0], unit[1])
        early = late
        if index < count - 2:
            late = corner(nib, xy, xy + 2)
        else:
            late = closing if closed else nib.cap / scale
        if index == 0:
            if not closed:
                early = -nib.cap / scale
            along += early * scale
            # Counting from the page's origin lets collinear pieces carry on each other's rhythm.
            area = (xy[0] * unit[0] + xy[1] * unit[1] + early) * width
        if index and early:
            n += 1  # the end of the segment before stays, as a jump
        out[n] = Vertex(xy[0] + early * unit[0], xy[1] + early * unit[1], along, area, width)
        length += late - early
        area += (inked(nib, sums, along + length * scale) - inked(nib, sums, along)) / scale * width
        along += length * scale
        n += 1
        out[n] = Vertex(xy[2] + late * unit[0], xy[3] + late * unit[1], along, area, 0)
        xy += 2
    return n + 1


def route(
    double[:, ::1] xy, const Py_ssize_t[::1] starts, const Py_ssize_t[::1] nib_of,
    const double[:, ::1] nibs, const double[::1] dash_sums,
):
    """(vertices, runs) for the polylines in `xy`, which it overwrites. Both are float64 rows."""
    if nibs.shape[1] * 8 != sizeof(StrokeParameters) or starts.shape[0] != nib_of.shape[0] + 1:
        raise ValueError("the tables do not match")
    vertex_rows = np.empty((2 * xy.shape[0] + nib_of.shape[0] + 1, sizeof(Vertex) // 8))
    run_rows = np.empty((nib_of.shape[0] + 1, sizeof(Run) // 8))
    cdef double[:, ::1] vertex_view = vertex_rows, run_view = run_rows
    cdef Vertex* vertices = <Vertex*>&vertex_view[0, 0]
    cdef Run* runs = <Run*>&run_view[0, 0]
    cdef Py_ssize_t index, count, at, used = 0, kept = 0
    cdef const StrokeParameters* nib
    cdef double* points
    cdef double dot[4]
    cdef double top, bottom
    with nogil:
        for index in range(nib_of.shape[0]):
            nib = <const StrokeParameters*>&nibs[nib_of[index], 0]
            points, count = &xy[starts[index], 0], starts[index + 1] - starts[index]
            if count < 2:
                continue
            count = thin_out(points, count, 0 if nib.dash_count else fmax(0.75, 0.5 * width_px(nib, 1, 0)))
            if count < 2:
                if not nib.cap:
                    continue
                dot[0], dot[1], dot[2], dot[3] = points[0], points[1], points[0] + 1e-3, points[1]
                points, count = dot, 2  # no length, but its caps make a dot
            count = route_one(points, count, nib, &dash_sums[0], vertices + used)
            top, bottom = INFINITY, -INFINITY
            for at in range(used, used + count):
                top, bottom = fmin(top, vertices[at].y), fmax(bottom, vertices[at].y)
            runs[kept] = Run(used, used + count - 1, nib_of[index], top, bottom)
            used += count
            kept += 1
    return vertex_rows[:used].copy(), run_rows[:kept]
