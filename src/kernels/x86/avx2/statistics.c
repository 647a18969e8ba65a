/* The measurements behind the encoder's choices, with AVX2. */
#include "kernels/x86/avx2/vectors.h"

enum { VECTOR_BYTES = 32 };

#include "kernels/x86/statistics.h"

static ALWAYS_INLINE vector32 larger_counts(vector32 a, vector32 b)
{
    return (vector32)_mm256_max_epu32((__m256i)a, (__m256i)b);
}

static ALWAYS_INLINE vector16 times_fractions(vector16 values, vector16 fractions)
{
    return (vector16)_mm256_mulhi_epu16((__m256i)values, (__m256i)fractions);
}

static ALWAYS_INLINE vector64 multiply_low_halves(vector64 a, vector64 b)
{
    return (vector64)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}

static ALWAYS_INLINE vector distances_of(vector differences)
{
    return (vector)_mm256_min_epu8(_mm256_abs_epi8((__m256i)differences),
                                   _mm256_set1_epi8(LAG_FARTHEST));
}

static ALWAYS_INLINE vector64 sum_eight_bytes(vector bytes)
{
    return (vector64)_mm256_sad_epu8((__m256i)bytes, _mm256_setzero_si256());
}

count_summary hf_summarize_avx2(const uint32_t counts[SYMBOLS], uint32_t least)
{
    return summarize_vectors(counts, least);
}

void hf_measure_lags_avx2(uint32_t distances[], unsigned lags, const uint8_t *first_spot,
                          size_t spacing)
{
    measure_lag_vectors(distances, lags, first_spot, spacing);
}
