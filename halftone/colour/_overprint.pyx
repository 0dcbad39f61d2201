"""Plates to pixels through a 4-D table. Callers check the shapes and strides with halftone.arrays."""

from libc.stdint cimport uint8_t

cdef enum:
    PITCH = 17
    NODES = 16
    STRIDE_BITS = 16

NODES_PER_INK = NODES


cdef inline void order(int *larger, int *smaller) noexcept nogil:
    larger[0], smaller[0] = max(larger[0], smaller[0]), min(larger[0], smaller[0])


cdef inline void look_up(
    const uint8_t *node, const uint8_t *inks, Py_ssize_t apart, uint8_t *rgb
) noexcept nogil:
    """Weigh five nodes, on the walk that crosses the cell along the fullest ink first."""
    cdef int steps[5]
    cdef int sums[3]
    cdef int ink, channel, cell, fraction, stride = 3, before = PITCH
    for ink in range(3, -1, -1):
        cell = min(inks[ink * apart] // PITCH, NODES - 2)
        node += cell * stride
        steps[ink] = (inks[ink * apart] - cell * PITCH) << STRIDE_BITS | stride
        stride *= NODES
    order(&steps[0], &steps[1])
    order(&steps[2], &steps[3])
    order(&steps[0], &steps[2])
    order(&steps[1], &steps[3])
    order(&steps[1], &steps[2])
    steps[4] = 0
    sums[0] = sums[1] = sums[2] = PITCH // 2
    for ink in range(5):
        fraction = steps[ink] >> STRIDE_BITS
        for channel in range(3):
            sums[channel] += (before - fraction) * node[channel]
        node += steps[ink] & ((1 << STRIDE_BITS) - 1)
        before = fraction
    for channel in range(3):
        rgb[channel] = <unsigned>sums[channel] // PITCH


def overprint(const uint8_t[:, :, :, :, ::1] table, const uint8_t[:, :, :] plates, uint8_t[:, :, ::1] pixels):
    cdef Py_ssize_t x, y
    with nogil:
        for y in range(plates.shape[1]):
            for x in range(plates.shape[2]):
                look_up(&table[0, 0, 0, 0, 0], &plates[0, y, x], plates.strides[0], &pixels[y, x, 0])
