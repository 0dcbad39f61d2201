"""CCITT Group 4 coding (ITU-T T.6).

Each row becomes the list of columns where its colour changes, found 64 pixels at a time. The coder walks two
such lists and never looks at a pixel. The names a0, a1, a2, b1 and b2 are the standard's.
"""

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc, realloc

from render.writers._words cimport last_top_bits, lowest_bit, store_big, top_bits

# The code words of ITU-T T.4: runs of 0 to 63, then 64 to 1728 in steps of 64.
_WHITE = """
00110101 000111 0111 1000 1011 1100 1110 1111 10011 10100 00111 01000 001000 000011 110100 110101
101010 101011 0100111 0001100 0001000 0010111 0000011 0000100 0101000 0101011 0010011 0100100 0011000
00000010 00000011 00011010 00011011 00010010 00010011 00010100 00010101 00010110 00010111 00101000
00101001 00101010 00101011 00101100 00101101 00000100 00000101 00001010 00001011 01010010 01010011
01010100 01010101 00100100 00100101 01011000 01011001 01011010 01011011 01001010 01001011 00110010
00110011 00110100
11011 10010 010111 0110111 00110110 00110111 01100100 01100101 01101000 01100111 011001100 011001101
011010010 011010011 011010100 011010101 011010110 011010111 011011000 011011001 011011010 011011011
010011000 010011001 010011010 011000 010011011
"""
_BLACK = """
0000110111 010 11 10 011 0011 0010 00011 000101 000100 0000100 0000101 0000111 00000100 00000111
000011000 0000010111 0000011000 0000001000 00001100111 00001101000 00001101100 00000110111 00000101000
00000010111 00000011000 000011001010 000011001011 000011001100 000011001101 000001101000 000001101001
000001101010 000001101011 000011010010 000011010011 000011010100 000011010101 000011010110 000011010111
000001101100 000001101101 000011011010 000011011011 000001010100 000001010101 000001010110 000001010111
000001100100 000001100101 000001010010 000001010011 000000100100 000000110111 000000111000 000000100111
000000101000 000001011000 000001011001 000000101011 000000101100 000001011010 000001100110 000001100111
0000001111 000011001000 000011001001 000001011011 000000110011 000000110100 000000110101 0000001101100
0000001101101 0000001001010 0000001001011 0000001001100 0000001001101 0000001110010 0000001110011
0000001110100 0000001110101 0000001110110 0000001110111 0000001010010 0000001010011 0000001010100
0000001010101 0000001011010 0000001011011 0000001100100 0000001100101
"""
# Runs of 1792 to 2560, the same in both colours.
_LONG = """
00000001000 00000001100 00000001101 000000010010 000000010011 000000010100 000000010101 000000010110
000000010111 000000011100 000000011101 000000011110 000000011111
"""
_VERTICAL = "0000010 000010 010 1 011 000011 0000011"  # a1 - b1 from -3 to 3

cdef enum:
    LONGEST_RUN = 2560
    END_MARKS = 4  # copies of the row's width after its last change, so that the coder needs no bounds

cdef struct Code:
    uint32_t word
    uint32_t length

cdef struct Bits:
    uint8_t* at
    uint64_t pending
    uint32_t count

cdef Code RUNS[2][104]
cdef Code VERTICAL[7]


cdef void read_codes(str text, Code* codes):
    for index, word in enumerate(text.split()):
        codes[index] = Code(int(word, 2), len(word))


read_codes(_WHITE + _LONG, RUNS[0])
read_codes(_BLACK + _LONG, RUNS[1])
read_codes(_VERTICAL, VERTICAL)


cdef inline void put(Bits* bits, uint32_t word, uint32_t length) noexcept nogil:
    """Store eight bytes every time and keep the whole ones, which costs less than a branch."""
    bits.pending = bits.pending << length | word
    bits.count += length
    store_big(bits.at, bits.pending << (64 - bits.count))
    bits.at += bits.count >> 3
    bits.count &= 7


cdef inline void put_run(Bits* bits, const Code* codes, int32_t run) noexcept nogil:
    cdef int32_t part
    while run >= 64:
        part = min(run, <int32_t>LONGEST_RUN) >> 6
        put(bits, codes[63 + part].word, codes[63 + part].length)
        run -= part << 6
    put(bits, codes[run].word, codes[run].length)


cdef inline int32_t* list_bits(uint64_t word, int32_t column, int32_t* changes) noexcept nogil:
    while word:
        changes[0] = column + lowest_bit(word)
        changes += 1
        word &= word - 1
    return changes


cdef void find_changes(const uint8_t* pixels, int32_t columns, int32_t* changes) noexcept nogil:
    cdef int32_t* end = changes
    cdef int32_t column = 0, mark
    cdef uint64_t word, carry = 0
    while column + 64 <= columns:
        word = top_bits(pixels + column)
        end = list_bits(word ^ (word << 1 | carry), column, end)
        carry = word >> 63
        column += 64
    word = last_top_bits(pixels + column, columns - column)
    end = list_bits((word ^ (word << 1 | carry)) & ((<uint64_t>1 << (columns - column)) - 1), column, end)
    for mark in range(END_MARKS):
        end[mark] = columns


cdef Bits code_row(Bits bits, const int32_t* a, const int32_t* b, int32_t columns) noexcept nogil:
    """`a` points at a1 among this row's changes, and `b` at b1 among those of the row above."""
    cdef int32_t a0 = 0, colour = 0
    cdef uint32_t step
    while True:
        step = a[0] - b[0] + 3
        if b[1] < a[0]:
            put(&bits, 0b0001, 4)
            a0 = b[1]
            b += 2
            continue
        if step < 7:
            put(&bits, VERTICAL[step].word, VERTICAL[step].length)
            a0 = a[0]
            a += 1
            b += 1 if (b - 1)[0] <= a0 else -1
            colour ^= 1
        else:
            put(&bits, 0b001, 3)
            put_run(&bits, RUNS[colour], a[0] - a0)
            put_run(&bits, RUNS[colour ^ 1], a[1] - a[0])
            a0 = a[1]
            a += 2
        if a0 == columns:
            return bits
        while b[0] <= a0:
            b += 2


def encode(const uint8_t[:, :] plate):
    """A whole coded block with its end mark. A pixel of 128 or more is black."""
    cdef Py_ssize_t rows = plate.shape[0], columns = plate.shape[1]
    if not 0 < columns < 1 << 28 or (columns > 1 and plate.strides[1] != 1):
        raise ValueError("Group 4 needs contiguous rows")
    # A change costs at most 4 bytes in its own row, and half a byte as a pass in the next.
    cdef Py_ssize_t row, used, row_limit = 5 * columns + 64, capacity = 4 * row_limit
    cdef Py_ssize_t list_length = 1 + columns + END_MARKS
    cdef int32_t* lists = <int32_t*>malloc(2 * list_length * sizeof(int32_t))
    cdef uint8_t* data = <uint8_t*>malloc(capacity)
    cdef uint8_t* grown
    cdef int32_t* above = lists + 1
    cdef int32_t* current = above + list_length
    cdef Bits bits = Bits(data, 0, 0)
    try:
        if lists == NULL or data == NULL:
            raise MemoryError
        with nogil:
            lists[0] = lists[list_length] = -1  # a change before each row, for the coder to step back to
            for row in range(END_MARKS):
                above[row] = columns
            for row in range(rows):
                used = bits.at - data
                if used + row_limit > capacity:
                    capacity *= 2
                    grown = <uint8_t*>realloc(data, capacity)
                    if grown == NULL:
                        raise MemoryError
                    data, bits.at = grown, grown + used
                find_changes(&plate[row, 0], columns, current)
                bits = code_row(bits, current, above, columns)
                above, current = current, above
            put(&bits, 0x001001, 24)
        return data[: bits.at - data + (bits.count > 0)]
    finally:
        free(lists)
        free(data)
