/* The first look at some input: whether it is an array, and how wide its records are. */
#ifndef HF_ENCODE_LOOK_RHYTHM_H
#define HF_ENCODE_LOOK_RHYTHM_H

#include "encode/encoder.h"

/* Wide records are looked for only where their planes would be long enough to pay. */
static inline unsigned widest_rhythm(size_t bytes)
{
    return bytes >= (size_t)MAX_WIDTH * 256 ? MAX_WIDTH : NARROW_LAGS;
}

typedef struct rhythm {
    unsigned width; /* Of a record, or 0 if none shows. Width 1 means that neighbours are alike. */
    unsigned divisor; /* A divisor of the width that may serve as well, or 0. */
    /*
     * With a width: its distance is so far below the others, its divisor's too, that it is certain.
     * With width 0: the input is like text or machine code, and is surely no array.
     */
    bool is_clear;
} rhythm;

/*
 * A glance at a few spots. It tries widths up to NARROW_LAGS, which is cheap enough for all input,
 * or `wide` ones too. Where the caller has stated a width, this and the next return it.
 */
rhythm hf_glance_at_rhythm(const uint8_t *in, size_t bytes, bool wide, const encoder *coder);

/* A longer look, which also finds a rhythm that is faint, as where most of a grid is blank. */
rhythm hf_rhythm_of_array(const uint8_t *in, size_t bytes, const encoder *coder);

/* Whether there is text, and nothing else, at a few places throughout the input. */
bool hf_is_all_text(const uint8_t *in, size_t bytes);

#endif
