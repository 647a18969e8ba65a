/* Finding an array's form: the size, byte order and alignment of its words, and its record. */
#ifndef HF_ENCODE_LOOK_FORM_H
#define HF_ENCODE_LOOK_FORM_H

#include "encode/look/rhythm.h"
#include "encode/look/words.h"

/* Lists the forms that are worth a price, the likeliest first, and returns how many: 1 or more. */
size_t hf_find_forms(word_array forms[MOST_FORMS], const uint8_t *in, size_t bytes, rhythm beat,
                     const encoder *coder);

#endif
