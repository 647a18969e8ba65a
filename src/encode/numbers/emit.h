/* Planned numbers in, one block out. */
#ifndef HF_ENCODE_NUMBERS_EMIT_H
#define HF_ENCODE_NUMBERS_EMIT_H

#include "encode/numbers/choose.h"

/* Writes at `coder->next` and returns the size, or 0 if there is no room. `work` is for its use. */
size_t hf_write_numbers(const numbers_plan *plan, const uint8_t *in, size_t bytes, segment *work,
                        const encoder *coder);

#endif
