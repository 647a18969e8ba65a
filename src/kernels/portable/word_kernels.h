/*
 * The kernels on words, for a level that has defined the few vector operations they ask for. It
 * has also defined AT_LEVEL(), which adds the level's name to a kernel's.
 */
#ifndef HF_KERNELS_PORTABLE_WORD_KERNELS_H
#define HF_KERNELS_PORTABLE_WORD_KERNELS_H

#include "kernels/portable/distinct.h"
#include "kernels/portable/scale.h"
#include "kernels/portable/words.h"
#include "kernels/variants.h"

void AT_LEVEL(hf_apply_steps)(uint8_t *out, const uint8_t *in, size_t bytes,
                              const word_steps *steps)
{
    WITH_SIZE(steps->size, apply_sized_steps, out, in, bytes, steps);
}

void AT_LEVEL(hf_undo_steps)(uint8_t *values, size_t bytes, const word_steps *steps)
{
    WITH_SIZE(steps->size, undo_sized_steps, values, bytes, steps);
}

uint32_t AT_LEVEL(hf_sample_values)(uint8_t *out, const word_spots *spots, const word_steps *steps)
{
    return WITH_SIZE(steps->size, sample_sized_values, out, *spots, *steps);
}

size_t AT_LEVEL(hf_count_distinct)(const uint8_t *in, size_t bytes, unsigned size)
{
    return size == 4 ? count_distinct(in, bytes, 4) : count_distinct(in, bytes, 8);
}

void AT_LEVEL(hf_match_bits)(uint8_t *misses, size_t places, const uint8_t *in,
                             const uint8_t pattern[PATTERN_BYTES])
{
    match_bits_by_vectors(misses, places, in, pattern);
}

void AT_LEVEL(hf_apply_scale)(uint8_t *integers, uint8_t *corrections, const uint8_t *in,
                              size_t count, const word_scale *scale)
{
    apply_scale(integers, corrections, in, count, scale);
}

void AT_LEVEL(hf_undo_scale)(uint8_t *out, const uint8_t *integers, const uint8_t *corrections,
                             size_t count, const word_scale *scale)
{
    undo_scale(out, integers, corrections, count, scale);
}

#endif
