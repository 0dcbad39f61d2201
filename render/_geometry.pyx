"""The geometry that runs once or more for every path: hulls, and points and boxes under a matrix."""

from cpython cimport array


def hull(array.array points not None):
    cdef const double* xy = doubles(points)
    if len(points) < 2:
        return (0.0, 0.0, 0.0, 0.0)
    cdef double left = xy[0], top = xy[1], right = left, bottom = top
    cdef Py_ssize_t at
    for at in range(1, len(points) // 2):
        left, right = min(left, xy[2 * at]), max(right, xy[2 * at])
        top, bottom = min(top, xy[2 * at + 1]), max(bottom, xy[2 * at + 1])
    return (left, top, right, bottom)


def transformed(array.array points not None, matrix):
    cdef double a, b, c, d, e, f
    a, b, c, d, e, f = matrix
    cdef const double* xy = doubles(points)
    cdef array.array result = array.clone(points, len(points), True)
    cdef Py_ssize_t at
    for at in range(len(points) // 2):
        result.data.as_doubles[2 * at] = a * xy[2 * at] + c * xy[2 * at + 1] + e
        result.data.as_doubles[2 * at + 1] = b * xy[2 * at] + d * xy[2 * at + 1] + f
    return result


def map_box(matrix, box):
    cdef double a, b, c, d, e, f, left, top, right, bottom
    a, b, c, d, e, f = matrix
    left, top, right, bottom = box
    return (
        min(a * left, a * right) + min(c * top, c * bottom) + e,
        min(b * left, b * right) + min(d * top, d * bottom) + f,
        max(a * left, a * right) + max(c * top, c * bottom) + e,
        max(b * left, b * right) + max(d * top, d * bottom) + f,
    )


cdef const double* doubles(array.array points) except? NULL:
    if points.ob_descr.typecode != c"d":
        raise TypeError("points must be an array of doubles")
    return points.data.as_doubles
