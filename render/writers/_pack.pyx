"""One byte a pixel to packed rows."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from render.writers._words cimport pack_row


cdef void pack_pairs(const uint8_t* pixels, Py_ssize_t columns, uint8_t* packed) noexcept nogil:
    cdef Py_ssize_t at, whole = columns // 4
    for at in range(whole):
        packed[at] = (
            (pixels[4 * at] & 0xC0)
            | (pixels[4 * at + 1] >> 2 & 0x30)
            | (pixels[4 * at + 2] >> 4 & 0x0C)
            | pixels[4 * at + 3] >> 6
        )
    if columns % 4:
        packed[whole] = 0
        for at in range(columns % 4):
            packed[whole] |= (pixels[4 * whole + at] & 0xC0) >> (2 * at)


def pack(const uint8_t[:, :] plate, int bits, bint png=False):
    """The top 1, 2 or 8 bits of each pixel, leftmost highest, each row padded to whole bytes.

    With `png`, ink is 0 and each row starts with the byte that means no filter.
    """
    cdef Py_ssize_t rows = plate.shape[0], columns = plate.shape[1], row, at
    cdef Py_ssize_t length = (columns * bits + 7) // 8
    if bits not in (1, 2, 8) or columns == 0 or (columns > 1 and plate.strides[1] != 1):
        raise ValueError("packing needs contiguous rows, and 1, 2 or 8 bits")
    result = PyBytes_FromStringAndSize(NULL, rows * (length + png))
    cdef uint8_t* packed = <uint8_t*>PyBytes_AS_STRING(result)
    with nogil:
        for row in range(rows):
            if png:
                packed[0] = 0
                packed += 1
            if bits == 1:
                pack_row(&plate[row, 0], columns, packed)
            elif bits == 2:
                pack_pairs(&plate[row, 0], columns, packed)
            else:
                memcpy(packed, &plate[row, 0], columns)
            if png:
                for at in range(length):
                    packed[at] = ~packed[at]
            packed += length
    return result
