#include "integer_scale.h"

enum { VECTOR_BYTES = 16 };

#include "kernels/portable/scale.h"

static ALWAYS_INLINE vector reverse_words(vector words, unsigned size)
{
    vector reversed = {0};
    for (unsigned i = 0; i < VECTOR_BYTES; i++) {
        reversed[i] = words[i ^ (size - 1)];
    }
    return reversed;
}

/* Every level has this, though the scale kernels do not use it. */
__attribute__((unused)) static ALWAYS_INLINE vector count_ones_by_byte(vector bytes)
{
    for (unsigned i = 0; i < VECTOR_BYTES; i++) {
        bytes[i] = (uint8_t)count_ones(bytes[i]);
    }
    return bytes;
}

void apply_scale_in_integers(uint8_t *integers, uint8_t *corrections, const uint8_t *in,
                             size_t count, const word_scale *scale)
{
    apply_scale(integers, corrections, in, count, scale);
}

void undo_scale_in_integers(uint8_t *out, const uint8_t *integers, const uint8_t *corrections,
                            size_t count, const word_scale *scale)
{
    undo_scale(out, integers, corrections, count, scale);
}
