/* What an inspecting caller is told of a block. */
#ifndef HF_BLOCK_REPORT_H
#define HF_BLOCK_REPORT_H

#include "block/header.h"

/* The decoder fills this in as it goes. */
typedef struct block_report {
    unsigned width;
    const hf_plane_info *planes[MAX_WIDTH];
    hf_plane_info stand_in; /* For an extended block, in the fields that 1.0.0 had. */
    size_t used;
    hf_plane_info described[];
} block_report;

size_t hf_report_bytes(const block_prefix *prefix);

/* Adds a plane, given its bytes as coded. Without a report, does nothing and returns NULL. */
hf_plane_info *hf_report_plane(block_report *report, const plane_header *plane,
                               const uint8_t *symbols, const kernel_table *kernels);

void hf_report_stand_in(block_report *report, const uint8_t *decoded, size_t bytes,
                        const kernel_table *kernels);

/* `report` is NULL if the block was not decoded. */
hf_block_info hf_block_info_of(const block_prefix *prefix, uint64_t offset,
                               const block_report *report);

#endif
