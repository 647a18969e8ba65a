/* Finding the length of a grid's rows. */
#ifndef HF_ENCODE_NUMBERS_ROWS_H
#define HF_ENCODE_NUMBERS_ROWS_H

#include "encode/numbers/words.h"

/* In words, and at most a third of them; or 0 if none shows. Uses the encoder's plane store. */
size_t hf_find_row(const word_array *words, word_spots spots, bool looks_far, const encoder *coder);

#endif
