/* From counts to a prefix code. */
#ifndef HF_HUFFMAN_CODE_H
#define HF_HUFFMAN_CODE_H

#include "kernels/kernels.h"

/* What to do where Huffman's tree is deeper than MAX_CODE_BITS. */
typedef enum length_limiter {
    LIMIT_QUICKLY,  /* Repair the tree greedily. */
    LIMIT_OPTIMALLY /* Find the best code within the limit. */
} length_limiter;

/*
 * Builds a complete code for the symbols whose counts are not zero, and returns the
 * payload's length in bits. With fewer than two such symbols, the code is empty and
 * the result 0. The counts sum to at most MAX_SYMBOLS.
 */
uint32_t hf_build_prefix_code(prefix_code *code, const uint32_t counts[SYMBOLS],
                              length_limiter limiter, const kernel_table *kernels);

#endif
