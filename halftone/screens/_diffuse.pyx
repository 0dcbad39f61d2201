"""Error diffusion. Callers check the shapes and strides with halftone.arrays.

Each pixel gathers the errors of its neighbours, in sixteenths, so only the two to its left hold up the
loop. Paper and solid ink stay as they are and hand their errors on, which keeps the weight of fine
texture. A whole block of them drops its errors, so that it can be skipped.
"""

from libc.stdint cimport int16_t, uint8_t, uint32_t
from libc.string cimport memset

cdef enum:
    BLOCK = 48  # whole vectors, and whole periods of the threshold matrix
    PERIOD = 6
    MARGIN = 2
    # Errors stay far below this unless a kind map picks out the pixels of one class.
    LARGEST_CARRY = 16000
    LIGHT_END = 8
    REDUCED_END = 16

MARGIN_PX = MARGIN


cdef struct Weights:
    int left
    int second_left
    int16_t above[4]  # from one column to the left of the pixel to two to its right


cdef inline bint is_bilevel(const uint8_t *levels, int count) noexcept nogil:
    cdef uint8_t tints = 0
    cdef int x
    for x in range(count):
        tints |= <uint8_t>(levels[x] + 1) & 0xFE
    return tints == 0


cdef inline void gather(
    const uint8_t *levels, const int16_t *above, int count, Weights weights, int *wanted
) noexcept nogil:
    """The level and the errors from the row above, in sixteenths, ready to be rounded down."""
    cdef int x
    cdef int16_t carry, most = LARGEST_CARRY, least = -LARGEST_CARRY
    for x in range(count):
        carry = (
            weights.above[0] * above[x - 1] + weights.above[1] * above[x]
            + weights.above[2] * above[x + 1] + weights.above[3] * above[x + 2]
        )
        wanted[x] = <int16_t>(16 * levels[x] + 8 + min(max(carry, least), most))


cdef inline void bilevel_block(
    uint8_t *levels, const int *wanted, int16_t *errors, int count, int left_weight, int second_left_weight
) noexcept nogil:
    """One bit at threshold 127, where no error can pass 128."""
    cdef int x, sixteenths, worth, left = (errors - 1)[0], second_left = (errors - 2)[0]
    for x in range(count):
        sixteenths = wanted[x] + second_left_weight * second_left + left_weight * left
        second_left = left
        if <uint8_t>(levels[x] + 1) < 2:
            left = (sixteenths >> 4) - levels[x]
        else:
            worth = <uint32_t>(128 * 16 - 1 - sixteenths) >> 24  # 255 when the difference is negative
            left = (sixteenths >> 4) - worth
            levels[x] = worth
        errors[x] = left


cdef inline int step(int value, int threshold) noexcept nogil:
    return (threshold - value) >> 31 & 85


cdef inline void ruled_block(
    uint8_t *levels, const int *wanted, int16_t *errors, int count, Weights weights, const int16_t **rules
) noexcept nogil:
    """Each pixel has its own rule: three thresholds and an error correction."""
    cdef int x, value, worth, left = (errors - 1)[0], second_left = (errors - 2)[0]
    cdef const int16_t *rule
    for x in range(count):
        value = (wanted[x] + weights.second_left * second_left + weights.left * left) >> 4
        second_left = left
        if <uint8_t>(levels[x] + 1) < 2:
            left = value - levels[x]
        else:
            rule = rules[x]
            worth = step(value, rule[0]) + step(value, rule[1]) + step(value, rule[2])
            left = value - rule[3] - worth
            levels[x] = worth
        errors[x] = left


cdef inline void choose_rules(
    const uint8_t *levels,
    const uint8_t *kinds,
    const uint8_t *varies,
    int count,
    const int16_t *row_rules,
    const int16_t **rules,
) noexcept nogil:
    """`row_rules` is (light or dark, swing, column, 4). The mean is taken over columns in threes."""
    cdef int x, swing, dark = 0, column = 0
    for x in range(count):
        if column == 0 or column == 3:
            dark = levels[x] + levels[min(x + 1, count - 1)] + levels[min(x + 2, count - 1)] > 3 * 127
        swing = (levels[x] >= LIGHT_END) + (levels[x] >= REDUCED_END)
        if kinds != NULL and not varies[kinds[x]]:
            swing = 0
        rules[x] = row_rules + 4 * ((3 * dark + swing) * PERIOD + column)
        column = 0 if column == PERIOD - 1 else column + 1


def diffuse(
    uint8_t[:, :] plate,
    Py_ssize_t top_px,
    int16_t[:, ::1] errors,
    tuple weights,
    const int16_t[:, :, :, :, ::1] rules,
    const uint8_t[:, :] kinds,
    const uint8_t[::1] varies,
):
    """`errors` is (2, columns + 2 * MARGIN_PX): those of the last even row and of the last odd one.

    `rules` is (6 rows, 2, 3, 6 columns, 4), or None for one bit at threshold 127.
    """
    cdef Weights shares
    shares.left, shares.second_left = weights[:2]
    shares.above = weights[2:]
    cdef Py_ssize_t columns = plate.shape[1], x, y, row, block
    cdef bint has_rules = rules is not None, has_kinds = kinds is not None
    cdef int count
    cdef int wanted[BLOCK]
    cdef const int16_t *chosen[BLOCK]
    cdef uint8_t *levels
    cdef int16_t *here
    with nogil:
        for y in range(plate.shape[0]):
            row = top_px + y
            for block in range((columns + BLOCK - 1) // BLOCK):
                x = block * BLOCK
                count = min(BLOCK, columns - x)
                levels, here = &plate[y, x], &errors[row % 2, x + MARGIN]
                if is_bilevel(levels, BLOCK) if count == BLOCK else is_bilevel(levels, count):
                    memset(here, 0, count * sizeof(int16_t))
                    continue
                gather(levels, &errors[1 - row % 2, x + MARGIN], count, shares, wanted)
                if has_rules:
                    choose_rules(
                        levels, &kinds[y, x] if has_kinds else NULL, &varies[0], count,
                        &rules[row % PERIOD, 0, 0, 0, 0], chosen,
                    )
                    ruled_block(levels, wanted, here, count, shares, chosen)
                elif shares.left == 4 and shares.second_left == 2:
                    # As constants, the stock weights need no multiplication.
                    bilevel_block(levels, wanted, here, count, 4, 2)
                else:
                    bilevel_block(levels, wanted, here, count, shares.left, shares.second_left)
