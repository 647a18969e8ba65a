/* The vector decoder's tables. */
#ifndef HF_KERNELS_ARM_NEON_UNPACK_TABLES_H
#define HF_KERNELS_ARM_NEON_UNPACK_TABLES_H

#include <assert.h>

#include "kernels/arm/neon/vectors.h"

enum {
    BUCKETS = 2 * VECTOR_BYTES,
    BUCKET_PEEKS = (1 << QUICK_PEEK_BITS) / BUCKETS,
    PEEK_POINTS = CODE_SPACE >> QUICK_PEEK_BITS, /* How much of the code space a peek spans. */
    BORDERS = MAX_CODE_BITS - QUICK_PEEK_BITS - 1,
    FIRST_BORDER_FLAG = 0x10,
};
static_assert(MAX_CODE_BITS * BUCKET_PEEKS + BORDERS <= QUARTER_BYTES,
              "what is kept of the runs fits");

/*
 * An entry for each peek, in half the space. The entries come in a few runs, and each run is cut
 * down to the size of a bucket of peeks. Every bucket's entries then still stand in a row
 * somewhere, and `moves` says how far that is from where they stood.
 */
typedef struct run_table {
    uint8_t moves[BUCKETS];
    uint8_t entries[QUARTER_BYTES];
    unsigned covered; /* How many peeks have their entries. */
    unsigned kept;
} run_table;

/* Gives `entry` to the peeks up to `end`, if any are left. */
static inline void add_run(run_table *table, unsigned entry, unsigned end)
{
    if (end <= table->covered) {
        return;
    }
    for (size_t left = min_size(end - table->covered, BUCKET_PEEKS); left > 0; left--) {
        table->entries[table->kept++] = (uint8_t)entry;
    }
    for (size_t bucket = divide_up(table->covered, BUCKET_PEEKS); bucket * BUCKET_PEEKS < end;
         bucket++) {
        const size_t first = bucket * BUCKET_PEEKS;
        table->moves[bucket] = (uint8_t)(table->kept - min_size(end - first, BUCKET_PEEKS) - first);
    }
    table->covered = end;
}

/*
 * Seven bits fix the length unless lengths 8|9, 9|10 or 10|11 meet among the codewords that start
 * with them. Then `by_peek` gives the shortest length, with a flag for each such border, and
 * `by_next` has the flags of the borders that the next three bits reach.
 */
typedef struct code_tables {
    run_table by_peek;
    uint8_t by_next[VECTOR_BYTES];
    bool has_borders;
    uint8_t rank_offset[VECTOR_BYTES]; /* By length: rank minus codeword, modulo 256. */
    uint16_t limit[MAX_CODE_BITS + 1]; /* By length: where its codewords end, in the code space. */
    uint8_t ranked[SYMBOLS];
    unsigned symbols;
} code_tables;

static inline void add_border(code_tables *tables, unsigned length, unsigned limit)
{
    const uint8_t flag = (uint8_t)(FIRST_BORDER_FLAG << (length - QUICK_PEEK_BITS - 1));
    add_run(&tables->by_peek, length, limit / PEEK_POINTS + 1);
    tables->by_peek.entries[tables->by_peek.kept - 1] |= flag;
    for (unsigned next = limit % PEEK_POINTS / 2; next < 1 << BORDERS; next++) {
        tables->by_next[next] |= flag;
    }
    tables->has_borders = true;
}

static inline void build_tables(code_tables *tables, const prefix_code *code)
{
    *tables = (code_tables){0};
    rank_symbols(tables->ranked, code);

    unsigned limit = 0;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        const unsigned first_codeword = limit >> (MAX_CODE_BITS - length);
        tables->rank_offset[length] = (uint8_t)(tables->symbols - first_codeword);
        tables->symbols += code->count[length];
        limit += code->count[length] << (MAX_CODE_BITS - length);
        tables->limit[length] = (uint16_t)limit;

        add_run(&tables->by_peek, length, limit / PEEK_POINTS);
        if (length > QUICK_PEEK_BITS && limit % PEEK_POINTS != 0) {
            add_border(tables, length, limit);
        }
    }
}

#endif
