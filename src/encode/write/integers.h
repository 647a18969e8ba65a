/* Turning an array's words into the integers, corrections and exceptions of a scaled block. */
#ifndef HF_ENCODE_WRITE_INTEGERS_H
#define HF_ENCODE_WRITE_INTEGERS_H

#include "block/scaled_header.h"
#include "encode/look/words.h"

/*
 * Given the header's scale, chooses its fill word, fills in the rest but for the lead, and leaves
 * the three arrays in the scratch. Returns false if there are too many exceptions.
 */
bool hf_scale_words(scaled_header *header, const word_array *words, const encoder *coder);

#endif
