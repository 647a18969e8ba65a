/* Finding how many decimal or binary places some floats have. */
#ifndef HF_ENCODE_LOOK_PLACES_H
#define HF_ENCODE_LOOK_PLACES_H

#include "kernels/word_scale.h"

/*
 * places.c keeps only 64 bits after the point. Those must include this many bits of a float's
 * fraction field, or the float is too small to be judged.
 */
enum { LEAST_KEPT_BITS = 20 };

/* How many of the float's digits lie after the point. */
static inline int digits_after_point(uint64_t word, unsigned size)
{
    const uint64_t exponent = (word & largest_word(size) >> 1) >> fraction_bits(size);
    return (int)(float_bias(size) + fraction_bits(size)) - (int)exponent;
}

/*
 * Whether a word is a float that has places at all: it is not zero, a NaN, or so large or so small
 * that no scale would reach it.
 */
static inline bool has_places(uint64_t word, unsigned size)
{
    const int after = digits_after_point(word, size);
    return after > 1 && after <= 64 + (int)fraction_bits(size) - LEAST_KEPT_BITS;
}

/*
 * Sets the field's places to those that suit `count` such floats best. Returns about how many bits
 * those save in all, or 0 if the floats show no places.
 */
unsigned hf_find_places(field_scale *field, const uint64_t floats[], size_t count, unsigned size,
                        bool is_smooth);

#endif
