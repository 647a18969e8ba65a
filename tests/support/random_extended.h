/* Seeded planes for extended blocks, and for the arrays of numbers blocks. */
#ifndef TESTS_RANDOM_EXTENDED_H
#define TESTS_RANDOM_EXTENDED_H

#include "builder.h"
#include "dice.h"

/* A plane of any kind. Sparse ones are common, and nest in every way. The caller frees it. */
plane_plan roll_extended_plane(dice *rng, size_t size);

/* Deals the bytes out, and codes each plane in a random way. Without dice, in the fullest way. */
void plan_array(array_plan *array, dice *rng, blob bytes, unsigned width);

/* Bytes that nest fully: a quarter of them are 0, a quarter of the rest 1, and so on up to 3. */
blob staircase(size_t size);

/* Adds a legal extended block of that width, which is at most its size. */
void add_random_extended(builder *file, dice *rng, unsigned width, size_t size);

/*
 * Adds the block that takes a decoder the most memory. Its planes nest as deeply as their size lets
 * them, with as many others as they may have, and none can be used where it lies.
 */
void add_fullest_extended(builder *file, unsigned width, size_t size);

#endif
