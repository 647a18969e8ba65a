/* The steps of a numbers block with AVX-512. */
#include "kernels/x86/avx512/vectors.h"

#include "kernels/portable/running_sums.h"

static ALWAYS_INLINE vector reverse_words(vector words, unsigned size)
{
    return (vector)_mm512_shuffle_epi8((__m512i)words, byte_indexes() ^ every_byte(size - 1));
}

static ALWAYS_INLINE vector count_ones_by_byte(vector bytes)
{
    return (vector)_mm512_popcnt_epi8((__m512i)bytes);
}

static ALWAYS_INLINE vector shuffle(vector bytes, vector indexes)
{
    return (vector)_mm512_maskz_permutexvar_epi8(_mm512_movepi8_mask((__m512i)~indexes),
                                                 (__m512i)indexes, (__m512i)bytes);
}

static ALWAYS_INLINE size_t add_short_lag(lag_pass pass, unsigned size)
{
    return add_by_shuffles(pass, shuffle, size);
}

void hf_apply_steps_avx512(uint8_t *out, const uint8_t *in, size_t bytes, const word_steps *steps)
{
    WITH_SIZE(steps->size, apply_sized_steps, out, in, bytes, steps);
}

void hf_undo_steps_avx512(uint8_t *values, size_t bytes, const word_steps *steps)
{
    WITH_SIZE(steps->size, undo_sized_steps, values, bytes, steps);
}

uint32_t hf_sample_values_avx512(uint8_t *out, const word_spots *spots, const word_steps *steps)
{
    return WITH_SIZE(steps->size, sample_sized_values, out, *spots, *steps);
}

void hf_match_bits_avx512(uint8_t *misses, size_t places, const uint8_t *in,
                          const uint8_t pattern[PATTERN_BYTES])
{
    match_bits_by_vectors(misses, places, in, pattern);
}
