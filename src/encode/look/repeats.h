/* What a sample's repeated words tell: whether one is common, and how many differ in all. */
#ifndef HF_ENCODE_LOOK_REPEATS_H
#define HF_ENCODE_LOOK_REPEATS_H

#include "encode/look/words.h"

typedef struct word_repeats {
    bool has_common;  /* One word is common enough for a mask. */
    size_t common_at; /* One of the places at which that word stands. */
    /* The rest are estimates for the whole array. */
    size_t fresh;    /* How many words are neither the commonest nor equal to the one before. */
    size_t distinct; /* How many different words there are, or 0 if hardly any repeat. */
    /* These are known only if `distinct` is. */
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
