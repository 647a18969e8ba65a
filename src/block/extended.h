/* Decoding the body of an extended block, whose planes may be many, and sparse. */
#ifndef HF_BLOCK_EXTENDED_H
#define HF_BLOCK_EXTENDED_H

#include "block/report.h"

size_t hf_extended_scratch_bytes(size_t decoded_bytes);

/*
 * Returns NULL, or what is wrong. Continues `*crc` over the descriptions. Without `out`, only
 * those are read and checked. `report` may be NULL.
 */
const char *hf_decode_extended(uint8_t *out, uint32_t *crc, const block_prefix *prefix,
                               const uint8_t *body, uint8_t *scratch, block_report *report,
                               const kernel_table *kernels);

#endif
