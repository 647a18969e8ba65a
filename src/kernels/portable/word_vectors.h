/* Arithmetic on vectors of words. Every `size` is to be a constant. */
#ifndef HF_KERNELS_PORTABLE_WORD_VECTORS_H
#define HF_KERNELS_PORTABLE_WORD_VECTORS_H

#include "kernels/portable/vectors.h"

/* Each level defines these. The first reverses the bytes of each word. */
static ALWAYS_INLINE vector reverse_words(vector words, unsigned size);
static ALWAYS_INLINE vector count_ones_by_byte(vector bytes);

static ALWAYS_INLINE vector load_words(const uint8_t *from, bool big_endian, unsigned size)
{
    const vector words = load_vector(from);
    return size > 1 && big_endian != HOST_IS_BIG_ENDIAN ? reverse_words(words, size) : words;
}

static ALWAYS_INLINE void store_words(uint8_t *to, vector words, unsigned size)
{
    store_vector(to, size > 1 && HOST_IS_BIG_ENDIAN ? reverse_words(words, size) : words);
}

static ALWAYS_INLINE vector add_words(vector a, vector b, unsigned size)
{
    return size == 1   ? a + b
           : size == 2 ? (vector)((vector16)a + (vector16)b)
           : size == 4 ? (vector)((vector32)a + (vector32)b)
                       : (vector)((vector64)a + (vector64)b);
}

static ALWAYS_INLINE vector subtract_words(vector a, vector b, unsigned size)
{
    return size == 1   ? a - b
           : size == 2 ? (vector)((vector16)a - (vector16)b)
           : size == 4 ? (vector)((vector32)a - (vector32)b)
                       : (vector)((vector64)a - (vector64)b);
}

/* Bytes are shifted in pairs and masked, as x86 has no shift for them. */
static ALWAYS_INLINE vector shift_down(vector words, unsigned bits, unsigned size)
{
    return size == 1   ? (vector)((vector16)words >> bits) & (uint8_t)(0xFFU >> bits)
           : size == 2 ? (vector)((vector16)words >> bits)
           : size == 4 ? (vector)((vector32)words >> bits)
                       : (vector)((vector64)words >> bits);
}

static ALWAYS_INLINE vector lowest_bits(vector words, unsigned size)
{
    const uint64_t ones = size == 1   ? 0x0101010101010101U
                          : size == 2 ? 0x0001000100010001U
                          : size == 4 ? 0x0000000100000001U
                                      : 1;
    return (vector)((vector64)words & ones);
}

static ALWAYS_INLINE vector negate_words(vector words, unsigned size)
{
    return subtract_words((vector){0}, words, size);
}

/* These two are for words of 4 or 8 bytes. */
static ALWAYS_INLINE vector every_word(uint64_t word, unsigned size)
{
    return size == 4 ? (vector)((vector32){0} + (uint32_t)word) : (vector)((vector64){0} + word);
}

/* Sets every bit of each word whose top bit is set, and clears the other words. */
static ALWAYS_INLINE vector sign_masks(vector words, unsigned size)
{
    return size == 4 ? (vector)((signed32)words >> 31) : (vector)((signed64)words >> 63);
}

/* 0, -1, 1, -2 become 0, 1, 2, 3. */
static ALWAYS_INLINE vector fold_words(vector words, unsigned size)
{
    return add_words(words, words, size) ^
           negate_words(shift_down(words, 8 * size - 1, size), size);
}

static ALWAYS_INLINE vector unfold_words(vector words, unsigned size)
{
    return shift_down(words, 1, size) ^ negate_words(lowest_bits(words, size), size);
}

static ALWAYS_INLINE uint64_t fold_word(uint64_t word, unsigned size)
{
    return word << 1 ^ -(word >> (8 * size - 1) & 1);
}

static ALWAYS_INLINE uint64_t unfold_word(uint64_t word)
{
    return word >> 1 ^ -(word & 1);
}

/* Sets every bit below each word's highest one. */
static ALWAYS_INLINE vector fill_digits(vector words, unsigned size)
{
    UNROLLED
    for (unsigned round = 0; round < 3 + lowest_bit(size); round++) {
        words |= shift_down(words, 1U << round, size);
    }
    return words;
}

/* Each pair of bytes, added. */
static ALWAYS_INLINE vector16 widen_bytes(vector bytes)
{
    return ((vector16)bytes & 0xFF) + ((vector16)bytes >> 8);
}

#endif
