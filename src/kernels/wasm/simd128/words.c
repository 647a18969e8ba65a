/* Undoes the steps of numbers blocks and scaled blocks with SIMD128. */
#include "kernels/wasm/simd128/vectors.h"

#ifndef __FAST_MATH__
#define HAS_FLOAT_UNIT
#endif
#include "kernels/portable/running_sums.h"
#include "kernels/portable/scale.h"

static ALWAYS_INLINE vector reverse_words(vector words, unsigned size)
{
    const vector places = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return shuffle(words, places ^ (uint8_t)(size - 1));
}

static ALWAYS_INLINE vector count_ones_by_byte(vector bytes)
{
    return (vector)wasm_i8x16_popcnt((v128_t)bytes);
}

static ALWAYS_INLINE size_t add_short_lag(lag_pass pass, unsigned size)
{
    return add_by_shuffles(pass, shuffle, size);
}

void hf_undo_steps_simd128(uint8_t *values, size_t bytes, const word_steps *steps)
{
    WITH_SIZE(steps->size, undo_sized_steps, values, bytes, steps);
}

void hf_undo_scale_simd128(uint8_t *out, const uint8_t *integers, const uint8_t *corrections,
                           size_t count, const word_scale *scale)
{
    undo_scale(out, integers, corrections, count, scale);
}
