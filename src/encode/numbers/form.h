/* Whether some input is an array, and the size, byte order and alignment of its words.
 */
#ifndef HF_ENCODE_NUMBERS_FORM_H
#define HF_ENCODE_NUMBERS_FORM_H

#include "encode/detect.h"
#include "encode/numbers/words.h"

typedef struct likely_array {
    const uint8_t *start;
    size_t bytes;
    likely_widths record; /* Its width is 0 if there is no array. */
} likely_array;

/* The input, or most of it, given what its opening shows. This is cheap enough for all input. */
likely_array hf_likely_array(const uint8_t *in, size_t bytes, likely_widths opening,
                             const encoder *coder);

/* What stands before the first word is the lead. */
word_array hf_find_words(const uint8_t *in, size_t bytes, likely_widths likely,
                         const encoder *coder);

#endif
