/* Listing an array's distinct words, and replacing each word by its rank among them. */
#ifndef HF_ENCODE_NUMBERS_TABLE_H
#define HF_ENCODE_NUMBERS_TABLE_H

#include "encode/numbers/words.h"

/*
 * Writes the table's differences to `coder->table_store`, and the ranks to `ranks`. Returns how
 * many entries there are, or 0 if too many. Uses the encoder's plane and sparse stores.
 */
size_t hf_build_table(uint8_t *ranks, const word_array *words, const encoder *coder);

#endif
