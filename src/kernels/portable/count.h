/*
 * Counts bytes into several tables in turn, so that a repeated byte does not wait on its
 * own last increment. The counters have 32 bits, as Zen 3 takes twice as long over 16.
 */
#ifndef HF_KERNELS_PORTABLE_COUNT_H
#define HF_KERNELS_PORTABLE_COUNT_H

#include "kernels/kernels.h"

enum { COUNT_TABLES = 4, COUNT_PADDING = 8, COUNT_TURN = 4 * COUNT_TABLES };

static ALWAYS_INLINE void count_in_tables(uint32_t counts[SYMBOLS], const uint8_t *in, size_t bytes)
{
    /* The padding keeps one symbol's counters out of one cache set. */
    _Alignas(32) uint32_t tables[COUNT_TABLES][SYMBOLS + COUNT_PADDING];
    memset(tables, 0, sizeof tables);

    const uint8_t *const end = in + bytes;
    for (const uint8_t *last = end - bytes % COUNT_TURN; in < last; in += COUNT_TURN) {
        UNROLLED
        for (unsigned i = 0; i < COUNT_TURN; i++) {
            tables[i % COUNT_TABLES][in[i]]++;
        }
    }
    for (; in < end; in++) {
        tables[0][*in]++;
    }

    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        uint32_t count = 0;
        UNROLLED
        for (unsigned table = 0; table < COUNT_TABLES; table++) {
            count += tables[table][symbol];
        }
        counts[symbol] = count;
    }
}

#endif
