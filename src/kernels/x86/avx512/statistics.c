/* The measurements behind the encoder's choices, with AVX-512. */
#include "kernels/x86/avx512/vectors.h"

#include "kernels/x86/statistics.h"

static ALWAYS_INLINE vector32 larger_counts(vector32 a, vector32 b)
{
    return (vector32)_mm512_max_epu32((__m512i)a, (__m512i)b);
}

static ALWAYS_INLINE vector16 times_fractions(vector16 values, vector16 fractions)
{
    return (vector16)_mm512_mulhi_epu16((__m512i)values, (__m512i)fractions);
}

static ALWAYS_INLINE vector64 multiply_low_halves(vector64 a, vector64 b)
{
    return (vector64)_mm512_mul_epu32((__m512i)a, (__m512i)b);
}

static ALWAYS_INLINE vector distances_of(vector differences)
{
    return (vector)_mm512_min_epu8(_mm512_abs_epi8((__m512i)differences),
                                   _mm512_set1_epi8(LAG_FARTHEST));
}

static ALWAYS_INLINE vector64 sum_eight_bytes(vector bytes)
{
    return (vector64)_mm512_sad_epu8((__m512i)bytes, _mm512_setzero_si512());
}

count_summary hf_summarize_avx512(const uint32_t counts[SYMBOLS], uint32_t least)
{
    return summarize_vectors(counts, least);
}

void hf_measure_lags_avx512(uint32_t distances[], unsigned lags, const uint8_t *first_spot,
                            size_t spacing)
{
    measure_lag_vectors(distances, lags, first_spot, spacing);
}
