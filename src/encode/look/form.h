/* Finding an array's form: the size, byte order and alignment of its words, and its record. */
#ifndef HF_ENCODE_LOOK_FORM_H
#define HF_ENCODE_LOOK_FORM_H

#include "encode/look/rhythm.h"
#include "encode/look/words.h"

typedef struct likely_forms {
    size_t count;
    word_array form[MOST_FORMS]; /* Those that are worth a price, the likeliest first: 1 or more. */
    word_array longest;          /* The likeliest of those with the longest words. */
} likely_forms;

likely_forms hf_find_forms(const uint8_t *in, size_t bytes, rhythm beat, const encoder *coder);

#endif
