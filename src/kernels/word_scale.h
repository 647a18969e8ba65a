/* How a scaled block's integers become its words. hfilter(5) has the arithmetic. */
#ifndef HF_KERNELS_WORD_SCALE_H
#define HF_KERNELS_WORD_SCALE_H

#include <stdbool.h>

#include "kernels/bits.h"

enum {
    MAX_FIELDS = 16,
    MAX_BINARY_PLACES = 63,
    /* A correction below these is a folded difference. */
    EXCEPTION_MARK = 254,
    FILL_MARK = 255,
};

/* A word is base + factor * n. A float is that over 10^decimal_places * 2^binary_places. */
typedef struct field_scale {
    bool is_float;
    unsigned decimal_places, binary_places; /* 0 unless it is a float. */
    uint64_t base, factor;
} field_scale;

typedef struct word_scale {
    unsigned size; /* Of a word: 4 or 8 bytes. */
    bool big_endian;
    unsigned integer_size; /* 1, 2, 4 or 8 bytes, and no more than a word. */
    uint64_t fill;         /* The word for which FILL_MARK stands. */
    unsigned fields;       /* Word i is of field i % fields. */
    field_scale field[MAX_FIELDS];
} word_scale;

/* The next four tell of IEEE 754 floats of 4 or 8 bytes. */
static inline unsigned fraction_bits(unsigned size)
{
    return size == 4 ? 23 : 52;
}

static inline unsigned float_bias(unsigned size)
{
    return size == 4 ? 127 : 1023;
}

/* The most for which a float holds the power of ten exactly. */
static inline unsigned max_decimal_places(unsigned size)
{
    return size == 4 ? 10 : 22;
}

/* Of a dividend, with its sign. A float holds any such integer exactly. */
static inline unsigned dividend_bits(unsigned size)
{
    return size == 4 ? 25 : 52;
}

static inline void copy_long_word(uint8_t *to, const uint8_t *from, unsigned size)
{
    if (size == 4) {
        memcpy(to, from, 4);
    } else {
        memcpy(to, from, 8);
    }
}

static inline uint64_t power_of_five(unsigned exponent)
{
    uint64_t power = 1;
    for (unsigned i = 0; i < exponent; i++) {
        power *= 5;
    }
    return power;
}

#endif
