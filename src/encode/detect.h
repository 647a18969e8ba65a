/* Finding out from samples whether some input is an array of numbers or records. */
#ifndef HF_ENCODE_DETECT_H
#define HF_ENCODE_DETECT_H

#include "encode/segment.h"

/* Wide records are looked for only where their planes would be long enough to pay. */
static inline unsigned widest_detected(size_t bytes)
{
    return bytes >= (size_t)MAX_WIDTH * 256 ? MAX_WIDTH : NARROW_LAGS;
}

/* A width that is worth a closer look, and a divisor of it that may serve as well. 0 for none. */
typedef struct likely_widths {
    unsigned width, divisor;
    unsigned narrow; /* One up to NARROW_LAGS that may be too faint to trust by itself. */
    bool is_clear; /* The width stands out so far, from its divisor too, that it needs no trial. */
    bool is_blank; /* The bytes hardly change. */
} likely_widths;

/*
 * Tries widths up to NARROW_LAGS, which is cheap enough for all input, or `wide` ones too.
 * Width 1 means deltas. A thorough encoder also passes what seldom repays a closer look.
 */
likely_widths hf_likely_widths(const uint8_t *in, size_t bytes, bool wide, const encoder *coder);

/* How large the encoder's trial store must be for widths up to this. */
size_t hf_trial_store_bytes(unsigned widest);

/* The layout that codes a sample best, which may be to leave the bytes as they are. */
plane_layout hf_best_layout(const uint8_t *in, size_t bytes, likely_widths likely,
                            const encoder *coder);

/* The best deltas for a width that the caller has stated, if there are bytes enough for it. */
plane_layout hf_stated_layout(const uint8_t *in, size_t bytes, const encoder *coder);

#endif
