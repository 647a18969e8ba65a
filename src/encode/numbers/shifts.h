/* Finding where an array's words change their alignment, as after a header of an odd size. */
#ifndef HF_ENCODE_NUMBERS_SHIFTS_H
#define HF_ENCODE_NUMBERS_SHIFTS_H

#include "encode/numbers/words.h"

/* A quick look at the whole. `size` is the width of a record, which need not be a word's. */
bool hf_has_shifts(const uint8_t *in, size_t bytes, unsigned size, const encoder *coder);

/* How many bytes come before the first, or all if there is none. `size` is one that has shifts. */
size_t hf_bytes_before_shift(const uint8_t *in, size_t bytes, unsigned size, const encoder *coder);

#endif
