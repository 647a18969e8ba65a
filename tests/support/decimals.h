/* Seeded arrays for which scaled blocks pay. They use integers alone, as all samples do. */
#ifndef TESTS_DECIMALS_H
#define TESTS_DECIMALS_H

#include "blob.h"
#include "dice.h"

typedef enum decimal_kind {
    DECIMAL_PRICES,        /* Doubles with two places. */
    DECIMAL_READINGS,      /* Big-endian floats with one place, round zero, among a fill value. */
    DECIMAL_POINTS,        /* Doubles for x, y and z, each a few units off in its last place. */
    DECIMAL_ODDITIES,      /* Floats with three places, of which one in 50 is an odd_float(). */
    DECIMAL_LONG_ODDITIES, /* The same as big-endian doubles. */
    DECIMAL_TIMES,         /* Nanoseconds, in steps of whole minutes. */
    DECIMAL_KINDS
} decimal_kind;

blob make_decimals(uint64_t seed, decimal_kind kind, size_t size);

/* The bits of a zero, a denormal, an infinity, a NaN of either kind, or an extreme normal float. */
uint64_t odd_float(dice *rng, unsigned word_bytes);

/* How many scaled blocks a sound stream has. */
size_t count_scaled_blocks(blob stream);

#endif
