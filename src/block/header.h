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
    uint8_t common; /* A run's byte, or what a sparse plane mostly is. */
    size_t bytes;
    size_t others; /* How many bytes of a sparse plane are not. */
    prefix_code code;
    lane_map map;
    /* Only for writing: */
    tree_plan tree;
    lane_coding lanes;
} plane_header;

/* What a description says besides its planes' fields. That is all that sets the kinds apart. */
typedef enum framing {
    FRAMING_WHOLE, /* Nothing: the block is one plane, of its own kind. */
    FRAMING_SPLIT, /* The width, and each plane's kind and delta: a block of planes. */
    FRAMING_OWN,   /* One plane's kind and delta: a plane of an array. */
} framing;

/* The planes that one description tells of. Their payloads follow it, in order. */
typedef struct plane_group {
    framing framing;
    unsigned count; /* Up to MAX_PLANES if split, and otherwise 1. */
    plane_header *plane;
} plane_group;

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

size_t hf_description_bytes(const plane_group *group);

/* Needs BIT_IO_SLACK bytes of room beyond the description. */
void hf_write_description(uint8_t *out, const plane_group *group, const kernel_table *kernels);

/*
 * Reads the description of `bytes` bytes, given its framing and, if that is whole, the plane's
 * kind. It lies in the `left` bytes at `in`, which are followed by BIT_IO_SLACK readable ones.
 * Returns what is wrong with it, or NULL if the payloads fit too, and the kernels may be run on
 * them. Unless the plane has its own description, they must fill what is left exactly.
 */
const char *hf_read_description(plane_group *group, size_t *description_bytes, size_t bytes,
                                const uint8_t *in, size_t left, const kernel_table *kernels);

/* How many sparse planes may lie one within another. */
enum { MAX_SPARSE_DEPTH = 3 };

static inline size_t most_others(size_t bytes)
{
    return bytes * 3 / 4;
}

#endif
