/* How many lanes a plane gets. More decode faster, but each entry point costs over a byte. */
#ifndef HF_ENCODE_WRITE_LANES_H
#define HF_ENCODE_WRITE_LANES_H

#include "encode/effort.h"
#include "kernels/kernels.h"

enum {
    /* An entry point costs next to nothing beside a lane this long, so no lane need be longer. */
    LONG_STRIDE = 8192,
    /* Lanes a multiple of this apart crowd into a few cache sets. */
    ALIASING_STRIDE = 1024,
};

static inline size_t choose_stride(size_t symbols, const effort *level)
{
    size_t stride = divide_up(symbols, MAX_LANES);
    if (level->lanes < MAX_LANES && stride < LONG_STRIDE) {
        stride = min_size(divide_up(symbols, level->lanes), LONG_STRIDE);
    }
    stride = divide_up(stride, PACK_STRIDE_UNIT) * PACK_STRIDE_UNIT;
    stride = stride < level->least_stride ? level->least_stride : stride;
    stride += stride % ALIASING_STRIDE == 0 ? PACK_STRIDE_UNIT : 0;
    return min_size(stride, symbols);
}

#endif
