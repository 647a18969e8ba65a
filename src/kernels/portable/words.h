/*
 * The steps of a numbers block, for whichever level includes this file. Each is a pass over the
 * words, which stay in the cache: whole vectors, and single words at the edges. Nothing outside the
 * buffers is read or written.
 */
#ifndef HF_KERNELS_PORTABLE_WORDS_H
#define HF_KERNELS_PORTABLE_WORDS_H

#include <assert.h>

#include "kernels/portable/word_vectors.h"

/* A stretch of values whose lag is being undone. */
typedef struct lag_pass {
    uint8_t *values;
    size_t bytes;
    size_t lag;
    bool unfolds;
} lag_pass;

/*
 * Each level defines this, for a lag that is shorter than a vector and so needs running sums. It
 * returns how far it came.
 */
static ALWAYS_INLINE size_t add_short_lag(lag_pass pass, unsigned size);

static ALWAYS_INLINE void reverse_all(uint8_t *out, const uint8_t *in, size_t bytes, unsigned size)
{
    size_t at = 0;
    for (; at + VECTOR_BYTES <= bytes; at += VECTOR_BYTES) {
        store_words(out + at, load_words(in + at, true, size), size);
    }
    for (; at < bytes; at += size) {
        store_word(out + at, load_ordered(in + at, true, size), size);
    }
}

/* Runs backwards, so that in place each word is read before it is replaced. */
static ALWAYS_INLINE void subtract_lag(uint8_t *out, const uint8_t *in, size_t bytes, size_t lag,
                                       bool big_endian, bool folds, unsigned size)
{
    size_t at = bytes;
    while (at >= lag + VECTOR_BYTES) {
        at -= VECTOR_BYTES;
        const vector values = subtract_words(load_words(in + at, big_endian, size),
                                             load_words(in + at - lag, big_endian, size), size);
        store_words(out + at, folds ? fold_words(values, size) : values, size);
    }
    while (at > 0) {
        if (at <= lag && at >= VECTOR_BYTES) {
            at -= VECTOR_BYTES;
            const vector values = load_words(in + at, big_endian, size);
            store_words(out + at, folds ? fold_words(values, size) : values, size);
        } else {
            at -= size;
            const uint64_t value = load_ordered(in + at, big_endian, size) -
                                   (at >= lag ? load_ordered(in + at - lag, big_endian, size) : 0);
            store_word(out + at, folds ? fold_word(value, size) : value, size);
        }
    }
}

static ALWAYS_INLINE void apply_sized_steps(uint8_t *out, const uint8_t *in, size_t bytes,
                                            const word_steps *steps, unsigned size)
{
    for (unsigned i = 0; i < steps->lag_count; i++) {
        const bool folds = i + 1 == steps->lag_count;
        if (i == 0 && steps->big_endian) {
            subtract_lag(out, in, bytes, steps->lag_bytes[i], true, folds, size);
        } else {
            subtract_lag(out, i == 0 ? in : out, bytes, steps->lag_bytes[i], false, folds, size);
        }
    }
    if (steps->lag_count == 0 && steps->big_endian) {
        reverse_all(out, in, bytes, size);
    } else if (steps->lag_count == 0 && out != in) {
        memcpy(out, in, bytes);
    }
}

static ALWAYS_INLINE vector load_unfolded(lag_pass pass, size_t at, unsigned size)
{
    const vector values = load_words(pass.values + at, false, size);
    return pass.unfolds ? unfold_words(values, size) : values;
}

static ALWAYS_INLINE void add_word_by_word(lag_pass pass, size_t at, size_t end, unsigned size)
{
    for (; at < end; at += size) {
        const uint64_t value = load_word(pass.values + at, size);
        const uint64_t before = at >= pass.lag ? load_word(pass.values + at - pass.lag, size) : 0;
        store_word(pass.values + at, (pass.unfolds ? unfold_word(value) : value) + before, size);
    }
}

static ALWAYS_INLINE size_t add_long_lag(lag_pass pass, unsigned size)
{
    const size_t first_row = min_size(pass.lag, pass.bytes);
    size_t at = 0;
    for (; at + VECTOR_BYTES <= first_row; at += VECTOR_BYTES) {
        store_words(pass.values + at, load_unfolded(pass, at, size), size);
    }
    add_word_by_word(pass, at, first_row, size);
    for (at = first_row; at + VECTOR_BYTES <= pass.bytes; at += VECTOR_BYTES) {
        const vector before = load_words(pass.values + at - pass.lag, false, size);
        store_words(pass.values + at, add_words(load_unfolded(pass, at, size), before, size), size);
    }
    return at;
}

static ALWAYS_INLINE void undo_sized_steps(uint8_t *values, size_t bytes, const word_steps *steps,
                                           unsigned size)
{
    for (unsigned i = 0; i < steps->lag_count; i++) {
        const lag_pass pass = {values, bytes, steps->lag_bytes[i], i == 0};
        const size_t done =
            pass.lag < VECTOR_BYTES ? add_short_lag(pass, size) : add_long_lag(pass, size);
        add_word_by_word(pass, done, bytes, size);
    }
    if (steps->big_endian) {
        reverse_all(values, values, bytes, size);
    }
}

/* The value at `in` after the first `lags` lags: their products reach up to eight words. */
static ALWAYS_INLINE vector first_difference(const uint8_t *in, const word_steps *steps,
                                             unsigned size)
{
    return subtract_words(load_words(in, steps->big_endian, size),
                          load_words(in - steps->lag_bytes[0], steps->big_endian, size), size);
}

static ALWAYS_INLINE vector second_difference(const uint8_t *in, const word_steps *steps,
                                              unsigned size)
{
    return subtract_words(first_difference(in, steps, size),
                          first_difference(in - steps->lag_bytes[1], steps, size), size);
}

static ALWAYS_INLINE vector values_at(const uint8_t *in, const word_steps *steps, unsigned size)
{
    static_assert(MAX_LAGS == 3, "there is a case for each count");
    switch (steps->lag_count) {
    case 0:
        return load_words(in, steps->big_endian, size);
    case 1:
        return fold_words(first_difference(in, steps, size), size);
    case 2:
        return fold_words(second_difference(in, steps, size), size);
    default:
        return fold_words(subtract_words(second_difference(in, steps, size),
                                         second_difference(in - steps->lag_bytes[2], steps, size),
                                         size),
                          size);
    }
}

static ALWAYS_INLINE uint32_t sample_sized_values(uint8_t *out, word_spots spots, word_steps steps,
                                                  unsigned size)
{
    /* A byte of the vector gains up to 10 for each 16 bytes of a spot. */
    enum { BATCH_SPOTS = UINT8_MAX / (10 * WORD_SPOT_BYTES / 16) };
    static_assert(WORD_SPOT_BYTES % VECTOR_BYTES == 0 && VECTOR_BYTES >= 16, "see above");
    vector32 totals = {0};
    for (size_t spot = 0; spot < spots.count;) {
        vector bits = {0};
        for (const size_t end = min_size(spot + BATCH_SPOTS, spots.count); spot < end; spot++) {
            const uint8_t *const in = spot_at(&spots, spot);
            UNROLLED
            for (size_t at = 0; at < WORD_SPOT_BYTES; at += VECTOR_BYTES) {
                const vector values = values_at(in + at, &steps, size);
                store_words(out + spot * spots.kept_bytes + at, values, size);
                const vector digits = fill_digits(values, size);
                const vector is_not_zero = lowest_bits(digits, size);
                bits += count_ones_by_byte(digits) + is_not_zero + is_not_zero;
            }
        }
        const vector32 pairs = (vector32)widen_bytes(bits);
        totals += (pairs & 0xFFFF) + (pairs >> 16);
    }
    uint32_t total = 0;
    for (size_t i = 0; i < VECTOR_BYTES / sizeof total; i++) {
        total += totals[i];
    }
    return total;
}

static ALWAYS_INLINE void match_bits_by_vectors(uint8_t *misses, size_t places, const uint8_t *in,
                                                const uint8_t pattern[PATTERN_BYTES])
{
    static_assert(8 * PATTERN_BYTES <= UINT8_MAX, "the misses fit in a byte");
    static_assert(MATCH_GROUP % VECTOR_BYTES == 0, "a group is whole vectors");
    vector wanted[PATTERN_BYTES];
    for (size_t i = 0; i < PATTERN_BYTES; i++) {
        wanted[i] = (vector){0} + pattern[i];
    }
    for (size_t at = 0; at < places; at += VECTOR_BYTES) {
        vector sums = {0};
#pragma GCC unroll 4
        for (size_t i = 0; i < PATTERN_BYTES; i++) {
            sums += count_ones_by_byte(load_vector(in + at + i) ^ wanted[i]);
        }
        store_vector(misses + at, sums);
    }
}

#endif
