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
    hf_kind kind; /* Stored, run or Huffman. */
    bool delta;
    size_t bytes;
    uint8_t run_byte;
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

/* A Huffman plane's part of the description. It is known before the entry points are. */
size_t hf_huffman_description_bits(const plane_header *plane);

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

#endif
