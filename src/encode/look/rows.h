/* Finding the length of a grid's rows. */
#ifndef HF_ENCODE_LOOK_ROWS_H
#define HF_ENCODE_LOOK_ROWS_H

#include "encode/look/words.h"

/*
 * Returns the length in words, which is at most a third of them, or 0 if no row shows. Unless it
 * `looks_far`, it finds only short rows, and not always the exact one.
 */
size_t hf_find_row(const word_array *words, word_spots spots, bool looks_far, const encoder *coder);

#endif
