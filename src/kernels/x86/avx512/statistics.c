/* The shared measurements, compiled for AVX-512. */
#include "kernels/portable/statistics.h"
#include "kernels/variants.h"

count_summary hf_summarize_avx512(const uint32_t counts[SYMBOLS], uint32_t least)
{
    return summarize_counts(counts, least);
}

void hf_measure_lags_avx512(uint32_t distances[], unsigned lags, const uint8_t *first_spot,
                            size_t spacing)
{
    measure_spot_lags(distances, lags, first_spot, spacing);
}
