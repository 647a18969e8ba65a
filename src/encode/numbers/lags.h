/* Whether words are better as differences, and at which lags. */
#ifndef HF_ENCODE_NUMBERS_LAGS_H
#define HF_ENCODE_NUMBERS_LAGS_H

#include "encode/numbers/words.h"

/* About how many bits a few spots take. */
typedef struct roughness {
    word_spots spots;
    uint32_t words;
    uint32_t near_bits; /* After a lag of one record. */
    uint32_t far_bits;  /* After one that is too long to help. */
} roughness;

roughness hf_measure_roughness(const word_array *words, word_spots spots, const encoder *coder);

/* Whether neighbours are so alike that deltas on single planes would leave much to gain. */
bool hf_is_smooth(const roughness *seen);

/* Whether some lags help words that are not smooth. `row` may be 0, here and below. */
bool hf_lags_may_pay(const word_array *words, const roughness *seen, size_t row,
                     const encoder *coder);

/* Those of the spots that any set of lags can be tried on. */
word_spots hf_spots_for_lags(const word_array *words, word_spots spots, size_t row,
                             const encoder *coder);

/* Also gives about how many bits a word then takes, rounded down. */
lag_set hf_best_lags(unsigned *bits_per_word, const word_array *words, word_spots spots, size_t row,
                     const encoder *coder);

#endif
