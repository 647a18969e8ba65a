/* Planned planes in, a block's bytes out. */
#ifndef HF_BLOCK_WRITE_H
#define HF_BLOCK_WRITE_H

#include "block/header.h"
#include "block/numbers_header.h"
#include "block/running_crc.h"
#include "block/scaled_header.h"

/* A block is written a part at a time. Going back to a copy of this undoes parts. */
typedef struct block_writer {
    const kernel_table *kernels;
    const uint8_t *in;
    size_t bytes;
    uint8_t *out;
    size_t used;
    size_t room;         /* For all but the checksum. */
    hf_kind kind;        /* Extended, until a part shows it to be another. */
    uint32_t crc;        /* Of the header so far, but for a description that tells of all planes. */
    size_t shared_bytes; /* The size of such a description. */
} block_writer;

/* All that return a bool say whether there was room. They may use all of it. */
bool hf_begin_block(block_writer *writer, uint8_t *out, size_t room, const uint8_t *in,
                    size_t bytes, const kernel_table *kernels);

/*
 * Each makes the block one of its kind, and adds the lead and tail too. In a scaled block, the
 * first then describes the integers, which have no lead or tail. The arrays are to follow.
 */
bool hf_add_numbers_description(block_writer *writer, const numbers_header *header);
bool hf_add_scaled_description(block_writer *writer, const scaled_header *header);

/* After the table's array: its bytes count as header. */
void hf_add_table_to_header(block_writer *writer, const uint8_t *table, size_t bytes);

/* Starts an array, whose planes are then added one by one, each with its own description. */
bool hf_add_width(block_writer *writer, unsigned width);

/*
 * Adds a description and its payloads. `symbols` are each plane's bytes as coded; a sparse one has
 * none. A Huffman plane comes with its code and stride, and a coding of its lanes that holds any.
 * To `tighten` is to fit that coding to the packed lanes, at the price of moving the payloads.
 */
bool hf_add_planes(block_writer *writer, const plane_group *group, const uint8_t *const symbols[],
                   bool tighten);

/* These return the block's size. They leave the checksum open, for hf_seal_blocks(). */
size_t hf_end_block(const block_writer *writer, const running_crc *run);
size_t hf_write_stored_block(uint8_t *out, const uint8_t *in, size_t bytes,
                             const kernel_table *kernels);

#endif
