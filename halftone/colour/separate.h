/* One row of pixels to one row of each plate. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "../compiler.h"

enum { TETRAHEDRAL, PRISM, TRILINEAR };
enum { BLOCK = 16, STRIDE_BITS = 16, STRIDE_MASK = (1 << STRIDE_BITS) - 1, BLACK_SHIFT = 24 };

typedef struct {
    const uint32_t *nodes;  /* C, M, Y and K from the low byte up */
    uint32_t offset[3][256]; /* of the near node, by channel and level */
    uint32_t step[3][256];   /* the fraction of 256, above the stride to the far node */
    uint32_t start[256];     /* of the table, by kind */
    uint8_t black_neutrals[256];
    int interpolation;
} Lookup;

/* Four 16-bit lanes, so that one multiplication weighs all four inks. */
INLINE uint64_t spread(uint64_t node) { return (node | node << 24) & 0x00ff00ff00ff00ffu; }

INLINE uint32_t tetrahedral(const uint32_t *node, uint32_t x, uint32_t y, uint32_t z)
{
    uint32_t hi = LARGER(LARGER(x, y), z), lo = SMALLER(SMALLER(x, y), z), mid = x + y + z - hi - lo;
    const uint32_t *second = node + (hi & STRIDE_MASK);
    const uint32_t *third = second + (mid & STRIDE_MASK);
    const uint32_t *last = third + (lo & STRIDE_MASK);
    hi >>= STRIDE_BITS, mid >>= STRIDE_BITS, lo >>= STRIDE_BITS;
    uint64_t sum = spread(*node) * (256 - hi) + spread(*second) * (hi - mid) + spread(*third) * (mid - lo)
                   + spread(*last) * lo + 0x0080008000800080u;
    sum = sum >> 8 & 0x00ff00ff00ff00ffu;
    return (uint32_t)(sum | sum >> 24);
}

/* Across green and blue, in lanes of weight 256. */
INLINE uint64_t triangle(const uint32_t *node, uint32_t y, uint32_t z)
{
    uint32_t hi = LARGER(y, z), lo = SMALLER(y, z);
    const uint32_t *second = node + (hi & STRIDE_MASK);
    const uint32_t *last = second + (lo & STRIDE_MASK);
    hi >>= STRIDE_BITS, lo >>= STRIDE_BITS;
    return spread(*node) * (256 - hi) + spread(*second) * (hi - lo) + spread(*last) * lo;
}

INLINE uint64_t edge(const uint32_t *node, uint32_t z)
{
    return spread(*node) * (256 - (z >> STRIDE_BITS)) + spread(node[z & STRIDE_MASK]) * (z >> STRIDE_BITS);
}

/* Further weights overflow 16 bits, so the lanes go on as two pairs of 32. */
INLINE uint32_t weigh(const uint64_t *lanes, const uint32_t *weights, int count, int bits)
{
    const uint64_t pair = 0x0000ffff0000ffffu, bytes = 0x000000ff000000ffu;
    uint64_t even = (uint64_t)0x100000001u << (bits - 1), odd = even;
    for (int i = 0; i < count; i++) {
        even += (lanes[i] & pair) * weights[i];
        odd += (lanes[i] >> 16 & pair) * weights[i];
    }
    uint64_t sum = (even >> bits & bytes) | (odd >> bits & bytes) << 16;
    return (uint32_t)(sum | sum >> 24);
}

INLINE uint32_t prism(const uint32_t *node, uint32_t x, uint32_t y, uint32_t z)
{
    uint64_t lanes[2] = {triangle(node, y, z), triangle(node + (x & STRIDE_MASK), y, z)};
    uint32_t weights[2] = {256 - (x >> STRIDE_BITS), x >> STRIDE_BITS};
    return weigh(lanes, weights, 2, 16);
}

INLINE uint32_t trilinear(const uint32_t *node, uint32_t x, uint32_t y, uint32_t z)
{
    const uint32_t *far_node = node + (x & STRIDE_MASK);
    uint32_t across = y & STRIDE_MASK;
    uint64_t lanes[4] = {edge(node, z), edge(node + across, z),
                         edge(far_node, z), edge(far_node + across, z)};
    x >>= STRIDE_BITS, y >>= STRIDE_BITS;
    uint32_t weights[4] = {(256 - x) * (256 - y), (256 - x) * y, x * (256 - y), x * y};
    return weigh(lanes, weights, 4, 24);
}

INLINE uint32_t inks_of(const Lookup *lookup, const uint8_t *pixel, unsigned kind, int interpolation)
{
    unsigned r = pixel[0], g = pixel[1], b = pixel[2];
    if (lookup->black_neutrals[kind] && r == g && g == b)
        return (255 - g) << BLACK_SHIFT;
    const uint32_t *node = lookup->nodes + lookup->start[kind] + lookup->offset[0][r] + lookup->offset[1][g]
                           + lookup->offset[2][b];
    uint32_t x = lookup->step[0][r], y = lookup->step[1][g], z = lookup->step[2][b];
    if (interpolation == TETRAHEDRAL)
        return tetrahedral(node, x, y, z);
    return interpolation == PRISM ? prism(node, x, y, z) : trilinear(node, x, y, z);
}

/* Whether a block of items, each of `size` bytes, and the item after it are all the same. */
INLINE int block_repeats(const uint8_t *items, int size)
{
    uint64_t differences = 0, here, next;
    for (int at = 0; at < BLOCK * size; at += 8) {
        memcpy(&here, items + at, 8);
        memcpy(&next, items + at + size, 8);
        differences |= here ^ next;
    }
    return differences == 0;
}

/* Where the whole blocks that repeat pixel x end. The last pixel is never compared: it may lack its X. */
INLINE ptrdiff_t run_end(const uint8_t *pixels, int size, const uint8_t *kinds, ptrdiff_t x,
                         ptrdiff_t columns)
{
    while (x + BLOCK + 1 < columns && block_repeats(pixels + x * size, size)
           && (!kinds || block_repeats(kinds + x, 1)))
        x += BLOCK;
    return x;
}

INLINE void look_up_runs(const Lookup *lookup, const uint8_t *pixels, int size, const uint8_t *kinds,
                         ptrdiff_t columns, uint8_t *plates, ptrdiff_t plate_stride, int interpolation)
{
    uint64_t known = UINT64_MAX;
    uint32_t inks = 0;
    for (ptrdiff_t x = 0; x < columns;) {
        ptrdiff_t end = run_end(pixels, size, kinds, x, columns);
        if (end > x) {
            uint32_t run = inks_of(lookup, pixels + x * size, kinds ? kinds[x] : 0, interpolation);
            for (int ink = 0; ink < 4; ink++)
                memset(plates + ink * plate_stride + x, (uint8_t)(run >> 8 * ink), (size_t)(end - x));
        }
        x = end;
        for (end = SMALLER(x + BLOCK, columns); x < end; x++) {
            const uint8_t *pixel = pixels + x * size;
            uint32_t kind = kinds ? kinds[x] : 0;
            uint32_t key = pixel[0] | pixel[1] << 8 | pixel[2] << 16 | kind << 24;
            if (key != known)
                known = key, inks = inks_of(lookup, pixel, kind, interpolation);
            for (int ink = 0; ink < 4; ink++)
                plates[ink * plate_stride + x] = (uint8_t)(inks >> 8 * ink);
        }
    }
}

CLONED void look_up_row(const Lookup *lookup, const uint8_t *pixels, int size, const uint8_t *kinds,
                        ptrdiff_t columns, uint8_t *plates, ptrdiff_t plate_stride)
{
    /* Constant arguments give the usual cases loops of their own. */
    if (lookup->interpolation != TETRAHEDRAL)
        look_up_runs(lookup, pixels, size, kinds, columns, plates, plate_stride, lookup->interpolation);
    else if (size == 3)
        look_up_runs(lookup, pixels, 3, kinds, columns, plates, plate_stride, TETRAHEDRAL);
    else if (kinds)
        look_up_runs(lookup, pixels, 4, kinds, columns, plates, plate_stride, TETRAHEDRAL);
    else
        look_up_runs(lookup, pixels, 4, NULL, columns, plates, plate_stride, TETRAHEDRAL);
}

/* The Rec. 601 weights in 256ths. They sum to 256, so a grey keeps its level. */
INLINE void darkness(const uint8_t *pixels, int size, ptrdiff_t columns, uint8_t *plate)
{
    for (ptrdiff_t x = 0; x < columns; x++) {
        const uint8_t *pixel = pixels + x * size;
        plate[x] = (uint8_t)~((uint16_t)(77 * pixel[0] + 150 * pixel[1] + 29 * pixel[2] + 128) >> 8);
    }
}

CLONED void darkness_row(const uint8_t *pixels, int size, ptrdiff_t columns, uint8_t *plate)
{
    if (size == 1)
        for (ptrdiff_t x = 0; x < columns; x++)
            plate[x] = (uint8_t)~pixels[x];
    else if (size == 3)
        darkness(pixels, 3, columns, plate);
    else
        darkness(pixels, 4, columns, plate);
}
