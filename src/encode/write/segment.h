/* A stretch of input that may become a block: its planes, and their counts. */
#ifndef HF_ENCODE_WRITE_SEGMENT_H
#define HF_ENCODE_WRITE_SEGMENT_H

#include "encode/encoder.h"
#include "encode/price/sample.h"

typedef struct plane_layout {
    unsigned width;  /* 1 if the bytes are not split. */
    uint64_t deltas; /* Bit i is set if plane i is delta-coded. */
} plane_layout;

static const plane_layout as_it_is = {1, 0};

static inline bool has_delta(plane_layout layout, unsigned plane)
{
    return layout.deltas >> plane & 1;
}

static inline bool same_layout(plane_layout a, plane_layout b)
{
    return a.width == b.width && a.deltas == b.deltas;
}

typedef struct segment {
    const uint8_t *start;
    size_t bytes; /* At least the width. */
    plane_layout layout;
    /* The planes as coded, in `scratch.planes`. NULL if the bytes are coded as they are. */
    uint8_t *first_plane;
    /* The bytes from the start of one plane to the start of the next. */
    size_t pitch;
    unsigned weight; /* Of its counts: the mean of its pieces, and EXACT only if all are. */
    uint32_t (*counts)[SYMBOLS]; /* For each plane. The segment's owner provides these. */
} segment;

static inline const uint8_t *segment_plane(const segment *part, unsigned plane)
{
    return part->first_plane != NULL ? part->first_plane + plane * part->pitch : part->start;
}

/*
 * Splits and counts `bytes` from `start`. The planes overwrite `scratch.planes`, and are spaced so
 * that the segment can grow to `reach` bytes.
 */
void hf_start_segment(segment *part, const uint8_t *start, size_t bytes, size_t reach,
                      plane_layout layout, unsigned weight, const encoder *coder);

/*
 * Splits and counts the `bytes` that follow `before`, which must hold whole records. The deltas
 * carry on from the last record of `before`.
 */
void hf_continue_segment(segment *part, const segment *before, size_t bytes, unsigned weight,
                         const encoder *coder);

/* Each continued segment is either joined to the one before, or cut off to stand alone. */
void hf_join_segments(segment *joined, const segment *first, const segment *second);
void hf_cut_off_segment(segment *part);

uint32_t hf_estimate_segment_bits(const segment *part, const encoder *coder);

#endif
