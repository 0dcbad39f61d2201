"""Pixels to plates. Callers check the shapes and strides with halftone.arrays."""

from libc.stdint cimport uint32_t, uint8_t
from libc.string cimport memcpy


cdef extern from "separate.h" nogil:
    enum: STRIDE_BITS

    ctypedef struct Lookup:
        const uint32_t *nodes
        uint32_t offset[3][256]
        uint32_t step[3][256]
        uint32_t start[256]
        uint8_t black_neutrals[256]
        int interpolation

    void look_up_row(const Lookup *, const uint8_t *, int, const uint8_t *, Py_ssize_t, uint8_t *, Py_ssize_t)
    void darkness_row(const uint8_t *, int, Py_ssize_t, uint8_t *)


cdef class Interpolator:
    """Tables on one grid, and which of them each kind of pixel goes through."""

    cdef Lookup lookup
    cdef const uint32_t[:, :, :, ::1] nodes

    def __init__(
        self,
        const uint32_t[:, :, :, ::1] nodes,
        const uint32_t[:, ::1] cells,
        const uint32_t[:, ::1] fractions,
        const uint8_t[::1] table_of_kind,
        const uint8_t[::1] black_neutrals,
        int interpolation,
    ):
        cdef uint32_t stride = 1
        cdef int channel, level, kind
        self.nodes = nodes
        self.lookup.nodes = &nodes[0, 0, 0, 0]
        self.lookup.interpolation = interpolation
        for channel in range(2, -1, -1):
            for level in range(256):
                self.lookup.offset[channel][level] = cells[channel, level] * stride
                self.lookup.step[channel][level] = fractions[channel, level] << STRIDE_BITS | stride
            stride *= nodes.shape[channel + 1]
        for kind in range(256):
            self.lookup.start[kind] = table_of_kind[kind] * stride
            self.lookup.black_neutrals[kind] = black_neutrals[kind]

    def apply(self, const uint8_t[:, :, :] pixels, const uint8_t[:, :] kinds, uint8_t[:, :, :] plates):
        cdef Py_ssize_t y
        cdef bint has_kinds = kinds is not None
        cdef int size = 4 if pixels.strides[1] == 4 else 3
        with nogil:
            for y in range(pixels.shape[0]):
                look_up_row(
                    &self.lookup, &pixels[y, 0, 0], size, &kinds[y, 0] if has_kinds else NULL,
                    pixels.shape[1], &plates[0, y, 0], plates.strides[0],
                )


def darkness(const uint8_t[:, :, :] pixels, uint8_t[:, :] plate):
    cdef Py_ssize_t y
    cdef int size = 1 if pixels.shape[2] == 1 else pixels.strides[1]
    with nogil:
        for y in range(pixels.shape[0]):
            darkness_row(&pixels[y, 0, 0], size, pixels.shape[1], &plate[y, 0])


def complement(const uint8_t[:, :, :] pixels, uint8_t[:, :, :] plates):
    """255 less each of R, G and B, from pixels of four bytes."""
    cdef Py_ssize_t y, channel
    with nogil:
        for y in range(pixels.shape[0]):
            for channel in range(3):
                complement_row(&pixels[y, 0, 0], channel, pixels.shape[1], &plates[channel, y, 0])


cdef void complement_row(const uint8_t* pixels, int channel, Py_ssize_t count, uint8_t* out) noexcept nogil:
    """Shifting whole words is a loop that compilers vectorize, which picking every fourth byte is not."""
    cdef uint32_t word = 0
    cdef Py_ssize_t x
    (<uint8_t*>&word)[channel] = 1
    cdef int shift = 0 if word == 1 else 8 if word == 1 << 8 else 16 if word == 1 << 16 else 24
    for x in range(count):
        memcpy(&word, pixels + 4 * x, 4)
        out[x] = <uint8_t>~(word >> shift)
