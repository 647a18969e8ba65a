/* One counted segment in, one block out. */
#ifndef HF_BLOCK_WRITE_H
#define HF_BLOCK_WRITE_H

#include "block/segment.h"

typedef struct block_writer {
    const kernel_table *kernels;
    bool thorough;    /* Spend time, the decoder's too, on every byte that can be saved. */
    uint8_t *scratch; /* For the planes of the largest block. */
    uint8_t *next;
    size_t room;
    bool overflowed; /* A block did not fit, and nothing more is written. */
} block_writer;

/* These leave the checksum open, for hf_seal_blocks(). They may use all the room. */
void hf_write_block(block_writer *writer, const segment *part);
void hf_write_stored_block(block_writer *writer, const uint8_t *in, size_t bytes);

#endif
