/* Reading the body of a scaled block. It needs the scratch of a numbers block of its size. */
#ifndef HF_BLOCK_SCALED_H
#define HF_BLOCK_SCALED_H

#include "block/body.h"

/* Returns NULL, or what is wrong. Without `out`, reads only the descriptions. */
const char *hf_read_scaled(body_reader *body, uint8_t *out, size_t bytes, uint8_t *scratch);

#endif
