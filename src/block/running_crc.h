/*
 * The CRC of a chunk's data, taken before it is known where its blocks begin and end. That pass
 * waits for memory anyway, and leaves the data in the cache for the encoder's scattered looks.
 */
#ifndef HF_BLOCK_RUNNING_CRC_H
#define HF_BLOCK_RUNNING_CRC_H

#include "kernels/kernels.h"

enum { CRC_MARK_BYTES = 16 * 1024 };

typedef struct running_crc {
    const uint8_t *start;
    size_t marks;     /* How many whole stretches of CRC_MARK_BYTES have been passed. */
    uint32_t *before; /* The register, started at 0, before each of them and after the last. */
} running_crc;

/* `before` has room for running_crc_entries() of the chunk. */
static inline running_crc start_running_crc(const uint8_t *start, uint32_t *before)
{
    before[0] = 0;
    return (running_crc){start, 0, before};
}

static inline size_t running_crc_entries(size_t chunk_bytes)
{
    return chunk_bytes / CRC_MARK_BYTES + 1;
}

/* Takes in the chunk's data up to `end`, or nearly. */
void hf_advance_running_crc(running_crc *run, const uint8_t *end, const kernel_table *kernels);

/* As the kernel, for any part of the chunk. It does not read what has been taken in. */
uint32_t hf_continue_crc(uint32_t crc, const uint8_t *in, size_t bytes, const running_crc *run,
                         const kernel_table *kernels);

#endif
