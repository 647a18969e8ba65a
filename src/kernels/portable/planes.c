/* Planes and deltas in plain C. With a constant width, compilers vectorise the rows. */
#include "kernels/portable/planes.h"
#include "kernels/variants.h"

static ALWAYS_INLINE size_t split_rows(uint8_t *const planes[], unsigned width, const uint8_t *in,
                                       size_t bytes)
{
    uint8_t *to[MAX_PLANES];
    memcpy(to, planes, width * sizeof *to);
    for (size_t row = 0; row < bytes / width; row++) {
        for (unsigned plane = 0; plane < width; plane++) {
            to[plane][row] = in[row * width + plane];
        }
    }
    return bytes / width;
}

static ALWAYS_INLINE size_t join_rows(uint8_t *out, size_t bytes, const uint8_t *const planes[],
                                      unsigned width)
{
    const uint8_t *from[MAX_PLANES];
    memcpy(from, planes, width * sizeof *from);
    for (size_t row = 0; row < bytes / width; row++) {
        for (unsigned plane = 0; plane < width; plane++) {
            out[row * width + plane] = from[plane][row];
        }
    }
    return bytes / width;
}

void hf_split_portable(uint8_t *const planes[], unsigned width, const uint8_t *in, size_t bytes)
{
    const size_t rows = width == 2   ? split_rows(planes, 2, in, bytes)
                        : width == 4 ? split_rows(planes, 4, in, bytes)
                                     : 0;
    split_from_row(rows, planes, width, in, bytes);
}

void hf_join_portable(uint8_t *out, size_t bytes, const uint8_t *const planes[], unsigned width)
{
    const size_t rows = width == 2   ? join_rows(out, bytes, planes, 2)
                        : width == 4 ? join_rows(out, bytes, planes, 4)
                                     : 0;
    join_from_row(rows, out, bytes, planes, width);
}

void hf_apply_delta_portable(uint8_t *out, const uint8_t *in, size_t bytes)
{
    uint8_t previous = 0;
    for (size_t i = 0; i < bytes; i++) {
        const uint8_t byte = in[i];
        out[i] = (uint8_t)(byte - previous);
        previous = byte;
    }
}

void hf_undo_delta_portable(uint8_t *out, const uint8_t *in, size_t bytes)
{
    uint8_t sum = 0;
    for (size_t i = 0; i < bytes; i++) {
        sum = (uint8_t)(sum + in[i]);
        out[i] = sum;
    }
}
