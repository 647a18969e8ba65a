/* Whether words are better as differences, and at which lags. */
#ifndef HF_ENCODE_LOOK_LAGS_H
#define HF_ENCODE_LOOK_LAGS_H

#include "encode/look/words.h"

enum { MOST_LAG_SETS = 8 };

/* The digits that the words of a few spots take as differences. */
typedef struct roughness {
    word_spots spots;
    uint32_t words;
    uint32_t near_digits; /* From the record before. */
    uint32_t far_digits;  /* From a word that is too far back to be related. */
} roughness;

roughness hf_measure_roughness(const word_array *words, word_spots spots, const encoder *coder);

/*
 * Whether words are much nearer to those a record before than to unrelated ones. Lags on whole
 * words are then likely to beat deltas on single planes.
 */
bool hf_is_smooth(const roughness *seen);

/* Whether some lags help words that are not smooth. Here and below, `row` is 0 if there is none. */
bool hf_lags_may_pay(const word_array *words, const roughness *seen, size_t row,
                     const encoder *coder);

/* Those of the spots that have enough words before them for any set of lags that is tried. */
word_spots hf_spots_for_lags(const word_array *words, word_spots spots, size_t row,
                             const encoder *coder);

/* Lists the sets of lags that are worth a price, and returns how many: 1 or more. */
size_t hf_propose_lags(lag_set proposed[MOST_LAG_SETS], const word_array *words, word_spots spots,
                       size_t row, const encoder *coder);

#endif
