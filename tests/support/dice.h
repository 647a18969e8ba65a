/*
 * Seeded random numbers, the same on every machine. C leaves the order of a call's arguments and
 * of an initialiser's values open, so roll at most once in each.
 */
#ifndef TESTS_DICE_H
#define TESTS_DICE_H

#include <stddef.h>
#include <stdint.h>

/* Any state is a good seed. */
typedef struct dice {
    uint64_t state;
} dice;

/* A counter, scrambled by multiplying and folding. */
static inline uint64_t roll_word(dice *rng)
{
    uint64_t word = rng->state += 0x9e3779b97f4a7c15U;
    for (int round = 0; round < 2; round++) {
        word = (word ^ word >> 32) * 0xc2b7a94d58e1f36bU;
    }
    return word ^ word >> 32;
}

/* From `least` to `most`, both included. They are less than 2^32 apart. */
static inline size_t roll(dice *rng, size_t least, size_t most)
{
    return least + (size_t)((roll_word(rng) >> 32) * ((uint64_t)(most - least) + 1) >> 32);
}

/* As roll(), but small numbers are as well covered as large ones. */
static inline size_t roll_size(dice *rng, size_t least, size_t most)
{
    size_t span = most - least;
    while (span > 8 && roll(rng, 0, 3) > 0) {
        span /= 2;
    }
    return roll(rng, least, least + span);
}

static inline void shuffle(dice *rng, uint8_t *bytes, size_t size)
{
    for (; size > 1; size--) {
        const size_t other = roll(rng, 0, size - 1);
        const uint8_t held = bytes[other];
        bytes[other] = bytes[size - 1];
        bytes[size - 1] = held;
    }
}

/* Every byte value, in a random order. */
static inline void roll_alphabet(dice *rng, uint8_t alphabet[256])
{
    for (unsigned value = 0; value < 256; value++) {
        alphabet[value] = (uint8_t)value;
    }
    shuffle(rng, alphabet, 256);
}

#endif
