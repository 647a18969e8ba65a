/* Where a block's planes lie while it is coded. */
#ifndef HF_BLOCK_SCRATCH_H
#define HF_BLOCK_SCRATCH_H

#include "kernels/kernels.h"

enum { CACHE_LINE = 64, SPARE_PER_PLANE = 2 * CACHE_LINE };

static inline size_t plane_scratch_bytes(size_t block_bytes, unsigned width)
{
    return block_bytes + SPARE_PER_PLANE * (width + 1);
}

/* Planes start on cache lines, an odd number of lines apart, so that they use different sets. */
static inline size_t plane_pitch(size_t block_bytes, unsigned width)
{
    return (divide_up(plane_bytes(block_bytes, width, 0), CACHE_LINE) | 1) * CACHE_LINE;
}

static inline uint8_t *next_cache_line(uint8_t *place)
{
    return place + -(uintptr_t)place % CACHE_LINE;
}

static inline void place_planes(uint8_t *planes[], uint8_t *scratch, size_t block_bytes,
                                unsigned width)
{
    const size_t pitch = plane_pitch(block_bytes, width);
    planes[0] = next_cache_line(scratch);
    for (unsigned i = 1; i < width; i++) {
        planes[i] = planes[0] + i * pitch;
    }
}

#endif
