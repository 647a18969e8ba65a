/* One planned block in, its bytes out. */
#ifndef HF_BLOCK_WRITE_H
#define HF_BLOCK_WRITE_H

#include "block/header.h"

typedef struct block_writer {
    uint8_t *next;
    size_t room;
    bool overflowed; /* A block did not fit, and nothing more is written. */
} block_writer;

/* These leave the checksum open, for hf_seal_blocks(). They may use all the room. */
void hf_write_block(block_writer *writer, block_header *header, size_t huffman_bits,
                    const uint8_t *const planes[], const uint8_t *in, size_t bytes,
                    const kernel_table *kernels);
void hf_write_stored_block(block_writer *writer, const uint8_t *in, size_t bytes,
                           const kernel_table *kernels);

#endif
