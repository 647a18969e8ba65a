/* One fixed-size chunk of input in, one or more blocks out. */
#ifndef HF_ENCODE_CHUNK_H
#define HF_ENCODE_CHUNK_H

#include "block/frame.h"
#include "encode/effort.h"

typedef struct encode_settings {
    const kernel_table *kernels;
    const effort *effort;
    int planes; /* As in hf_options. */
} encode_settings;

static inline encode_settings encode_settings_of(int level, int planes, const kernel_table *kernels)
{
    return (encode_settings){kernels, hf_effort_of(level), planes};
}

/* The most that a chunk's blocks take. If they would take more, it becomes one stored block. */
static inline size_t chunk_bound(size_t bytes)
{
    return bytes + BLOCK_OVERHEAD;
}

size_t hf_encode_workspace_bytes(size_t chunk_bytes, const encode_settings *settings);

/*
 * Codes 1 to HF_BLOCK_SIZE_MAX bytes into `out`, which has room for their bound, and
 * returns the size. The checksums are left open, for hf_seal_blocks().
 */
size_t hf_encode_chunk(uint8_t *out, const uint8_t *in, size_t bytes, void *workspace,
                       const encode_settings *settings);

#endif
