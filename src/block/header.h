/* A block's header: what it says, and its serial form after the prefix. */
#ifndef HF_BLOCK_HEADER_H
#define HF_BLOCK_HEADER_H

#include "block/frame.h"
#include "huffman/tree.h"

/* Each lane but the last is `base` bits long, plus a number written in `excess_bits`. */
typedef struct lane_coding {
    uint32_t base;
    unsigned excess_bits;
} lane_coding;

typedef struct plane_header {
    hf_kind kind; /* Stored, run, Huffman or sparse. */
    bool delta;
    size_t bytes;
    uint8_t common; /* A run's byte, or what a sparse plane mostly is. */
    size_t others;  /* How many bytes of a sparse plane are not. */
    prefix_code code;
    lane_map map;
    /* Only for writing: */
    tree_plan tree;
    lane_coding lanes;
} plane_header;

/* A block that is not split is a single plane of the block's own kind. */
typedef struct block_header {
    unsigned width;
    plane_header plane[MAX_PLANES];
} block_header;

/* No number in a plane's description is wider than 32 bits. */
enum {
    MAX_PLANE_BITS = 4 + MAX_TREE_BITS + 32 * (4 + MAX_LANES),
    MAX_DESCRIPTION_BYTES = 1 + MAX_PLANES * (MAX_PLANE_BITS / 8 + 1),
};

static inline size_t plane_payload_bytes(const plane_header *plane)
{
    return plane->kind == HF_KIND_HUFFMAN  ? payload_bytes(&plane->map)
           : plane->kind == HF_KIND_STORED ? plane->bytes
                                           : 0;
}

/* A plane's fields, after its kind and delta. They are known before the entry points are. */
size_t hf_plane_field_bits(const plane_header *plane);

/* Needs BIT_IO_SLACK bytes of room beyond the description. */
void hf_write_description(uint8_t *out, const block_header *header, const kernel_table *kernels);

/* How many bytes hf_write_description() writes. */
size_t hf_description_bytes(const block_header *header);

/*
 * Reads the description at the start of `body`, which is followed by BIT_IO_SLACK
 * readable bytes. Returns what is wrong with it, or NULL if the payloads fill the
 * rest of the body exactly and the kernels may be run on them.
 */
const char *hf_read_description(block_header *header, size_t *description_bytes,
                                const block_prefix *prefix, const uint8_t *body,
                                const kernel_table *kernels);

/* ---- The planes of an extended block, each of which has a description of its own ---- */

/* How many sparse planes may lie one within another. */
enum { MAX_SPARSE_DEPTH = 3 };

static inline size_t most_others(size_t bytes)
{
    return bytes * 3 / 4;
}

size_t hf_plane_description_bytes(const plane_header *plane);

/* Needs BIT_IO_SLACK bytes of room beyond the description. */
void hf_write_plane_description(uint8_t *out, const plane_header *plane,
                                const kernel_table *kernels);

/*
 * As hf_read_description(), for a plane whose size is set. It has `left` bytes at `in` to fit in,
 * with its payload.
 */
const char *hf_read_plane_description(plane_header *plane, size_t *description_bytes,
                                      const uint8_t *in, size_t left, const kernel_table *kernels);

#endif
