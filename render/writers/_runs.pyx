"""The run-length coding of PWG Raster (PWG 5102.4), which Apple Raster shares."""

from libc.stdint cimport uint8_t, uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcmp, memcpy, memset

from render.writers._words cimport load_little, lowest_bit, pack_row

cdef enum:
    LONGEST_RUN = 128
    MOST_REPEATS = 255
    SLACK = 32  # the coder reads and copies whole words, past the end of a row

cdef uint64_t ONES = 0x0101010101010101


cdef inline Py_ssize_t count_same(const uint8_t* line, Py_ssize_t size, Py_ssize_t limit) noexcept nogil:
    """How many pixels of `size` bytes, up to `limit`, equal the first."""
    cdef Py_ssize_t at = 0
    cdef uint64_t change
    if size > 1 and line[0] == line[size] and not memcmp(line, line + size, (limit - 1) * size):
        return limit
    while at < (limit - 1) * size:
        change = load_little(line + at) ^ load_little(line + at + size)
        if change:
            return min((at + (lowest_bit(change) >> 3)) // size + 1, limit)
        at += 8
    return limit


cdef inline Py_ssize_t count_mixed(const uint8_t* line, Py_ssize_t size, Py_ssize_t limit) noexcept nogil:
    """How many pixels, up to `limit`, come before a run that pays: three bytes, or two wider pixels."""
    cdef Py_ssize_t at = 1
    cdef uint64_t word
    while at < limit:
        if size == 1:
            word = load_little(line + at)
            word = (word ^ load_little(line + at + 1)) | (word ^ load_little(line + at + 2))
            word = (word - ONES) & ~word & (ONES << 7)  # marks the first byte that is zero
            if word:
                return min(at + (lowest_bit(word) >> 3), limit)
            at += 8
        elif memcmp(line + size * at, line + size * (at + 1), size):
            at += 1
        else:
            return at
    return limit


cdef inline uint8_t* code_line(
    const uint8_t* line, Py_ssize_t size, Py_ssize_t left, uint8_t* out
) noexcept nogil:
    cdef Py_ssize_t count, limit, at
    while left:
        limit = min(left, <Py_ssize_t>LONGEST_RUN)
        count = count_same(line, size, limit)
        if count > 1:
            out[0] = count - 1
            memcpy(out + 1, line, size)
            out += 1 + size
        else:
            count = count_mixed(line, size, limit)
            out[0] = <uint8_t>(257 - count)  # one pixel alone comes to 0, a run of one
            for at in range(0, count * size, 16):
                memcpy(out + 1 + at, line + at, 16)
            out += 1 + count * size
        line += count * size
        left -= count
    return out


cdef void invert(const uint8_t* pixels, Py_ssize_t columns, uint8_t* line) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(columns):
        line[at] = ~pixels[at]


cdef void interleave(const uint8_t* cyan, Py_ssize_t step, Py_ssize_t columns, uint8_t* line) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(columns):
        line[4 * at] = cyan[at]
        line[4 * at + 1] = cyan[at + step]
        line[4 * at + 2] = cyan[at + 2 * step]
        line[4 * at + 3] = cyan[at + 3 * step]


cdef void interleave_inverted(
    const uint8_t* cyan, Py_ssize_t step, Py_ssize_t columns, uint8_t* line
) noexcept nogil:
    """Most of a page is paper, and the rest mostly black, so like pixels are written eight at a time."""
    cdef Py_ssize_t at = 0, end
    cdef uint64_t word
    while at < columns:
        end = min(at + 8, columns)
        if end - at == 8:
            word = load_little(cyan + at)
            if word == cyan[at] * ONES == load_little(cyan + at + step) == load_little(cyan + at + 2 * step):
                memset(line + 3 * at, ~cyan[at], 24)
                at = end
        while at < end:
            line[3 * at] = ~cyan[at]
            line[3 * at + 1] = ~cyan[at + step]
            line[3 * at + 2] = ~cyan[at + 2 * step]
            at += 1


def encode(const uint8_t[:, :, :] plates, int bits_per_pixel, bint additive):
    """Coded rows from (inks, rows, columns), 255 for ink. In `additive` rows, sGray or sRGB, 255 is light."""
    cdef Py_ssize_t rows = plates.shape[1], columns = plates.shape[2], row
    layouts = (1, 1, False), (8, 1, False), (8, 1, True), (24, 3, True), (32, 4, False)
    if (bits_per_pixel, plates.shape[0], additive) not in layouts:
        raise ValueError("the plates do not suit this type of PWG Raster")
    if columns == 0 or (columns > 1 and plates.strides[2] != 1):
        raise ValueError("PWG Raster needs contiguous rows")
    cdef Py_ssize_t length = (columns * bits_per_pixel + 7) // 8
    lines = bytearray(2 * (length + SLACK))
    cdef uint8_t* line = lines
    cdef uint8_t* above = line + length + SLACK
    # No count byte covers less than one byte of the row.
    cdef uint8_t* data = <uint8_t*>malloc(rows * (2 * length + 1) + SLACK)
    cdef uint8_t* out = data
    cdef uint8_t* repeats = NULL
    if data == NULL:
        raise MemoryError
    try:
        with nogil:
            for row in range(rows):
                if bits_per_pixel == 1:
                    pack_row(&plates[0, row, 0], columns, line)
                elif bits_per_pixel == 8 and additive:
                    invert(&plates[0, row, 0], columns, line)
                elif bits_per_pixel == 8:
                    memcpy(line, &plates[0, row, 0], columns)
                elif bits_per_pixel == 24:
                    interleave_inverted(&plates[0, row, 0], plates.strides[0], columns, line)
                else:
                    interleave(&plates[0, row, 0], plates.strides[0], columns, line)
                if repeats != NULL and repeats[0] < MOST_REPEATS and memcmp(line, above, length) == 0:
                    repeats[0] += 1
                    continue
                repeats = out
                repeats[0] = 0
                if bits_per_pixel == 32:
                    out = code_line(line, 4, columns, out + 1)
                elif bits_per_pixel == 24:
                    out = code_line(line, 3, columns, out + 1)
                else:
                    out = code_line(line, 1, length, out + 1)
                line, above = above, line
        return data[: out - data]
    finally:
        free(data)
