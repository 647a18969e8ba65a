/* Whether some input is an array throughout, and the size, byte order and alignment of its words.
 */
#ifndef HF_ENCODE_NUMBERS_FORM_H
#define HF_ENCODE_NUMBERS_FORM_H

#include "encode/detect.h"
#include "encode/numbers/words.h"

/* The width of its records, or 0. This is cheap enough for all input. */
likely_widths hf_likely_record(const uint8_t *in, size_t bytes, const encoder *coder);

/* What stands before the first word is the lead. */
word_array hf_find_words(const uint8_t *in, size_t bytes, likely_widths likely,
                         const encoder *coder);

#endif
