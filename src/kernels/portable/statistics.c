/* The measurements behind the encoder's choices, written so that a compiler vectorises them. */
#include <assert.h>

#include "kernels/log2.h"
#include "kernels/variants.h"

/* The bows have a loop of their own, in which compilers see that 16 bits are enough. */
count_summary hf_summarize_portable(const uint32_t counts[SYMBOLS], uint32_t least)
{
    uint32_t linear[SYMBOLS];
    uint16_t bows[SYMBOLS];
    uint32_t shares = 0;
    int32_t largest = 0;
    uint32_t used = 0;
    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        /* Signed, as more instruction sets can compare those. */
        const int32_t count = (int32_t)counts[symbol];
        const uint32_t share = (uint32_t)(count > (int32_t)least ? count : (int32_t)least);
        linear[symbol] = linear_log2(share);
        bows[symbol] = (uint16_t)linear[symbol];
        shares += share;
        largest = count > largest ? count : largest;
        used += count != 0;
    }
    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        bows[symbol] = log2_bow(bows[symbol]);
    }
    uint64_t weighted_logs = 0;
    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        weighted_logs += (uint64_t)counts[symbol] * (linear[symbol] + bows[symbol]);
    }
    return (count_summary){weighted_logs, shares - (SYMBOLS - used) * least, (uint32_t)largest,
                           used};
}

static_assert(LAG_SPOTS * LAG_FARTHEST <= UINT8_MAX, "a column's distance fits in a byte");

void hf_measure_lags_portable(uint32_t distances[], unsigned lags, const uint8_t *first_spot,
                              size_t spacing)
{
    for (unsigned lag = 1; lag <= lags; lag++) {
        uint8_t columns[LAG_SPOT_BYTES] = {0};
        for (size_t spot = 0; spot < LAG_SPOTS; spot++) {
            const uint8_t *in = first_spot + spot * spacing;
            for (size_t i = 0; i < LAG_SPOT_BYTES; i++) {
                const uint8_t up = (uint8_t)(in[i + lag] - in[i]);
                const uint8_t down = (uint8_t)-up;
                const uint8_t distance = up < down ? up : down;
                columns[i] =
                    (uint8_t)(columns[i] + (distance < LAG_FARTHEST ? distance : LAG_FARTHEST));
            }
        }
        uint16_t total = 0;
        for (size_t i = 0; i < LAG_SPOT_BYTES; i++) {
            total = (uint16_t)(total + columns[i]);
        }
        distances[lag - 1] = total;
    }
}
