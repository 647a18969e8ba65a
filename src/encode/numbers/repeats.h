/* What a sample's repeated words tell: whether one is common, and whether they are few in all. */
#ifndef HF_ENCODE_NUMBERS_REPEATS_H
#define HF_ENCODE_NUMBERS_REPEATS_H

#include "encode/numbers/words.h"

typedef struct word_repeats {
    bool has_common;  /* Common enough for a mask. */
    size_t common_at; /* Where that word stands, once. */
    bool are_few;     /* They are likely to fit a table. */
    /* If so: whether they leave few gaps, low bits that never change aside, and have such bits. */
    bool are_dense, have_fixed_bits;
    bool are_bytes; /* And whether only one byte of them varies, so that one plane has it all. */
} word_repeats;

/* Uses the encoder's sparse store. */
word_repeats hf_count_repeats(const word_array *words, word_spots spots, const encoder *coder);

/* The top `bits` bits of a product, which all of the word's bits reach. */
static inline size_t hash_word(uint64_t word, unsigned bits)
{
    return (size_t)(word * 0x9E3779B97F4A7C15U >> (64 - bits));
}

#endif
