/* Finding the coarse step in which some integers count. */
#ifndef HF_ENCODE_LOOK_FACTOR_H
#define HF_ENCODE_LOOK_FACTOR_H

#include "kernels/bits.h"

/* How far apart two integers of `size` bytes are, the shorter way round. */
static inline uint64_t distance_between(uint64_t a, uint64_t b, unsigned size)
{
    const uint64_t up = (a - b) & largest_word(size);
    const uint64_t down = (b - a) & largest_word(size);
    return up < down ? up : down;
}

/* The factor that divides the distances between all the integers but a few, which may be 1. */
uint64_t hf_find_factor(const uint64_t integers[], size_t count, unsigned size);

#endif
