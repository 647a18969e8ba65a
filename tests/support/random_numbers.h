/* Seeded numbers blocks. */
#ifndef TESTS_RANDOM_NUMBERS_H
#define TESTS_RANDOM_NUMBERS_H

#include "builder.h"
#include "dice.h"

/* Any shape that a block of `size` bytes may have. */
numbers_shape roll_shape(dice *rng, size_t size);

/* The same, with that many words of that size. */
numbers_shape roll_shape_of_words(dice *rng, unsigned word_bytes, size_t words);

/* The largest number of that many bytes. */
static inline uint64_t largest_number(unsigned bytes)
{
    return UINT64_MAX >> (64 - 8 * bytes);
}

/* Number `i` of an array whose numbers have `bytes` bytes each. */
uint64_t get_number(blob array, unsigned bytes, size_t i);
void set_number(blob array, unsigned bytes, size_t i, uint64_t number);

void append_word(blob *out, unsigned bytes, bool big_endian, uint64_t word);

/* A number of 0 to 64 bits. */
uint64_t roll_bits(dice *rng, unsigned bits);

/* From 1 to `most`, and often either end. */
size_t roll_extent(dice *rng, size_t most);

/* As plan_array(), at a random width. Without dice, the width is 1. */
void plan_numbers(array_plan *array, dice *rng, blob numbers, unsigned number_bytes);

/* A block whose body may be too large. Most of its values have at most that many bits. */
numbers_plan roll_numbers(dice *rng, numbers_shape shape, unsigned most_bits);

/*
 * Adds a legal block of that shape. If it has both a table and a mask, the mask's count and common
 * value may change, to keep the ranks within the table.
 */
void add_random_numbers(builder *file, dice *rng, numbers_shape shape);

/* The same, and returns what was written. */
numbers_plan add_planned_numbers(builder *file, dice *rng, numbers_shape shape);

/*
 * A block that takes a decoder the most memory. Every word is one of a mask's others, a table is as
 * long as it may be, and the values' planes, at most `width`, nest as deeply as they can.
 */
numbers_plan fullest_numbers(unsigned word_bytes, bool with_table, unsigned width, size_t size);
void add_fullest_numbers(builder *file, unsigned word_bytes, bool with_table, unsigned width,
                         size_t size);

#endif
