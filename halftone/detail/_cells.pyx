"""The range of levels in each cell of a plate. Callers check the shapes and strides."""

from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy, memset

from halftone.detail.layout cimport CELL, SOLID

cdef enum:
    CHUNK = 128  # pixels of a row that are taken at once


cdef inline bint is_flat(const uint8_t** rows, Py_ssize_t x) noexcept nogil:
    cdef uint64_t same = rows[0][x] * <uint64_t>0x0101010101010101, differs = 0, word
    cdef int row, at
    for row in range(CELL):
        for at in range(CHUNK // 8):
            memcpy(&word, rows[row] + x + 8 * at, 8)
            differs |= word ^ same
    return not differs


cdef inline void pool_chunk(
    const uint8_t** rows, Py_ssize_t x, int count, uint8_t* low, uint8_t* high, uint8_t* tint
) noexcept nogil:
    cdef uint8_t lows[CHUNK]
    cdef uint8_t highs[CHUNK]
    cdef uint8_t tints[CHUNK]  # one too high, so that solid wraps round to nothing
    cdef uint8_t a, b, c, d
    cdef const uint8_t* first = rows[0] + x
    cdef const uint8_t* second = rows[1] + x
    cdef const uint8_t* third = rows[2] + x
    cdef const uint8_t* fourth = rows[3] + x
    cdef int at, cells = (count + CELL - 1) // CELL
    for at in range(count):
        a, b, c, d = first[at], second[at], third[at], fourth[at]
        lows[at], highs[at] = least(a, b, c, d), most(a, b, c, d)
        tints[at] = most(a + 1, b + 1, c + 1, d + 1)
    for at in range(count, CELL * cells):
        lows[at], highs[at], tints[at] = SOLID, 0, 0
    for at in range(cells):
        low[at] = least(lows[4 * at], lows[4 * at + 1], lows[4 * at + 2], lows[4 * at + 3])
    for at in range(cells):
        high[at] = most(highs[4 * at], highs[4 * at + 1], highs[4 * at + 2], highs[4 * at + 3])
    for at in range(cells):
        a = most(tints[4 * at], tints[4 * at + 1], tints[4 * at + 2], tints[4 * at + 3])
        tint[at] = a - (a > 0)


cdef inline uint8_t least(uint8_t a, uint8_t b, uint8_t c, uint8_t d) noexcept nogil:
    a, c = min(a, b), min(c, d)
    return min(a, c)


cdef inline uint8_t most(uint8_t a, uint8_t b, uint8_t c, uint8_t d) noexcept nogil:
    a, c = max(a, b), max(c, d)
    return max(a, c)


def pool(const uint8_t[:, :] plate, uint8_t[:, :, ::1] cells):
    """Fill `cells` with each cell's lowest level, its highest, and its highest short of solid."""
    cdef Py_ssize_t columns = plate.shape[1], y, x, chunk
    cdef const uint8_t* rows[CELL]
    cdef uint8_t* low
    cdef uint8_t* high
    cdef uint8_t* tint
    cdef uint8_t level
    cdef int row
    with nogil:
        for y in range(cells.shape[1]):
            for row in range(CELL):
                rows[row] = &plate[min(CELL * y + row, plate.shape[0] - 1), 0]
            for chunk in range((columns + CHUNK - 1) // CHUNK):
                x = chunk * CHUNK
                low, high, tint = &cells[0, y, x // CELL], &cells[1, y, x // CELL], &cells[2, y, x // CELL]
                if x + CHUNK > columns:
                    pool_chunk(rows, x, columns - x, low, high, tint)
                elif is_flat(rows, x):
                    level = rows[0][x]
                    memset(low, level, CHUNK // CELL)
                    memset(high, level, CHUNK // CELL)
                    memset(tint, 0 if level == SOLID else level, CHUNK // CELL)
                else:
                    pool_chunk(rows, x, CHUNK, low, high, tint)
