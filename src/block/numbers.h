/* Reading the body of a numbers block. */
#ifndef HF_BLOCK_NUMBERS_H
#define HF_BLOCK_NUMBERS_H

#include "block/body.h"

size_t hf_numbers_scratch_bytes(size_t bytes);

/* Returns NULL, or what is wrong. Without `out`, reads only the descriptions. */
const char *hf_read_numbers(body_reader *body, uint8_t *out, size_t bytes, uint8_t *scratch);

#endif
