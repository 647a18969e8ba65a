/* The shared measurements, compiled for AVX-512. */
#include "kernels/portable/statistics.h"
#include "kernels/variants.h"

count_summary hf_summarize_avx512(const uint32_t counts[SYMBOLS], uint32_t least)
{
    return summarize_counts(counts, least);
}
