/*
 * A float has p decimal places if 10^p times it is within a few units in its last place (ulps) of
 * an integer. Only its fraction matters to that, so the fraction is kept as a number of 64 bits
 * that wraps, and multiplied by ten again and again. No float arithmetic is needed.
 *
 * If one step of the integer is 2^s ulps, coding the integer saves s bits, less the correction's.
 * For a float of full precision, the correction takes all that is saved.
 */
#include "encode/look/places.h"

enum {
    /* A correction of more digits than this does not fit. */
    MOST_MISS_DIGITS = 6,
    /* What a correction costs beyond its digits, so that noise saves nothing on average. */
    MISS_EXCESS_BITS = 3,
    /* What an exception costs beyond the word itself: its mark, and an integer that is not used. */
    EXCEPTION_BITS = 12,
    /* Each float must save this much, which chance seldom gives eight of them. */
    LEAST_SAVED_BITS = 2,
    /*
     * Planes already code a float's trailing zero bits at no cost. So places must save, for each
     * float, as many bits as it has trailing zeros, less this many. The allowance is for the sign
     * and exponent, which the integer does not have.
     */
    MOST_ADDED_BITS = 2,
    /* The allowance for smooth words. It is larger because lags work better on integers. */
    SMOOTH_ADDED_BITS = 5,
    MOST_DECIMAL_PLACES = 18,
};

/* The float's significand, with its implicit leading 1. */
static uint64_t digits_of(uint64_t word, unsigned size)
{
    const uint64_t top = (uint64_t)1 << fraction_bits(size);
    return top | (word & (top - 1));
}

/* Adds to saved[p] what the float saves with p places, beyond what it would as an exception. */
static void weigh_decimal_places(int saved[], unsigned most, uint64_t word, unsigned size)
{
    const int after = digits_after_point(word, size);
    const uint64_t digits = digits_of(word, size);
    uint64_t fraction = after <= 64 ? digits << (64 - after) : digits >> (after - 64);
    uint64_t ulp = after <= 64 ? (uint64_t)1 << (64 - after) : 1;
    for (unsigned places = 0; places <= most; places++) {
        const int ulp_digits = (int)bit_width(ulp);
        const int miss = (int)bit_width(fraction >> 63 ? -fraction : fraction) - ulp_digits;
        const int bits = 65 - ulp_digits - (miss < 0 ? 0 : miss + MISS_EXCESS_BITS);
        saved[places] += miss <= MOST_MISS_DIGITS ? bits + EXCEPTION_BITS : 0;
        if (ulp > UINT64_MAX / 20) {
            break;
        }
        fraction *= 10;
        ulp *= 10;
    }
}

/*
 * Tries each number of binary places that some float needs in order to be exact. Sets
 * `*best_places` to the best, and returns what the floats then save beyond what they would as
 * exceptions.
 */
static int weigh_binary_places(unsigned *best_places, const uint64_t floats[], size_t count,
                               unsigned size)
{
    /*
     * Indexed by places: how many floats need just that many, and the sum of their
     * digits_after_point().
     */
    uint8_t floats_needing[MAX_BINARY_PLACES + 1] = {0};
    uint16_t digits_needing[MAX_BINARY_PLACES + 1] = {0};
    uint64_t needs = 0;
    for (size_t i = 0; i < count; i++) {
        const int after = digits_after_point(floats[i], size);
        const int need = after - (int)lowest_bit(digits_of(floats[i], size));
        if (need <= MAX_BINARY_PLACES) {
            const unsigned places = need < 0 ? 0 : (unsigned)need;
            needs |= (uint64_t)1 << places;
            floats_needing[places]++;
            digits_needing[places] = (uint16_t)(digits_needing[places] + after);
        }
    }
    int best = 0;
    for (int fitting = 0, digits = 0; needs != 0; needs &= needs - 1) {
        const unsigned places = lowest_bit(needs);
        fitting += floats_needing[places];
        digits += digits_needing[places];
        const int saved = digits + fitting * (EXCEPTION_BITS - (int)places);
        if (saved > best) {
            best = saved;
            *best_places = places;
        }
    }
    return best;
}

unsigned hf_find_places(field_scale *field, const uint64_t floats[], size_t count, unsigned size,
                        bool is_smooth)
{
    const unsigned most = (unsigned)min_size(max_decimal_places(size), MOST_DECIMAL_PLACES);
    int saved[MOST_DECIMAL_PLACES + 1] = {0};
    int trailing_zeros = 0;
    for (size_t i = 0; i < count; i++) {
        weigh_decimal_places(saved, most, floats[i], size);
        trailing_zeros += (int)lowest_bit(digits_of(floats[i], size));
    }
    *field = (field_scale){.is_float = true, .factor = 1};
    int best = weigh_binary_places(&field->binary_places, floats, count, size);
    for (unsigned places = 0; places <= most; places++) {
        if (saved[places] > best) {
            best = saved[places];
            field->decimal_places = places;
            field->binary_places = 0;
        }
    }
    best -= (int)count * EXCEPTION_BITS;
    const bool pays =
        best >= (int)count * LEAST_SAVED_BITS &&
        best + (int)count * (is_smooth ? SMOOTH_ADDED_BITS : MOST_ADDED_BITS) >= trailing_zeros;
    return pays ? (unsigned)best : 0;
}
