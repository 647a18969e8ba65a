/* Seeded scaled blocks. */
#ifndef TESTS_RANDOM_SCALED_H
#define TESTS_RANDOM_SCALED_H

#include "random_numbers.h"

/* The limit on p, and b, as hfilter(5) gives them. */
static inline int most_decimal_places(unsigned word_bytes)
{
    return word_bytes == 4 ? 10 : 22;
}

static inline unsigned bits_of_dividend(unsigned word_bytes)
{
    return word_bytes == 4 ? 25 : 52;
}

/* Any shape that a block of `size` bytes, at least 4, may have. */
scaled_shape roll_scaled_shape(dice *rng, size_t size);

/* The same, with that many words of that size. */
scaled_shape roll_scaled_words(dice *rng, unsigned word_bytes, size_t words);

/* A correction for each word, of at most that many bits. Exactly `count` mark an exception. */
blob roll_corrections(dice *rng, const scaled_shape *shape, unsigned most_bits);

/* What these decode to, without a lead or tail. Exceptions that run out are zeros. */
blob scaled_words_of(const scaled_shape *shape, blob integers, blob corrections, blob exceptions);

/* The block with these arrays, legal or not, each in the fullest way. Its lead and tail are 0. */
scaled_plan plan_scaled(scaled_shape shape, blob integers, blob corrections, blob exceptions);

/* Adds a legal block of that shape. The second returns what was written. */
void add_random_scaled(builder *file, dice *rng, scaled_shape shape);
scaled_plan add_planned_scaled(builder *file, dice *rng, scaled_shape shape);

/*
 * Adds a block that takes a decoder the most memory. Its integers are as long as its words, and are
 * held by fullest_numbers(). Half of the words are exceptions, which nest as deeply as they can.
 */
void add_fullest_scaled(builder *file, unsigned word_bytes, unsigned width, size_t size);

#endif
