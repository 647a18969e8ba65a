/* The steps of a numbers block with NEON. */
#include "kernels/arm/neon/vectors.h"

#include "kernels/portable/running_sums.h"

static ALWAYS_INLINE vector reverse_words(vector words, unsigned size)
{
    const uint8x16_t bytes = AS_BYTES(words);
    return (vector)(size == 2   ? vrev16q_u8(bytes)
                    : size == 4 ? vrev32q_u8(bytes)
                                : vrev64q_u8(bytes));
}

static ALWAYS_INLINE vector count_ones_by_byte(vector bytes)
{
    return (vector)vcntq_u8(AS_BYTES(bytes));
}

static ALWAYS_INLINE vector shuffle(vector bytes, vector indexes)
{
    return (vector)vqtbl1q_u8(AS_BYTES(bytes), AS_BYTES(indexes));
}

static ALWAYS_INLINE size_t add_short_lag(lag_pass pass, unsigned size)
{
    return add_by_shuffles(pass, shuffle, size);
}

void hf_apply_steps_neon(uint8_t *out, const uint8_t *in, size_t bytes, const word_steps *steps)
{
    WITH_SIZE(steps->size, apply_sized_steps, out, in, bytes, steps);
}

void hf_undo_steps_neon(uint8_t *values, size_t bytes, const word_steps *steps)
{
    WITH_SIZE(steps->size, undo_sized_steps, values, bytes, steps);
}

uint32_t hf_sample_values_neon(uint8_t *out, const word_spots *spots, const word_steps *steps)
{
    return WITH_SIZE(steps->size, sample_sized_values, out, *spots, *steps);
}

void hf_match_bits_neon(uint8_t *misses, size_t places, const uint8_t *in,
                        const uint8_t pattern[PATTERN_BYTES])
{
    match_bits_by_vectors(misses, places, in, pattern);
}
