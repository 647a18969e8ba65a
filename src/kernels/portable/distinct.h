/*
 * Counts the different words whose hash is in the lowest 1/DISTINCT_UNIT of its range. Equal words
 * have equal hashes, so that is a fair sample of the different words, wherever they stand and
 * however often. To need no branch, each column of a block keeps only its least hash. That seldom
 * hides a word which is wanted, as a column has far fewer words than DISTINCT_UNIT.
 */
#ifndef HF_KERNELS_PORTABLE_DISTINCT_H
#define HF_KERNELS_PORTABLE_DISTINCT_H

#include "kernels/portable/word_vectors.h"

enum { HASH_ROW_BYTES = 64, HASH_MARKS = 4096 };

/* A long word's hash stands in both its halves. The addition keeps zero's from being the least. */
static ALWAYS_INLINE vector32 hash_words(vector words, unsigned size)
{
    const uint64_t factors = size == 4 ? 0x9E3779B19E3779B1U : 0x85EBCA779E3779B1U;
    vector32 hashes =
        (vector32)(words ^ shift_down(words, 15, 4)) * (vector32)every_word(factors, 8);
    if (size == 8) {
        hashes += (vector32)((vector64)hashes << 32 | (vector64)hashes >> 32);
    }
    return hashes + 0x7F4A7C15;
}

static ALWAYS_INLINE size_t count_distinct(const uint8_t *in, size_t bytes, unsigned size)
{
    /* The last mark is for all the hashes that are not wanted. */
    uint8_t marks[HASH_MARKS + 1] = {0};
    const uint32_t hashes_per_mark = UINT32_MAX / DISTINCT_UNIT / HASH_MARKS + 1;
    for (size_t block = 0; block + DISTINCT_BLOCK_BYTES <= bytes; block += DISTINCT_BLOCK_BYTES) {
        for (size_t column = 0; column < HASH_ROW_BYTES; column += VECTOR_BYTES) {
            vector32 least = (vector32){0} + HASH_MARKS * hashes_per_mark;
            UNROLLED
            for (size_t row = 0; row < DISTINCT_BLOCK_BYTES; row += HASH_ROW_BYTES) {
                const vector32 hashes =
                    hash_words(load_words(in + block + row + column, false, size), size);
                const vector32 is_less = (vector32)(hashes < least);
                least = (hashes & is_less) | (least & ~is_less);
            }
            least /= hashes_per_mark;
            for (size_t i = 0; i < VECTOR_BYTES / sizeof(uint32_t); i += size / 4) {
                marks[least[i]] = 1;
            }
        }
    }
    uint16_t found = 0;
    for (size_t i = 0; i < HASH_MARKS; i++) {
        found = (uint16_t)(found + marks[i]);
    }
    return (size_t)found * DISTINCT_UNIT;
}

#endif
