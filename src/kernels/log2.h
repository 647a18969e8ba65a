/* A logarithm that every CPU computes alike. */
#ifndef HF_KERNELS_LOG2_H
#define HF_KERNELS_LOG2_H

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

#endif
