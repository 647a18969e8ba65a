/* Finding out from samples whether some input is an array of numbers. */
#ifndef HF_ENCODE_DETECT_H
#define HF_ENCODE_DETECT_H

#include "encode/segment.h"

/*
 * Bit w is set if planes of width w are worth a closer look. Cheap enough for all input.
 * `eager` also passes what seldom repays that look.
 */
unsigned hf_likely_widths(const uint8_t *in, size_t bytes, bool eager, const kernel_table *kernels);

/*
 * The layout that codes a sample best, among the widths whose bits are set. Width 1
 * is favoured if it is among them, and the result if no other fits in `bytes`.
 */
plane_layout hf_best_layout(const uint8_t *in, size_t bytes, unsigned widths,
                            const kernel_table *kernels);

#endif
