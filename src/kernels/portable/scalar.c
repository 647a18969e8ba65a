/* The shared scalar kernels, compiled for the baseline instruction set. */
#include "kernels/portable/pack.h"
#include "kernels/portable/statistics.h"
#include "kernels/portable/unpack.h"
#include "kernels/variants.h"

void hf_pack_portable(uint8_t *payload, size_t room, lane_map *map, const uint8_t *in,
                      const prefix_code *code)
{
    pack_entry table[SYMBOLS];
    build_pack_table(table, code);
    pack_lanes(payload, room, map, in, table, pack_turns, NULL);
}

bool hf_unpack_portable(uint8_t *out, const uint8_t *payload, const lane_map *map,
                        const prefix_code *code)
{
    return unpack_lanes(out, payload, map, code);
}

count_summary hf_summarize_portable(const uint32_t counts[SYMBOLS], uint32_t least)
{
    return summarize_counts(counts, least);
}

void hf_score_lags_portable(uint32_t scores[MAX_PLANES], const uint8_t *first_spot, size_t spacing)
{
    score_spot_lags(scores, first_spot, spacing);
}

uint64_t hf_extract_bits_portable(uint64_t word, uint64_t mask)
{
    uint64_t gathered = 0;
    for (uint64_t bit = 1; mask != 0; mask &= mask - 1, bit <<= 1) {
        gathered |= bit & -(uint64_t)((word & mask & -mask) != 0);
    }
    return gathered;
}

uint64_t hf_deposit_bits_portable(uint64_t word, uint64_t mask)
{
    uint64_t scattered = 0;
    for (; word != 0 && mask != 0; mask &= mask - 1, word >>= 1) {
        scattered |= mask & -mask & -(word & 1);
    }
    return scattered;
}
