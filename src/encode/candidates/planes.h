/* The candidates that need no numbers block: the bytes as they are, and planes of some width. */
#ifndef HF_ENCODE_CANDIDATES_PLANES_H
#define HF_ENCODE_CANDIDATES_PLANES_H

#include "encode/look/rhythm.h"
#include "encode/price/price.h"

/* The cheapest layout for input with this rhythm, which may be to leave the bytes as they are. */
plane_layout hf_best_layout(const uint8_t *in, size_t bytes, rhythm beat, const encoder *coder);

/*
 * The layout with the width in `coder->planes`, and deltas where they pay. Returns as_it_is if that
 * width is under 2 or over `bytes`.
 */
plane_layout hf_stated_layout(const uint8_t *in, size_t bytes, const encoder *coder);

#endif
