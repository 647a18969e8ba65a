/*
 * From ranks to words. Vector gathers are no faster than single loads on most CPUs, so only the
 * check of the ranks is left for a compiler to vectorise.
 */
#ifndef HF_KERNELS_PORTABLE_LOOK_UP_H
#define HF_KERNELS_PORTABLE_LOOK_UP_H

#include "kernels/kernels.h"

static ALWAYS_INLINE bool look_up_words(uint8_t *out, const uint8_t *ranks, size_t count,
                                        const uint8_t *table, size_t entries, unsigned size)
{
    enum { GROUP = sizeof(uint64_t) / RANK_BYTES };
    uint16_t highest = 0;
    for (size_t i = 0; i < count; i++) {
        uint16_t rank;
        memcpy(&rank, ranks + i * RANK_BYTES, RANK_BYTES);
        rank = HOST_IS_BIG_ENDIAN ? __builtin_bswap16(rank) : rank;
        highest = rank > highest ? rank : highest;
    }
    if (highest >= entries) {
        return false;
    }
    /* In place, a group's words end no later than its ranks, which have been read. */
    size_t i = 0;
#pragma GCC unroll 2
    for (; i + GROUP <= count; i += GROUP) {
        const uint64_t group = load_le64(ranks + i * RANK_BYTES);
        UNROLLED
        for (size_t k = 0; k < GROUP; k++) {
            memcpy(out + (i + k) * size, table + (group >> 16 * k & 0xFFFF) * size, size);
            __asm__ volatile("" : : : "memory"); /* Gathering them in a vector is slower. */
        }
    }
    for (; i < count; i++) {
        memcpy(out + i * size, table + load_word(ranks + i * RANK_BYTES, RANK_BYTES) * size, size);
    }
    return true;
}

#endif
