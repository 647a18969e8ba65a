/* Splitting and joining byte by byte, from a given row on. A row is one byte of each plane. */
#ifndef HF_KERNELS_PORTABLE_PLANES_H
#define HF_KERNELS_PORTABLE_PLANES_H

#include "kernels/kernels.h"

static inline void split_from_row(size_t row, uint8_t *const planes[], unsigned width,
                                  const uint8_t *in, size_t bytes)
{
    for (unsigned plane = 0; plane < width; plane++) {
        uint8_t *to = planes[plane] + row;
        for (size_t at = row * width + plane; at < bytes; at += width) {
            *to++ = in[at];
        }
    }
}

static inline void join_from_row(size_t row, uint8_t *out, size_t bytes,
                                 const uint8_t *const planes[], unsigned width)
{
    for (unsigned plane = 0; plane < width; plane++) {
        const uint8_t *from = planes[plane] + row;
        for (size_t at = row * width + plane; at < bytes; at += width) {
            out[at] = *from++;
        }
    }
}

#endif
