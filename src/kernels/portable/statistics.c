/* The shared measurements, compiled for the baseline instruction set. */
#include "kernels/portable/statistics.h"
#include "kernels/variants.h"

count_summary hf_summarize_portable(const uint32_t counts[SYMBOLS], uint32_t least)
{
    return summarize_counts(counts, least);
}

void hf_score_lags_portable(uint32_t scores[MAX_PLANES], const uint8_t *first_spot, size_t spacing)
{
    score_spot_lags(scores, first_spot, spacing);
}
