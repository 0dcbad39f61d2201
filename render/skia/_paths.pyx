"""Paths in Skia's own stored form, which it reads in one call."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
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
