/*
 * The measurements behind the encoder's choices, written so that a compiler
 * vectorises them for whichever instruction set includes this file.
 */
#ifndef HF_KERNELS_PORTABLE_STATISTICS_H
#define HF_KERNELS_PORTABLE_STATISTICS_H

#include <assert.h>

#include "kernels/log2.h"

static ALWAYS_INLINE count_summary summarize_counts(const uint32_t counts[SYMBOLS], uint32_t least)
{
    uint64_t weighted_logs = 0;
    uint32_t shares = 0;
    int32_t largest = 0;
    uint32_t used = 0;
    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        /* Signed, as more instruction sets can compare those. */
        const int32_t count = (int32_t)counts[symbol];
        const uint32_t share = (uint32_t)(count > (int32_t)least ? count : (int32_t)least);
        weighted_logs += (uint64_t)(uint32_t)count * fixed_log2(share);
        shares += share;
        largest = count > largest ? count : largest;
        used += count != 0;
    }
    return (count_summary){weighted_logs, shares - (SYMBOLS - used) * least, (uint32_t)largest,
                           used};
}

enum { LAG_COLUMNS = 32 };
static_assert(LAG_FULL_SCORE / LAG_COLUMNS <= UINT8_MAX, "a column's points fit in a byte");

static ALWAYS_INLINE void score_spot_lags(uint32_t scores[MAX_PLANES], const uint8_t *first_spot,
                                          size_t spacing)
{
    for (unsigned lag = 1; lag <= MAX_PLANES; lag++) {
        uint8_t lost[LAG_COLUMNS] = {0};
        for (size_t spot = 0; spot < LAG_SPOTS; spot++) {
            for (size_t row = 0; row < LAG_SPOT_BYTES; row += LAG_COLUMNS) {
                const uint8_t *in = first_spot + spot * spacing + row;
                for (size_t i = 0; i < LAG_COLUMNS; i++) {
                    const uint8_t up = (uint8_t)(in[i + lag] - in[i]);
                    const uint8_t down = (uint8_t)-up;
                    const uint8_t distance = up < down ? up : down;
                    lost[i] =
                        (uint8_t)(lost[i] + (distance < LAG_TOP_SCORE ? distance : LAG_TOP_SCORE));
                }
            }
        }
        uint32_t total = 0;
        for (size_t i = 0; i < LAG_COLUMNS; i++) {
            total += lost[i];
        }
        scores[lag - 1] = LAG_FULL_SCORE - total;
    }
}

#endif
