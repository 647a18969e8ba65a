/* From the counts of planes to their kinds, codes and lanes, and on into a block. */
#ifndef HF_ENCODE_WRITE_PLAN_H
#define HF_ENCODE_WRITE_PLAN_H

#include "block/write.h"
#include "encode/price/estimate.h"

typedef struct counted_plane {
    const uint8_t *symbols; /* Its bytes as coded. */
    size_t bytes;
    uint32_t *counts;
    unsigned weight;
    code_estimate estimate;
    bool delta;
} counted_plane;

/*
 * Sets `plane->estimate` from the counts. If a sample shows one symbol, the plane is checked for
 * others, so an estimate of one symbol always means a run.
 */
void hf_estimate_counted(counted_plane *plane, const kernel_table *kernels);

/* Counts it anew, with this weight, and estimates it. */
void hf_count_plane(counted_plane *plane, unsigned weight, const kernel_table *kernels);

/* Makes each stored, a run or Huffman. Returns the size that the counts promise for the payloads.
 */
size_t hf_plan_planes(const plane_group *group, counted_plane planes[], const encoder *coder);

/*
 * Writes them, and returns whether there was room. They have one weight. If their sample proves to
 * have misled, they are counted exactly, and planned and written again.
 */
bool hf_add_planned(block_writer *writer, const plane_group *group, size_t promised,
                    counted_plane planes[], const encoder *coder);

#endif
