/*
 * The vector decoder's tables. They describe the payload inverted, where long codewords
 * come first and a codeword's value always fits in a byte.
 */
#ifndef HF_KERNELS_X86_AVX2_UNPACK_TABLES_H
#define HF_KERNELS_X86_AVX2_UNPACK_TABLES_H

#include "kernels/x86/avx2/vectors.h"

enum {
    /* A peek, the next QUICK_PEEK_BITS bits, spans this much of the code space. */
    PEEK_SPACE = CODE_SPACE >> QUICK_PEEK_BITS,
    /* A cell is the peeks that share their first four bits. */
    CELL_BITS = 4,
    CELL_PEEKS = 1 << (QUICK_PEEK_BITS - CELL_BITS),
    MAX_BORDERS = MAX_CODE_BITS - 1 - CELL_BITS,
    /* Lengths 8|9, 9|10 and 10|11 can meet inside a peek. */
    FINE_BORDERS = MAX_CODE_BITS - 1 - QUICK_PEEK_BITS,
    HALF_ROWS = SYMBOLS / 2 / SHUFFLE_ENTRIES,
};

/*
 * A codeword's length is one more than the number of borders between lengths that lie
 * above it. Those that fall between cells are counted by `by_cell`, and those among the
 * lowest peeks, where they crowd, by `by_low_peek`. Each of the rest takes a comparison.
 */
typedef struct code_tables {
    __m256i by_cell;
    __m256i by_low_peek;
    __m256i border[MAX_BORDERS];       /* In every byte: the first peek above it, or 0. */
    __m256i fine_border[FINE_BORDERS]; /* In every word: the first point above it, or 0. */
    __m256i by_length;                 /* Rank plus inverted codeword, modulo 256. */
    __m256i rank_rows[2][HALF_ROWS];   /* The symbols of the ranks below 128, and of the rest. */
    unsigned borders, fine_borders, rows;

    /* The same for one codeword at a time. */
    uint16_t start[SHUFFLE_ENTRIES]; /* By length: where its codewords start in the space. */
    uint8_t rank_base[SHUFFLE_ENTRIES];
    uint8_t ranked[SYMBOLS];
} code_tables;

/* Adds one to the first `count` entries. */
static inline __m256i count_border(__m256i table, unsigned count)
{
    const __m128i indexes = _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    return _mm256_sub_epi8(table, _mm256_cmpgt_epi8(_mm256_set1_epi8((char)count),
                                                    _mm256_broadcastsi128_si256(indexes)));
}

static inline void add_border(code_tables *tables, unsigned point)
{
    const unsigned peek = point / PEEK_SPACE;
    if (point % PEEK_SPACE != 0) {
        tables->fine_border[tables->fine_borders++] = _mm256_set1_epi16((short)point);
    } else if (peek % CELL_PEEKS == 0) {
        tables->by_cell = count_border(tables->by_cell, peek / CELL_PEEKS);
    } else if (peek < SHUFFLE_ENTRIES) {
        tables->by_low_peek = count_border(tables->by_low_peek, peek);
    } else {
        tables->border[tables->borders++] = _mm256_set1_epi8((char)peek);
    }
}

static inline void build_tables(code_tables *tables, const prefix_code *code)
{
    *tables = (code_tables){.by_cell = _mm256_set1_epi8(1), .start = {CODE_SPACE}};
    unsigned rank = 0;
    unsigned space = CODE_SPACE;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        tables->rank_base[length] = (uint8_t)(rank + (space >> (MAX_CODE_BITS - length)) - 1);
        rank += code->count[length];
        space -= code->count[length] << (MAX_CODE_BITS - length);
        tables->start[length] = (uint16_t)space;
        add_border(tables, space);
    }
    tables->by_length = both_halves(tables->rank_base);

    rank_symbols(tables->ranked, code);
    tables->rows = (unsigned)divide_up(rank, SHUFFLE_ENTRIES);
    build_rows(tables->rank_rows[0], HALF_ROWS, tables->ranked);
    build_rows(tables->rank_rows[1], HALF_ROWS, tables->ranked + SYMBOLS / 2);
}

#endif
