/* One block in, its verified bytes out. */
#ifndef HF_BLOCK_DECODE_H
#define HF_BLOCK_DECODE_H

#include "block/report.h"

/* How many readable bytes must follow a block. An end marker is enough. */
enum { DECODE_SLACK = UNPACK_SLACK - CHECKSUM_BYTES };

typedef struct coded_block {
    const uint8_t *start; /* Of all its coded bytes. */
    block_prefix prefix;  /* As hf_read_prefix() accepted it. */
    uint32_t previous_checksum;
} coded_block;

/* How much scratch memory the block needs. */
size_t hf_decode_scratch_bytes(const block_prefix *prefix);

/*
 * Writes no more than the block's decoded size to `out`. Returns NULL if that is the
 * original, and otherwise what is wrong. `report` is NULL, or hf_report_bytes() long.
 */
const char *hf_decode_block(uint8_t *out, const coded_block *block, uint8_t *scratch,
                            block_report *report, const kernel_table *kernels);

/*
 * The same, for a block whose previous checksum is in doubt. It checks all but the checksum, and
 * sets `*open` to that one's first part: nothing at `out` counts until the caller has chained it.
 */
const char *hf_decode_unchained(uint8_t *out, uint32_t *open, const coded_block *block,
                                uint8_t *scratch, const kernel_table *kernels);

/*
 * Returns NULL, or what is wrong with the block's descriptions. Its time grows only with how many
 * it reads, which it gives in `*count`: 1, unless the block has arrays.
 */
const char *hf_check_description(size_t *count, const coded_block *block,
                                 const kernel_table *kernels);

#endif
