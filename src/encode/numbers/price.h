/* What an array of words is likely to take, from the planes of a sample. */
#ifndef HF_ENCODE_NUMBERS_PRICE_H
#define HF_ENCODE_NUMBERS_PRICE_H

#include "encode/numbers/words.h"
#include "encode/segment.h"

/* One way to code the words. */
typedef struct word_coding {
    lag_set lags;
    bool is_masked;
    uint64_t common;
    plane_layout layout; /* Of the values. */
    uint64_t bits;
} word_coding;

/* These all use the encoder's plane store. */
word_coding hf_price_as_planes(const word_array *words, word_spots spots, const encoder *coder);

/* With a mask for the zeros, if that is better. */
word_coding hf_price_with_lags(const word_array *words, word_spots spots, lag_set lags,
                               const encoder *coder);

/* With a mask for the word that stands at `common_at`. */
word_coding hf_price_masked(const word_array *words, word_spots spots, size_t common_at,
                            const encoder *coder);

/* The table that the encoder holds. */
uint64_t hf_price_table(size_t entries, unsigned size, const encoder *coder);

#endif
