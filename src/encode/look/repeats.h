/* What a sample's repeated words tell: whether one is common, and whether they have gaps. */
#ifndef HF_ENCODE_LOOK_REPEATS_H
#define HF_ENCODE_LOOK_REPEATS_H

#include "encode/look/words.h"

typedef struct word_repeats {
    const uint8_t
        *common; /* A place where a word stands that is common enough for a mask, or NULL. */
    /*
     * About how many of the array's words are *fresh*: neither the common word nor equal to the
     * word before.
     */
    size_t fresh;
    size_t met; /* How many different words the sample has. */
    /* The fewest different words that the array is likely to have, or SIZE_MAX if none seem to
     * repeat. */
    size_t least_distinct;
    /* The fields below are set only if least_distinct is not SIZE_MAX. */
    unsigned fixed_bits; /* How many low bits never change, the commonest word aside. */
    bool are_dense;      /* Without those bits, the words leave few gaps between them. */
    bool are_bytes;      /* Only one byte of the words varies, so that one plane has it all. */
} word_repeats;

word_repeats hf_count_repeats(const word_array *words, word_spots spots, const encoder *coder);

/* The top `bits` bits of a product, which all of the word's bits reach. */
static inline size_t hash_word(uint64_t word, unsigned bits)
{
    return (size_t)(word * 0x9E3779B97F4A7C15U >> (64 - bits));
}

#endif
