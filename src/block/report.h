/* What an inspecting caller is told of a block. */
#ifndef HF_BLOCK_REPORT_H
#define HF_BLOCK_REPORT_H

#include "block/header.h"
#include "block/numbers_header.h"
#include "block/scaled_header.h"

enum { NUMBERS_ARRAYS = 3, MAX_ARRAYS = NUMBERS_ARRAYS + 2 };

/* The decoder fills this in as it goes. */
typedef struct block_report {
    size_t listed;
    const hf_plane_info *planes[MAX_ARRAYS * (MAX_WIDTH + 1)];
    hf_plane_info stand_in; /* For a block with arrays, in the fields that came before its kind. */
    const hf_plane_info *only_stand_in[1];
    hf_numbers_info numbers;
    hf_scaled_info scaled;
    hf_scaled_field fields[MAX_FIELDS];
    size_t used;
    hf_plane_info described[];
} block_report;

size_t hf_report_bytes(const block_prefix *prefix);

/* The next four do nothing without a report. This adds a plane, given its bytes as coded. */
hf_plane_info *hf_report_plane(block_report *report, const plane_header *plane,
                               const uint8_t *symbols, const kernel_table *kernels);

/* Lists one of an array's own planes. In a block of words, NULL ends each array. */
void hf_list_plane(block_report *report, const hf_plane_info *plane);

/* Each of these comes once all its arrays are listed. */
void hf_report_numbers(block_report *report, const numbers_header *header);
void hf_report_scaled(block_report *report, const scaled_header *header);

void hf_report_stand_in(block_report *report, const uint8_t *decoded, size_t bytes,
                        const kernel_table *kernels);

/* `report` is NULL if the block was not decoded. */
hf_block_info hf_block_info_of(const block_prefix *prefix, uint64_t offset,
                               const block_report *report);

#endif
