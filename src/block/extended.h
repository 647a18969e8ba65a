/* Decoding the body of an extended block, whose planes may be many, and sparse. */
#ifndef HF_BLOCK_EXTENDED_H
#define HF_BLOCK_EXTENDED_H

#include "block/report.h"

size_t hf_extended_scratch_bytes(size_t decoded_bytes);

/* Returns NULL, or what is wrong. Continues `*crc` over the descriptions. `report` may be NULL. */
const char *hf_decode_extended(uint8_t *out, uint32_t *crc, const block_prefix *prefix,
                               const uint8_t *body, uint8_t *scratch, block_report *report,
                               const kernel_table *kernels);

/* The same for the descriptions alone. `*planes` is how many of those were read. */
const char *hf_check_extended(size_t *planes, const block_prefix *prefix, const uint8_t *body,
                              const kernel_table *kernels);

#endif
