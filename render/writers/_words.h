/* Sixty-four pixels at a time: SSE2 where the compiler has it, and plain C that gives the same bits. */
#ifndef LINEFIX_WORDS_H
#define LINEFIX_WORDS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if (defined(__SSE2__) || defined(_M_X64)) && !defined(LINEFIX_PORTABLE)
#define WORDS_SSE2
#include <emmintrin.h>
#endif

#ifdef _MSC_VER
#include <intrin.h>
#include <stdlib.h>
#define swap_bytes _byteswap_uint64
static inline int lowest_bit(uint64_t word) {
    unsigned long index;
    _BitScanForward64(&index, word);
    return (int)index;
}
#else
#define swap_bytes __builtin_bswap64
#define lowest_bit __builtin_ctzll
#endif

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define as_little(word) swap_bytes(word)
#else
#define as_little(word) (word)
#endif

static inline uint64_t load_little(const uint8_t *from) {
    uint64_t word;
    memcpy(&word, from, 8);
    return as_little(word);
}

static inline void store_little(uint8_t *to, uint64_t word) {
    word = as_little(word);
    memcpy(to, &word, 8);
}

static inline void store_big(uint8_t *to, uint64_t word) { store_little(to, swap_bytes(word)); }

/* Bit n of the result is the top bit of pixel n. */
static inline uint64_t top_bits(const uint8_t *pixels) {
    uint64_t word = 0;
#ifdef WORDS_SSE2
    for (int at = 0; at < 64; at += 16)
        word |= (uint64_t)(unsigned)_mm_movemask_epi8(_mm_loadu_si128((const __m128i *)(pixels + at))) << at;
#else
    for (int at = 0; at < 64; at += 8)
        word |= ((load_little(pixels + at) & 0x8080808080808080u) * 0x0002040810204081u >> 56) << at;
#endif
    return word;
}

/* The same for the fewer than 64 pixels that end a row. */
static inline uint64_t last_top_bits(const uint8_t *pixels, ptrdiff_t count) {
    uint8_t padded[64] = {0};
    memcpy(padded, pixels, (size_t)count);
    return top_bits(padded);
}

static inline uint64_t reverse_each_byte(uint64_t word) {
    word = (word & 0x0f0f0f0f0f0f0f0fu) << 4 | (word >> 4 & 0x0f0f0f0f0f0f0f0fu);
    word = (word & 0x3333333333333333u) << 2 | (word >> 2 & 0x3333333333333333u);
    return (word & 0x5555555555555555u) << 1 | (word >> 1 & 0x5555555555555555u);
}

/* One bit a pixel, leftmost highest, in exactly (columns + 7) / 8 bytes. */
static inline void pack_row(const uint8_t *pixels, ptrdiff_t columns, uint8_t *packed) {
    uint8_t last[8];
    for (; columns >= 64; columns -= 64, pixels += 64, packed += 8)
        store_little(packed, reverse_each_byte(top_bits(pixels)));
    store_little(last, reverse_each_byte(last_top_bits(pixels, columns)));
    memcpy(packed, last, (size_t)(columns + 7) / 8);
}

#endif
