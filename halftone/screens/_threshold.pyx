"""Screening against a tile of thresholds. Callers check the shapes and strides with halftone.arrays."""

from libc.stdint cimport int16_t, uint8_t


cdef inline bint is_blank(const uint8_t *levels, Py_ssize_t count) noexcept nogil:
    cdef uint8_t any_ink = 0
    cdef Py_ssize_t x
    for x in range(count):
        any_ink |= levels[x]
    return any_ink == 0


cdef inline void one_bit(uint8_t *levels, const uint8_t *thresholds, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t x
    for x in range(count):
        levels[x] = 255 if levels[x] > thresholds[x] else 0


cdef inline void two_bits(uint8_t *levels, const uint8_t *thresholds, Py_ssize_t count) noexcept nogil:
    """The dots grow through the tile three times, once for each step between output levels."""
    cdef Py_ssize_t x
    cdef int16_t excess
    for x in range(count):
        excess = 3 * levels[x] - thresholds[x]
        levels[x] = 255 if excess > 510 else 170 if excess > 255 else 85 if excess > 0 else 0


def threshold(uint8_t[:, :] plate, Py_ssize_t top_px, const uint8_t[:, ::1] tile, int bits):
    cdef Py_ssize_t columns = plate.shape[1], x, y, count
    cdef const uint8_t *thresholds
    cdef uint8_t *levels
    with nogil:
        for y in range(plate.shape[0]):
            thresholds = &tile[(top_px + y) % tile.shape[0], 0]
            x = 0
            while x < columns:
                levels = &plate[y, x]
                count = min(tile.shape[1], columns - x)
                x += count
                # Bare paper is only read, which halves the traffic to memory.
                if is_blank(levels, count):
                    continue
                if bits == 1:
                    one_bit(levels, thresholds, count)
                else:
                    two_bits(levels, thresholds, count)
