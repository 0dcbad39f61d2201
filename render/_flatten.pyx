"""Paths as polylines, and quick measures of them."""

import numpy as np

from libc.math cimport INFINITY, M_PI, atan2, ceil, fabs, fmax, fmin, hypot, sqrt

cdef enum:
    MAX_CHORDS = 2048  # to a curve, however large it is

cdef struct Affine:
    double a, b, c, d, e, f


cdef Affine affine(tuple matrix):
    cdef Affine m
    m.a, m.b, m.c, m.d, m.e, m.f = matrix
    return m


cdef inline void place(const Affine* m, const double* point, double* out) noexcept nogil:
    out[0] = m.a * point[0] + m.c * point[1] + m.e
    out[1] = m.b * point[0] + m.d * point[1] + m.f


cdef int check(bytes verbs, Py_ssize_t values) except -1:
    cdef Py_ssize_t needed = 0
    cdef unsigned char verb
    for verb in verbs:
        needed += 6 if verb == b"C" else 0 if verb == b"Z" else 2
    if needed != values or (verbs and verbs[0] != ord("M")):
        raise ValueError("the path's verbs do not match its points")
    return 0


cdef inline int chords(const double* p, double tolerance) noexcept nogil:
    """How many chords stay within `tolerance` of a cubic, by its second differences."""
    cdef double bend = fmax(
        hypot(p[0] - 2 * p[2] + p[4], p[1] - 2 * p[3] + p[5]),
        hypot(p[2] - 2 * p[4] + p[6], p[3] - 2 * p[5] + p[7]),
    )
    return <int>fmax(1, fmin(MAX_CHORDS, ceil(sqrt(0.75 * bend / tolerance))))


cdef Py_ssize_t trace(
    const unsigned char* verbs, Py_ssize_t count, const double* points, const Affine* m, double tolerance,
    double* xy, Py_ssize_t* starts,
) noexcept nogil:
    """Write the polylines, or only count their vertices if `xy` is NULL."""
    cdef double p[8]
    cdef double first[2]
    cdef double t, u
    cdef Py_ssize_t index, n = 0
    cdef int piece, pieces, axis
    p[6] = p[7] = first[0] = first[1] = 0
    for index in range(count):
        if verbs[index] == b"C":
            p[0], p[1] = p[6], p[7]
            for piece in range(3):
                place(m, points + 2 * piece, p + 2 + 2 * piece)
            points += 6
            pieces = chords(p, tolerance)
            if xy:
                for piece in range(1, pieces):
                    t = piece / <double>pieces
                    u = 1 - t
                    for axis in range(2):
                        xy[2 * (n + piece - 1) + axis] = (
                            u * u * (u * p[axis] + 3 * t * p[2 + axis])
                            + t * t * (3 * u * p[4 + axis] + t * p[6 + axis])
                        )
            n += pieces - 1
        elif verbs[index] == b"Z":
            p[6], p[7] = first[0], first[1]
        else:
            place(m, points, p + 6)
            points += 2
            if verbs[index] == b"M":
                first[0], first[1] = p[6], p[7]
                if xy:
                    starts[0] = n
                    starts += 1
        if xy:
            xy[2 * n], xy[2 * n + 1] = p[6], p[7]
        n += 1
    if xy:
        starts[0] = n
    return n


def flatten(bytes verbs, const double[::1] points, tuple matrix, double tolerance):
    """The path after `matrix`, as polylines within `tolerance` of it.

    Gives the vertices, (n, 2) float64, and where each subpath starts, with n at the end.
    A closed subpath ends on its first vertex.
    """
    check(verbs, points.shape[0])
    if not verbs:
        return np.empty((0, 2)), np.zeros(1, np.intp)
    cdef Affine m = affine(matrix)
    vertices = np.empty((trace(verbs, len(verbs), &points[0], &m, tolerance, NULL, NULL), 2))
    offsets = np.empty(verbs.count(b"M") + 1, np.intp)
    cdef double[:, ::1] xy = vertices
    cdef Py_ssize_t[::1] starts = offsets
    trace(verbs, len(verbs), &points[0], &m, tolerance, &xy[0, 0], &starts[0])
    return vertices, offsets


def measure(bytes verbs, const double[::1] points, tuple matrix):
    """(hull, angle, stretch) of the path after `matrix`, or None if it has no length.

    The angle is in degrees from 0 to 180, or None unless all segments are parallel. The stretch is
    the least by which the matrix lengthens any side of the control polygon.
    """
    check(verbs, points.shape[0])
    cdef Affine m = affine(matrix)
    cdef double left = INFINITY, top = INFINITY, right = -INFINITY, bottom = -INFINITY
    cdef double stretch = INFINITY, ux = 0, uy = 0, dx, dy, px, py, length
    cdef double at[2]
    cdef const double* point
    cdef const double* before = NULL
    cdef const double* first = NULL
    cdef Py_ssize_t used = 0
    cdef bint straight = True
    cdef unsigned char verb
    for verb in verbs:
        for _ in range(3 if verb == b"C" else 1):
            if verb == b"Z":
                point = first
            else:
                point = &points[used]
                used += 2
            if verb == b"M":
                first = before = point
            place(&m, point, at)
            left, right = fmin(left, at[0]), fmax(right, at[0])
            top, bottom = fmin(top, at[1]), fmax(bottom, at[1])
            dx, dy = point[0] - before[0], point[1] - before[1]
            before = point
            px, py = m.a * dx + m.c * dy, m.b * dx + m.d * dy
            length = sqrt(px * px + py * py)
            if length > 0:
                if stretch == INFINITY:
                    ux, uy = px / length, py / length
                straight = straight and fabs(px * uy - py * ux) <= 0.004 * length
                stretch = fmin(stretch, length / sqrt(dx * dx + dy * dy))
    if not 0 < stretch < INFINITY:
        return None
    angle = (atan2(uy, ux) * 180 / M_PI + 180) % 180 if straight else None
    return (left, top, right, bottom), angle, stretch
