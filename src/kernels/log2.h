/* A logarithm that every CPU computes alike. */
#ifndef HF_KERNELS_LOG2_H
#define HF_KERNELS_LOG2_H

#include <assert.h>
#include <float.h>

#include "kernels/kernels.h"

static_assert(FLT_MANT_DIG == 24 && sizeof(float) == 4, "fixed_log2 reads an IEEE float");
static_assert(MAX_SYMBOLS < 1 << FLT_MANT_DIG, "a count converts to a float without rounding");

enum { FLOAT_FRACTION_BITS = FLT_MANT_DIG - 1, FLOAT_BIAS = 127 << LOG_FRACTION_BITS };

/*
 * A logarithm is its linear part, which is exact at powers of two, plus a bow between those.
 * The exact conversion to float only finds the leading bit, and all else is integer.
 */
static inline uint32_t linear_log2(uint32_t count)
{
    const float exact = (float)(int32_t)count;
    uint32_t bits;
    memcpy(&bits, &exact, sizeof bits);
    return (bits >> (FLOAT_FRACTION_BITS - LOG_FRACTION_BITS)) - FLOAT_BIAS;
}

static inline uint16_t times_fraction(uint16_t value, uint16_t fraction)
{
    return (uint16_t)((uint32_t)value * fraction >> 16);
}

/*
 * For the fraction f, log2(1 + f) - f is close to f(1 - f)(0.438 - 0.237f + 0.080f^2). A smooth
 * error cancels when two estimates are compared, as the steps of a table would not.
 */
enum { BOW_CONSTANT = 28709, BOW_LINEAR = 15512, BOW_SQUARE = 5263 };

static inline uint16_t log2_bow(uint16_t f)
{
    const uint16_t slope = (uint16_t)(BOW_LINEAR - times_fraction(f, BOW_SQUARE));
    return times_fraction(times_fraction(f, (uint16_t)-f),
                          (uint16_t)(BOW_CONSTANT - times_fraction(f, slope)));
}

/* log2(count) to within 0.0002, with LOG_FRACTION_BITS after the point; any value for 0. */
static inline uint32_t fixed_log2(uint32_t count)
{
    const uint32_t linear = linear_log2(count);
    return linear + log2_bow((uint16_t)linear);
}

#endif
