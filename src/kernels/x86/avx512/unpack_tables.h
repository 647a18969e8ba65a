/* The vector decoder's tables, which are small enough to stay in registers. */
#ifndef HF_KERNELS_X86_AVX512_UNPACK_TABLES_H
#define HF_KERNELS_X86_AVX512_UNPACK_TABLES_H

#include "kernels/x86/avx512/vectors.h"

/*
 * Seven bits fix the length unless lengths 8|9, 9|10 or 10|11 meet among the
 * codewords that start with them. Then `by_peek` gives the shortest length, with a
 * flag for each such border in bits 4 to 6, and `by_next` keeps the flags of the
 * borders that the next three bits reach.
 */
typedef struct code_tables {
    __m512i by_peek[2];
    __m512i by_next;
    bool has_borders;
    bool has_few_symbols;    /* No more than 128. */
    uint8_t code_mask[16];   /* By length: which of a byte's bits belong to the codeword. */
    uint8_t rank_offset[16]; /* By length: rank minus codeword, modulo 256. */
    uint16_t limit[16];      /* By length: where its codewords end, in the code space. */
    union {
        byte_table table;
        uint8_t with_spare[SYMBOLS + VECTOR_BYTES];
    } ranked;
} code_tables;

static inline void build_tables(code_tables *tables, const prefix_code *code)
{
    const __m512i peeks[2] = {byte_indexes(), byte_indexes() | every_byte(64)};
    __m512i by_peek[2] = {every_byte(1), every_byte(1)};
    __m512i by_next = every_byte(0x0F);
    *tables = (code_tables){0};

    unsigned rank = 0;
    unsigned limit = 0;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        tables->code_mask[length] = (uint8_t)((1U << length) - 1);
        tables->rank_offset[length] = (uint8_t)(rank - (limit >> (MAX_CODE_BITS - length)));
        for (unsigned i = 0; i < SET_WORDS; i++) {
            const __mmask64 members = code->members[length][i];
            const __m512i symbols = byte_indexes() | every_byte(64 * i);
            _mm512_storeu_si512(tables->ranked.with_spare + rank,
                                _mm512_mask_compress_epi8(symbols, members, symbols));
            rank += (unsigned)_mm_popcnt_u64(members);
        }
        limit += code->count[length] << (MAX_CODE_BITS - length);
        tables->limit[length] = (uint16_t)limit;

        /* A peek spans 16 points of the code space, so only lengths from 8 up can end inside one.
         */
        const unsigned border = limit % 16 != 0 ? 0x10U << (length - 8) : 0;
        tables->has_borders |= border != 0;
        for (unsigned i = 0; i < 2; i++) {
            const __mmask64 past = _mm512_cmpge_epu8_mask(peeks[i], every_byte((limit + 15) / 16));
            const __mmask64 across = _mm512_cmpeq_epu8_mask(peeks[i], every_byte(limit / 16));
            by_peek[i] = _mm512_mask_add_epi8(by_peek[i], past, by_peek[i], every_byte(1));
            by_peek[i] = _mm512_mask_add_epi8(by_peek[i], across, by_peek[i], every_byte(border));
        }
        const __mmask64 reached =
            _mm512_cmpge_epu8_mask(peeks[0] & every_byte(7), every_byte(limit % 16 / 2));
        by_next = _mm512_mask_add_epi8(by_next, reached, by_next, every_byte(border));
    }
    tables->by_peek[0] = by_peek[0];
    tables->by_peek[1] = by_peek[1];
    tables->by_next = by_next;
    tables->has_few_symbols = rank <= SYMBOLS / 2;
}

#endif
