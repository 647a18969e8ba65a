/*
 * Counts the different words whose hash is in the lowest 1/DISTINCT_UNIT of its range. Equal words
 * have equal hashes, so that is a fair sample of the different words, wherever they stand and
 * however often. To need no branch, each column of a block keeps only its least hash. That seldom
 * hides a word which is wanted, as a column has far fewer words than DISTINCT_UNIT.
 */
#ifndef HF_KERNELS_PORTABLE_DISTINCT_H
#define HF_KERNELS_PORTABLE_DISTINCT_H

#include "kernels/kernels.h"

enum { HASH_ROWS = 16, HASH_MARKS = 4096 };

/* Long words are folded first. The addition keeps the hash of zero from being the least. */
static ALWAYS_INLINE uint32_t hash_at(const uint8_t *in, unsigned size)
{
    const uint64_t word = load_number(in, size);
    const uint32_t folded = size == 4 ? (uint32_t)word : (uint32_t)(word + (word >> 29) * 9);
    return (folded ^ folded >> 15) * 0x9E3779B1U + 0x7F4A7C15U;
}

static ALWAYS_INLINE size_t count_distinct(const uint8_t *in, size_t bytes, unsigned size)
{
    /* The last mark is for all the hashes that are not wanted. */
    uint8_t marks[HASH_MARKS + 1] = {0};
    const uint32_t hashes_per_mark = UINT32_MAX / DISTINCT_UNIT / HASH_MARKS + 1;
    const size_t columns = DISTINCT_BLOCK_BYTES / size / HASH_ROWS;
    for (size_t block = 0; block + DISTINCT_BLOCK_BYTES <= bytes; block += DISTINCT_BLOCK_BYTES) {
        uint32_t least[DISTINCT_BLOCK_BYTES / 4 / HASH_ROWS];
        for (size_t column = 0; column < columns; column++) {
            uint32_t lowest = HASH_MARKS * hashes_per_mark;
            UNROLLED
            for (size_t row = 0; row < HASH_ROWS; row++) {
                const uint32_t hash = hash_at(in + block + (row * columns + column) * size, size);
                lowest = hash < lowest ? hash : lowest;
            }
            least[column] = lowest / hashes_per_mark;
        }
        __asm__ volatile("" : : "r"(least) : "memory"); /* Taking them from a vector is slower. */
        for (size_t column = 0; column < columns; column++) {
            marks[least[column]] = 1;
        }
    }
    uint16_t found = 0;
    for (size_t i = 0; i < HASH_MARKS; i++) {
        found = (uint16_t)(found + marks[i]);
    }
    return (size_t)found * DISTINCT_UNIT;
}

#endif
