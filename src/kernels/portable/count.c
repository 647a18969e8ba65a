/*
 * Counts bytes into several tables in turn, so that a repeated byte does not wait
 * on its own last increment.
 */
#include <assert.h>

#include "kernels/variants.h"

enum { TABLES = 8, TABLE_PADDING = 32, TURN_BYTES = 2 * TABLES, ROUND_BYTES = 256 * 1024 };
static_assert(ROUND_BYTES / TABLES + TURN_BYTES <= UINT16_MAX, "a table's counts fit in 16 bits");

static void count_round(uint32_t counts[SYMBOLS], const uint8_t *in, size_t bytes)
{
    /* The padding keeps one symbol's counters out of one cache set. */
    uint16_t tables[TABLES][SYMBOLS + TABLE_PADDING] = {{0}};

    const uint8_t *const end = in + bytes;
    for (const uint8_t *last = end - bytes % TURN_BYTES; in < last; in += TURN_BYTES) {
        UNROLLED
        for (unsigned i = 0; i < TURN_BYTES; i++) {
            tables[i % TABLES][in[i]]++;
        }
    }
    for (; in < end; in++) {
        tables[0][*in]++;
    }

    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        UNROLLED
        for (unsigned table = 0; table < TABLES; table++) {
            counts[symbol] += tables[table][symbol];
        }
    }
}

void hf_count_bytes_portable(uint32_t counts[SYMBOLS], const uint8_t *in, size_t bytes)
{
    memset(counts, 0, SYMBOLS * sizeof *counts);
    for (size_t at = 0; at < bytes; at += ROUND_BYTES) {
        count_round(counts, in + at, min_size(ROUND_BYTES, bytes - at));
    }
}
