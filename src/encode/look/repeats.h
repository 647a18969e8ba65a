/* What a sample's repeated words tell: whether one is common, and whether they have gaps. */
#ifndef HF_ENCODE_LOOK_REPEATS_H
#define HF_ENCODE_LOOK_REPEATS_H

#include "encode/look/words.h"

typedef struct word_repeats {
    bool has_common;  /* One word is common enough for a mask. */
    size_t common_at; /* One of the places at which that word stands. */
    size_t fresh;     /* About how many of all the words are neither that one nor equal to the one
                         before. */
    size_t met;       /* How many different words the sample has. */
    bool has_repeats; /* More than chance would bring. The fields below are known only if so. */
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
