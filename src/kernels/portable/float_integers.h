/*
 * The functions of float_unit.h, with the same results, in integer arithmetic alone. They are many
 * times slower, but right on any CPU, even one that rounds twice as the x87 does.
 */
#ifndef HF_KERNELS_PORTABLE_FLOAT_INTEGERS_H
#define HF_KERNELS_PORTABLE_FLOAT_INTEGERS_H

#include "kernels/portable/word_vectors.h"

typedef int float_state;

static inline float_state hold_float_unit(void)
{
    return 0;
}

static inline void release_float_unit(float_state state)
{
    (void)state;
}

/* The number `digits` times 2 to the power of `exponent`. */
typedef struct binary_number {
    uint64_t digits;
    int exponent;
} binary_number;

/* For a float that is normal and has no sign. Its top digit becomes bit 63. */
static inline binary_number unpack_float(uint64_t bits, unsigned size)
{
    const unsigned fraction = fraction_bits(size);
    return (binary_number){bits << (63 - fraction) | (uint64_t)1 << 63,
                           (int)(bits >> fraction) - (int)float_bias(size) - 63};
}

/* Drops 1 to 63 digits, and rounds to nearest, with ties to even. */
static inline uint64_t round_off(uint64_t digits, unsigned dropped)
{
    const uint64_t half = (uint64_t)1 << (dropped - 1);
    const uint64_t rest = digits & (2 * half - 1);
    const uint64_t kept = digits >> dropped;
    return kept + (rest > half || (rest == half && kept % 2 == 1));
}

/* Long division, by as many digits at a time as fit in 64 bits. */
static inline uint64_t divide_integer(uint64_t integer, uint64_t divisor_bits, unsigned size)
{
    const uint64_t sign = integer >> (dividend_bits(size) - 1) & 1;
    const uint64_t dividend =
        (sign ? -integer : integer) & (((uint64_t)1 << dividend_bits(size)) - 1);
    if (dividend == 0) {
        return 0;
    }
    const binary_number divisor = unpack_float(divisor_bits, size);
    const uint64_t odd = divisor.digits >> lowest_bit(divisor.digits);
    binary_number quotient = {dividend / odd, -divisor.exponent - (int)lowest_bit(divisor.digits)};
    uint64_t rest = dividend % odd;
    /* Two digits beyond the float's are enough, if the last is set where anything remains. */
    const unsigned wanted = fraction_bits(size) + 3;
    while (bit_width(quotient.digits) < wanted) {
        const unsigned more =
            (unsigned)min_size(wanted - bit_width(quotient.digits), 64 - bit_width(odd));
        quotient.digits = quotient.digits << more | (rest << more) / odd;
        quotient.exponent -= (int)more;
        rest = (rest << more) % odd;
    }
    /* The top digit, and any carry from rounding, add to the exponent's field. */
    const int field = quotient.exponent + (int)wanted - 2 + (int)float_bias(size);
    return (sign << (8 * size - 1)) + ((uint64_t)field << fraction_bits(size)) +
           round_off(quotient.digits | (rest != 0), 2);
}

/* The top half of a product. Its last digit is set if the bottom half is not zero. */
static inline uint64_t high_product(uint64_t a, uint64_t b)
{
    const uint64_t low = (a & UINT32_MAX) * (b & UINT32_MAX);
    const uint64_t middle = (a >> 32) * (b & UINT32_MAX) + (low >> 32);
    const uint64_t other_middle = (a & UINT32_MAX) * (b >> 32) + (middle & UINT32_MAX);
    return ((a >> 32) * (b >> 32) + (middle >> 32) + (other_middle >> 32)) | (a * b != 0);
}

/* Zero and denormals are unpacked wrongly, but still as far less than would round to 1. */
static inline uint64_t round_product(uint64_t float_bits, uint64_t divisor_bits, unsigned size)
{
    const binary_number a = unpack_float(float_bits, size);
    const binary_number b = unpack_float(divisor_bits, size);
    const uint64_t exact = high_product(a.digits, b.digits);
    const unsigned dropped = bit_width(exact) - fraction_bits(size) - 1;
    const binary_number product = {round_off(exact, dropped),
                                   a.exponent + b.exponent + 64 + (int)dropped};
    const bool is_too_large =
        (int)bit_width(product.digits) + product.exponent > (int)fraction_bits(size);
    return is_too_large || product.exponent < -63
               ? 0
               : round_off(product.digits, (unsigned)-product.exponent);
}

typedef uint64_t float_operation(uint64_t word, uint64_t divisor_bits, unsigned size);

static ALWAYS_INLINE vector for_each_word(float_operation *operate, vector words, vector divisors,
                                          unsigned size)
{
    uint8_t bytes[2][VECTOR_BYTES];
    store_words(bytes[0], words, size);
    store_words(bytes[1], divisors, size);
    for (size_t at = 0; at < VECTOR_BYTES; at += size) {
        store_word(bytes[0] + at,
                   operate(load_word(bytes[0] + at, size), load_word(bytes[1] + at, size), size),
                   size);
    }
    return load_words(bytes[0], false, size);
}

static ALWAYS_INLINE vector divide_integers(vector integers, vector divisors, unsigned size)
{
    return for_each_word(divide_integer, integers, divisors, size);
}

static ALWAYS_INLINE vector round_products(vector floats, vector divisors, unsigned size)
{
    return for_each_word(round_product, floats, divisors, size);
}

#endif
