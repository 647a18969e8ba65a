/* The pricer: a candidate and a sample in, the bits of the whole block out. */
#ifndef HF_ENCODE_PRICE_PRICE_H
#define HF_ENCODE_PRICE_PRICE_H

#include "encode/look/words.h"
#include "encode/write/segment.h"

/*
 * One way to code an array. Plain bytes and planes are candidates too: their words are single
 * bytes, with no lags and no mask.
 */
typedef struct candidate {
    word_array
        words; /* What the lags apply to: the input's words, or what they were turned into. */
    lag_set lags;
    bool is_masked;
    uint64_t common;    /* The value that the mask leaves out. */
    bool tries_deltas;  /* Its planes may be delta-coded. */
    uint64_t side_bits; /* What the block holds besides these values, such as a table. */

    /* The pricer fills these in. */
    plane_layout layout; /* Of the values. */
    uint64_t bits;
} candidate;

/* The spots are those of `way->words`, and have room for its lags before them. */
void hf_price(candidate *way, word_spots spots, const encoder *coder);

/* How many of the spots' values are zero after these lags. */
size_t hf_count_zeros(const word_array *words, word_spots spots, lag_set lags,
                      const encoder *coder);

/* The price of any array that is to be split in `width` planes, from an even sample of it. */
uint64_t hf_price_array(const uint8_t *array, size_t bytes, unsigned width, const encoder *coder);

#endif
