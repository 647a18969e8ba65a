/* A stretch of input that may become a block, and what it is likely to cost. */
#ifndef HF_ENCODE_SEGMENT_H
#define HF_ENCODE_SEGMENT_H

#include "encode/sample.h"

typedef struct plane_layout {
    unsigned width;  /* 1 if the bytes are not split. */
    unsigned deltas; /* Bit i is set if plane i is delta-coded. */
} plane_layout;

static const plane_layout not_split = {1, 0};

static inline bool has_delta(plane_layout layout, unsigned plane)
{
    return layout.deltas >> plane & 1;
}

typedef struct segment {
    const uint8_t *start;
    size_t bytes; /* At least the width. */
    plane_layout layout;
    unsigned weight; /* Of its counts: the mean of its pieces, and EXACT only if all are. */
    uint32_t counts[MAX_PLANES][SYMBOLS]; /* Of each plane's bytes as coded. */
} segment;

/* Points `planes` at the segment's planes as coded, which it makes in `scratch` if need be. */
void hf_prepare_planes(const uint8_t *planes[MAX_PLANES], const segment *part, uint8_t *scratch,
                       const kernel_table *kernels);

/* Sets every field. */
void hf_count_segment(segment *part, const uint8_t *start, size_t bytes, plane_layout layout,
                      unsigned weight, uint8_t *scratch, const kernel_table *kernels);

/* The two must be adjacent and of one layout, and `first` must hold whole rows. */
void hf_join_segments(segment *joined, const segment *first, const segment *second);

typedef struct code_estimate {
    uint32_t symbols;      /* How many occur. */
    uint32_t payload_bits; /* About what their codewords take. */
} code_estimate;

code_estimate hf_estimate_code(const uint32_t counts[SYMBOLS], size_t bytes,
                               const kernel_table *kernels);

/* About how many bits a plane takes as the cheapest kind, with its description. */
uint32_t hf_estimate_plane_bits(const uint32_t counts[SYMBOLS], size_t bytes, unsigned weight,
                                bool thrifty, const kernel_table *kernels);

uint32_t hf_estimate_segment_bits(const segment *part, const kernel_table *kernels);

#endif
