/* From one plane's counts to its kind, code and lanes. */
#ifndef HF_ENCODE_PLAN_H
#define HF_ENCODE_PLAN_H

#include "block/header.h"
#include "encode/estimate.h"

typedef struct counted_plane {
    const uint8_t *symbols; /* Its bytes as coded. */
    size_t bytes;
    uint32_t *counts;
    unsigned weight;
    code_estimate estimate;
    bool delta;
} counted_plane;

/* Given all the other fields. A plane that then has one symbol is a run, even if sampled. */
void hf_estimate_counted(counted_plane *plane, const kernel_table *kernels);

/* Counts it anew, with this weight, and estimates it. */
void hf_count_plane(counted_plane *plane, unsigned weight, const kernel_table *kernels);

/* Makes it stored, a run or Huffman. Returns the size that the counts promise for its payload. */
size_t hf_plan_plane(plane_header *header, counted_plane *plane, const encoder *coder);

/* Whether payloads of this size are worth moving, for the sake of tight entry points. */
bool hf_should_tighten(size_t payload_bytes, const encoder *coder);

/* If not, the counts came from a sample that misled, and are best made again. */
bool hf_kept_promise(size_t payload_bytes, size_t promised_bytes);

#endif
