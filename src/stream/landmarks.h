/*
 * The places that a range stream remembers, so that it can go back to them. Their memory is fixed:
 * when it is full, they are thinned out and kept further apart from then on.
 */
#ifndef HF_STREAM_LANDMARKS_H
#define HF_STREAM_LANDMARKS_H

#include "stream/decompress.h"

enum {
    LANDMARKS_MAX = 32 * 1024,
    /* Decoding this much to reach a byte costs no more than two seeks. */
    NEAR_BYTES = 32 * 1024,
};

/* Where decoding can start. All zeros stand for the start of the input. */
typedef struct landmark {
    uint64_t position; /* In the decoded data. */
    uint64_t offset;   /* This and the next two are the unit's bookmark. */
    uint64_t total;
    uint32_t checksum;
    uint32_t bytes; /* The block's decoded size, or 0 if that is not known or it is no block. */
} landmark;

typedef struct landmark_list {
    landmark *marks; /* NULL, or room for LANDMARKS_MAX, in rising order of position. */
    size_t count;
    unsigned thinnings;
} landmark_list;

/* Whether the byte at `position` is known to lie in the block that starts here. */
static inline bool block_holds(const landmark *at, uint64_t position)
{
    return position >= at->position && position - at->position < at->bytes;
}

/* Gives the list its memory, unless it has it. Returns false if there is none. */
bool hf_reserve_landmarks(landmark_list *list, const hf_allocator *allocator);

/*
 * Adds the place, unless the list has no memory, or the place before is near enough to serve for
 * this one's whole block.
 */
void hf_add_landmark(landmark_list *list, const landmark *at);

/* The last place that is not past `position`, or the start of the input. */
landmark hf_find_landmark(const landmark_list *list, uint64_t position);

#endif
