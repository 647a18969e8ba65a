/*
 * Code lengths for at least two weights in rising order. A lighter symbol never has
 * the shorter codeword, so the result is only how many get each length.
 */
#ifndef HF_HUFFMAN_LENGTHS_H
#define HF_HUFFMAN_LENGTHS_H

#include <stdbool.h>

#include "kernels/prefix_code.h"

typedef unsigned length_counts[MAX_CODE_BITS + 1];

/* Huffman's lengths. If any had to be cut to the limit, the code is over-full: returns false. */
bool hf_huffman_lengths(length_counts count, const uint32_t *weights, unsigned symbols);

/* Makes an over-full code complete and quick to decode, at a small cost. */
void hf_repair_lengths(length_counts count, const uint32_t *weights, unsigned symbols);

/* The best lengths within the limit. */
void hf_package_merge_lengths(length_counts count, const uint32_t *weights, unsigned symbols);

#endif
