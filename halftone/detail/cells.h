/* The lowest level in each cell of 4 by 4 pixels, the highest, and the highest short of solid. */
#include <stddef.h>

#include "../compiler.h"

enum { CHUNK = 128, CHUNK_CELLS = CHUNK / 4 };

INLINE uint8_t least_of(uint8_t a, uint8_t b, uint8_t c, uint8_t d)
{
    uint8_t first = SMALLER(a, b), second = SMALLER(c, d);
    return SMALLER(first, second);
}

INLINE uint8_t most_of(uint8_t a, uint8_t b, uint8_t c, uint8_t d)
{
    uint8_t first = LARGER(a, b), second = LARGER(c, d);
    return LARGER(first, second);
}

/* Adding one wraps solid round to nothing. */
INLINE void pool_chunk(const uint8_t *a, const uint8_t *b, const uint8_t *c, const uint8_t *d, int cells,
                       uint8_t *__restrict low, uint8_t *__restrict high, uint8_t *__restrict tint)
{
    uint8_t lows[CHUNK], highs[CHUNK], tints[CHUNK];
    for (int x = 0; x < 4 * cells; x++) {
        lows[x] = least_of(a[x], b[x], c[x], d[x]);
        highs[x] = most_of(a[x], b[x], c[x], d[x]);
        tints[x] = most_of(a[x] + 1, b[x] + 1, c[x] + 1, d[x] + 1);
    }
    for (int at = 0; at < cells; at++) {
        uint8_t above = most_of(tints[4 * at], tints[4 * at + 1], tints[4 * at + 2], tints[4 * at + 3]);
        low[at] = least_of(lows[4 * at], lows[4 * at + 1], lows[4 * at + 2], lows[4 * at + 3]);
        high[at] = most_of(highs[4 * at], highs[4 * at + 1], highs[4 * at + 2], highs[4 * at + 3]);
        tint[at] = LARGER(above, 1) - 1;
    }
}

/* One cell, which the plate's last row or column may cut short. */
INLINE void pool_cell(const uint8_t *pixel, ptrdiff_t row, int rows, int columns, uint8_t *low, uint8_t *high,
                      uint8_t *tint)
{
    uint8_t least = 255, most = 0, above = 1;
    for (int y = 0; y < rows; y++)
        for (int x = 0; x < columns; x++) {
            uint8_t level = pixel[y * row + x], next = level + 1;
            least = SMALLER(least, level), most = LARGER(most, level), above = LARGER(above, next);
        }
    *low = least, *high = most, *tint = above - 1;
}

/* One row of cells, from up to four rows of pixels. */
CLONED void pool_row(const uint8_t *a, ptrdiff_t row, int rows, ptrdiff_t columns, uint8_t *low, uint8_t *high,
                     uint8_t *tint)
{
    const uint8_t *b = a + row * (rows > 1), *c = b + row * (rows > 2), *d = c + row * (rows > 3);
    ptrdiff_t x = 0;
    for (; x + CHUNK <= columns; x += CHUNK)
        pool_chunk(a + x, b + x, c + x, d + x, CHUNK_CELLS, low + x / 4, high + x / 4, tint + x / 4);
    for (; x < columns; x += 4)
        pool_cell(a + x, row, rows, (int)SMALLER(4, columns - x), low + x / 4, high + x / 4, tint + x / 4);
}

/* 0 for a bare row, 1 for one of only paper and solid, and 2 for one with a tint. */
CLONED int survey_row(const uint8_t *levels, ptrdiff_t columns)
{
    uint8_t any = 0, above = 0;
    for (ptrdiff_t x = 0; x < columns; x++) {
        uint8_t next = levels[x] + 1;
        any |= levels[x];
        above |= next;
    }
    return above > 1 ? 2 : any > 0;
}
