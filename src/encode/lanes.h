/* How many lanes a plane gets. More decode faster, but each entry point costs over a byte. */
#ifndef HF_ENCODE_LANES_H
#define HF_ENCODE_LANES_H

#include "kernels/kernels.h"

enum {
    MIN_STRIDE = 128,
    /* When size comes first, only a plane that is long enough gets more lanes than this. */
    THOROUGH_LANES = 16,
    THOROUGH_STRIDE = 8192,
    THOROUGH_MIN_STRIDE = 192,
    /* Lanes a multiple of this apart crowd into a few cache sets. */
    ALIASING_STRIDE = 1024,
};

static inline size_t choose_stride(size_t symbols, bool thorough)
{
    size_t stride = divide_up(symbols, MAX_LANES);
    if (thorough && stride < THOROUGH_STRIDE) {
        stride = min_size(divide_up(symbols, THOROUGH_LANES), THOROUGH_STRIDE);
    }
    stride = divide_up(stride, PACK_STRIDE_UNIT) * PACK_STRIDE_UNIT;
    const size_t least = thorough ? THOROUGH_MIN_STRIDE : MIN_STRIDE;
    stride = stride < least ? least : stride;
    stride += stride % ALIASING_STRIDE == 0 ? PACK_STRIDE_UNIT : 0;
    return min_size(stride, symbols);
}

#endif
