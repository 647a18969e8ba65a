/* One planned block in, its bytes out. */
#ifndef HF_BLOCK_WRITE_H
#define HF_BLOCK_WRITE_H

#include "block/header.h"

/* A block's input, and how it is to be coded. */
typedef struct block_plan {
    const uint8_t *in;
    size_t bytes;
    /* Each Huffman plane has its code and stride, and a coding of its lanes that holds any. */
    block_header header;
    const uint8_t *symbols[MAX_PLANES]; /* Each plane's bytes as coded. */
    /* Fit that coding to the lanes once they are packed, at the price of moving the payloads. */
    bool tighten;
} block_plan;

/*
 * These return the block's size, or 0 if it does not fit in `room` bytes, all of which they
 * may use. They leave the checksum open, for hf_seal_blocks().
 */
size_t hf_write_block(uint8_t *out, size_t room, block_plan *plan, const kernel_table *kernels);
size_t hf_write_stored_block(uint8_t *out, size_t room, const uint8_t *in, size_t bytes,
                             const kernel_table *kernels);

/* An extended block is written a plane at a time. Going back to a copy of this undoes planes. */
typedef struct extended_writer {
    const kernel_table *kernels;
    uint8_t *out;
    size_t used;
    size_t room;  /* For all but the checksum. */
    uint32_t crc; /* Of the descriptions so far. */
} extended_writer;

/* These two return whether there was room. A sparse plane has no `symbols`. */
bool hf_begin_extended(extended_writer *writer, uint8_t *out, size_t room, size_t bytes,
                       unsigned width, const kernel_table *kernels);
bool hf_add_plane(extended_writer *writer, plane_header *plane, const uint8_t *symbols,
                  bool tighten);

/* Returns the block's size. Its checksum is open too. */
size_t hf_end_extended(const extended_writer *writer, const uint8_t *in, size_t bytes);

#endif
