"""Paths in Skia's own stored form, which it reads in one call; and the parts too fine for it to draw."""

from array import array

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t
from libc.string cimport memset

cdef enum:
    FORMAT_VERSION = 5
    HEADER_BYTES = 16


def serialized(bytes verbs, const double[::1] points, tuple matrix, bint even_odd):
    """The path after `matrix`. Skia keeps single precision, so the matrix is applied here in double."""
    cdef double a, b, c, d, e, f
    a, b, c, d, e, f = matrix
    cdef Py_ssize_t i, wanted = 0, count = points.shape[0] // 2, steps = len(verbs)
    cdef Py_ssize_t size = HEADER_BYTES + 8 * count + (steps + 3) // 4 * 4
    cdef const char* letters = verbs
    cdef bytes result = PyBytes_FromStringAndSize(NULL, size)
    cdef char* raw = PyBytes_AS_STRING(result)
    cdef int32_t* header = <int32_t*>raw
    cdef float* xy = <float*>(raw + HEADER_BYTES)
    cdef char* codes = raw + HEADER_BYTES + 8 * count
    memset(raw + size - 4, 0, 4)
    header[0], header[1], header[2], header[3] = FORMAT_VERSION | (even_odd << 8), count, 0, steps
    for i in range(count):
        xy[2 * i] = <float>(a * points[2 * i] + c * points[2 * i + 1] + e)
        xy[2 * i + 1] = <float>(b * points[2 * i] + d * points[2 * i + 1] + f)
    for i in range(steps):
        if letters[i] == b"Z":
            codes[i] = 5
        elif letters[i] == b"C":
            codes[i] = 4
            wanted += 3
        else:
            codes[i] = letters[i] == b"L"
            wanted += 1
    if wanted != count:
        raise ValueError(f"the path's verbs take {wanted} points, but it has {count}")
    return result


def narrow_box(const double[::1] points, tuple matrix, double most):
    """A box around the points after `matrix`, laid along the chord from the first to the farthest from it.

    Gives its centre, the chord's direction, its length and its breadth; or None unless that is under `most`.
    """
    cdef double a, b, c, d, e, f
    a, b, c, d, e, f = matrix
    cdef Py_ssize_t i, count = points.shape[0] // 2
    cdef double x, y, along, across, cos = 0, sin = 0, back = 0, length = 0, low = 0, high = 0
    for i in range(1, count):
        along, across = points[2 * i] - points[0], points[2 * i + 1] - points[1]
        x, y = a * along + c * across, b * along + d * across
        if x * x + y * y > length:
            cos, sin, length = x, y, x * x + y * y
    if not 0 < length < INFINITY:
        return None
    length = sqrt(length)
    cos, sin = cos / length, sin / length
    for i in range(1, count):
        along, across = points[2 * i] - points[0], points[2 * i + 1] - points[1]
        x, y = a * along + c * across, b * along + d * across
        back, low, high = min(back, cos * x + sin * y), min(low, cos * y - sin * x), max(high, cos * y - sin * x)
        if high - low >= most:
            return None
    along, across = (back + length) / 2, (low + high) / 2
    x = a * points[0] + c * points[1] + e + cos * along - sin * across
    y = b * points[0] + d * points[1] + f + sin * along + cos * across
    return (x, y), (cos, sin), length - back, high - low


def enlarged_contours(
    bytes verbs, const double[::1] points, tuple matrix, double empty, double speck, double lowest
):
    """The points after `matrix`, if any contour of several is too small; or else None.

    One that is under `speck` both ways grows to that size, and any other to the height `lowest`. One that
    is no more than `empty` either way stays.
    """
    cdef double a, b, c, d, e, f
    a, b, c, d, e, f = matrix
    cdef const char* letters = verbs
    cdef Py_ssize_t step, i, first = 0, end = 0, steps = len(verbs), count = points.shape[0] // 2
    cdef double x, y, left, top, right, bottom, across, down
    cdef double[::1] moved = None
    result = None
    for step in range(steps):
        end += 0 if letters[step] == b"Z" else 3 if letters[step] == b"C" else 1
        if step + 1 < steps and letters[step + 1] != b"M":
            continue
        if end > count or end - first == count:
            break
        left, top, right, bottom = INFINITY, INFINITY, -INFINITY, -INFINITY
        for i in range(first, end):
            x, y = a * points[2 * i] + c * points[2 * i + 1], b * points[2 * i] + d * points[2 * i + 1]
            left, top, right, bottom = min(left, x), min(top, y), max(right, x), max(bottom, y)
            if bottom - top >= speck:
                break
        if end - first > 2 and right - left > empty and empty < bottom - top < speck:
            across = max(speck / (right - left), 1)
            down = max((speck if across > 1 else lowest) / (bottom - top), 1)
            if result is None:
                moved = result = array("d", bytes(16 * count))
                for i in range(count):
                    moved[2 * i] = a * points[2 * i] + c * points[2 * i + 1] + e
                    moved[2 * i + 1] = b * points[2 * i] + d * points[2 * i + 1] + f
            for i in range(first, end):
                moved[2 * i] += (moved[2 * i] - e - (left + right) / 2) * (across - 1)
                moved[2 * i + 1] += (moved[2 * i + 1] - f - (top + bottom) / 2) * (down - 1)
        first = end
    return result
