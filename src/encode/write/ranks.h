/* Building a table: listing an array's distinct words, and replacing each word by its rank. */
#ifndef HF_ENCODE_WRITE_RANKS_H
#define HF_ENCODE_WRITE_RANKS_H

#include "block/numbers_header.h"
#include "encode/look/words.h"

/*
 * Leaves the table's steps and the words' ranks in the scratch for a table and for values. Returns
 * how many entries there are, or 0 if they are too many to pay. `common` is NULL, or a place
 * where a very common word stands.
 */
size_t hf_rank_words(const word_array *words, const uint8_t *common, const encoder *coder);

#endif
