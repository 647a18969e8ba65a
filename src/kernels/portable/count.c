/*
 * Counts bytes into several tables in turn, so that a repeated byte does not wait
 * on its own last increment.
 */
#include "kernels/variants.h"

enum { TABLES = 8, TABLE_PADDING = 16 };

void hf_count_bytes_portable(uint32_t counts[SYMBOLS], const uint8_t *in, size_t bytes)
{
    /* The padding keeps one symbol's counters from being a multiple of 4 KiB apart. */
    uint32_t tables[TABLES][SYMBOLS + TABLE_PADDING] = {{0}};

    size_t at = 0;
    for (; at + TABLES <= bytes; at += TABLES) {
        UNROLLED
        for (unsigned table = 0; table < TABLES; table++) {
            tables[table][in[at + table]]++;
        }
    }
    for (; at < bytes; at++) {
        tables[0][in[at]]++;
    }

    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        uint32_t sum = 0;
        UNROLLED
        for (unsigned table = 0; table < TABLES; table++) {
            sum += tables[table][symbol];
        }
        counts[symbol] = sum;
    }
}
