/* The shared scalar kernels, compiled for AVX2 and BMI2. */
#include <immintrin.h>

#include "kernels/portable/statistics.h"
#include "kernels/portable/unpack.h"
#include "kernels/variants.h"

bool hf_unpack_avx2(uint8_t *out, const uint8_t *payload, const lane_map *map,
                    const prefix_code *code)
{
    return unpack_lanes(out, payload, map, code);
}

count_summary hf_summarize_avx2(const uint32_t counts[SYMBOLS], uint32_t least)
{
    return summarize_counts(counts, least);
}

void hf_score_lags_avx2(uint32_t scores[MAX_PLANES], const uint8_t *first_spot, size_t spacing)
{
    score_spot_lags(scores, first_spot, spacing);
}

uint64_t hf_extract_bits_avx2(uint64_t word, uint64_t mask)
{
    return _pext_u64(word, mask);
}

uint64_t hf_deposit_bits_avx2(uint64_t word, uint64_t mask)
{
    return _pdep_u64(word, mask);
}
