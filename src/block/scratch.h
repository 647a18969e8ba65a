/* Where a block's planes lie while it is coded. */
#ifndef HF_BLOCK_SCRATCH_H
#define HF_BLOCK_SCRATCH_H

#include "kernels/kernels.h"

enum { CACHE_LINE = 64, PLANE_SCRATCH_SPARE = 2 * CACHE_LINE * (MAX_PLANES + 1) };

static inline size_t plane_scratch_bytes(size_t block_bytes)
{
    return block_bytes + PLANE_SCRATCH_SPARE;
}

/* Planes start on cache lines, an odd number of lines apart, so that they use different sets. */
static inline void place_planes(uint8_t *planes[MAX_PLANES], uint8_t *scratch, size_t block_bytes,
                                unsigned width)
{
    const size_t pitch =
        (divide_up(plane_bytes(block_bytes, width, 0), CACHE_LINE) | 1) * CACHE_LINE;
    uint8_t *const first = scratch + -(uintptr_t)scratch % CACHE_LINE;
    for (unsigned i = 0; i < width; i++) {
        planes[i] = first + i * pitch;
    }
}

#endif
