/*
 * The measurements behind the encoder's choices, written so that a compiler
 * vectorises them for whichever instruction set includes this file.
 */
#ifndef HF_KERNELS_PORTABLE_STATISTICS_H
#define HF_KERNELS_PORTABLE_STATISTICS_H

#include <assert.h>
#include <float.h>

#include "kernels/kernels.h"

static_assert(FLT_MANT_DIG == 24 && sizeof(float) == 4, "fixed_log2 reads an IEEE float");
static_assert(MAX_SYMBOLS < 1 << FLT_MANT_DIG, "a count converts to a float without rounding");

/*
 * log2(count) to within 0.0002, with LOG_FRACTION_BITS after the point; any value
 * for 0. The exact conversion to float only finds the leading bit, and all else is
 * integer, so every CPU agrees. For the fraction f, log2(1 + f) is close to
 * f + f(1 - f)(0.438 - 0.237f + 0.080f^2). A smooth error cancels when two
 * estimates are compared, as the steps of a table would not.
 */
static inline uint32_t fixed_log2(uint32_t count)
{
    const float exact = (float)(int32_t)count;
    uint32_t bits;
    memcpy(&bits, &exact, sizeof bits);

    const uint32_t linear = (bits >> (23 - LOG_FRACTION_BITS)) - (127U << LOG_FRACTION_BITS);
    const uint32_t f = linear & 0xFFFF;
    const uint32_t bow = f * (0x10000 - f) >> 16;
    const uint32_t weight = 28709 - (f * (15512 - (f * 5263 >> 16)) >> 16);
    return linear + (bow * weight >> 16);
}

static ALWAYS_INLINE count_summary summarize_counts(const uint32_t counts[SYMBOLS])
{
    uint64_t weighted_logs = 0;
    int32_t largest = 0;
    uint32_t used = 0;
    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        const uint32_t count = counts[symbol];
        weighted_logs += (uint64_t)count * fixed_log2(count);
        largest = (int32_t)count > largest ? (int32_t)count : largest;
        used += count != 0;
    }
    return (count_summary){weighted_logs, (uint32_t)largest, used};
}

static ALWAYS_INLINE void score_spot_lags(uint32_t scores[MAX_PLANES], const uint8_t *spot)
{
    for (unsigned lag = 1; lag <= MAX_PLANES; lag++) {
        uint16_t lost = 0;
        for (size_t i = 0; i < LAG_SPOT_BYTES; i++) {
            const uint8_t up = (uint8_t)(spot[i + lag] - spot[i]);
            const uint8_t down = (uint8_t)-up;
            const uint8_t distance = up < down ? up : down;
            lost = (uint16_t)(lost + (distance < LAG_TOP_SCORE ? distance : LAG_TOP_SCORE));
        }
        scores[lag - 1] += LAG_TOP_SCORE * LAG_SPOT_BYTES - (uint32_t)lost;
    }
}

#endif
