/* The scalar decoder's tables, each indexed by the next MAX_CODE_BITS bits. */
#ifndef HF_KERNELS_PORTABLE_UNPACK_TABLES_H
#define HF_KERNELS_PORTABLE_UNPACK_TABLES_H

#include "kernels/kernels.h"

enum { MAX_BUNDLE = 4 };

typedef struct unpack_tables {
    /* The next symbol. Filled a word at a time, so there is one to spare. */
    uint8_t length[CODE_SPACE];
    uint8_t symbol[CODE_SPACE + 8];

    /* A bundle: as many of the next symbols as the bits hold whole. */
    uint8_t bundle_bits[CODE_SPACE];
    uint8_t bundle_size[CODE_SPACE];
    uint8_t bundle[CODE_SPACE][MAX_BUNDLE];
} unpack_tables;

static inline void build_symbol_tables(unpack_tables *tables, const prefix_code *code)
{
    uint8_t ranked[SYMBOLS] = {0};
    rank_symbols(ranked, code);

    size_t at = 0;
    const uint8_t *symbol = ranked;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        const size_t span = (size_t)CODE_SPACE >> length;
        memset(tables->length + at, (int)length, span * code->count[length]);
        for (unsigned i = 0; i < code->count[length]; i++, at += span) {
            const uint64_t repeated = *symbol++ * 0x0101010101010101U;
            for (size_t filled = 0; filled < span; filled += 8) {
                memcpy(tables->symbol + at + filled, &repeated, 8);
            }
        }
    }
}

static inline void build_bundle(unpack_tables *tables, size_t index)
{
    unsigned bits = 0;
    unsigned size = 0;
    UNROLLED
    for (unsigned i = 0; i < MAX_BUNDLE; i++) {
        /* Once a codeword does not fit, every later turn finds the same one. */
        const size_t next = (index << bits) % CODE_SPACE;
        const unsigned fits = bits + tables->length[next] <= MAX_CODE_BITS;
        tables->bundle[index][i] = tables->symbol[next];
        bits += tables->length[next] & -fits;
        size += fits;
    }
    tables->bundle_bits[index] = (uint8_t)bits;
    tables->bundle_size[index] = (uint8_t)size;
}

/* The bundles that start with codewords of one length differ only in that first symbol. */
static inline void build_bundle_tables(unpack_tables *tables, const prefix_code *code)
{
    size_t at = 0;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        const size_t span = (size_t)CODE_SPACE >> length;
        const size_t first = at;
        const size_t end = first + span * code->count[length];
        for (; at < min_size(first + span, end); at++) {
            build_bundle(tables, at);
        }
        for (size_t copied = 0; at < end; at += copied) {
            copied = min_size(at - first, end - at);
            memcpy(tables->bundle_bits + at, tables->bundle_bits + first, copied);
            memcpy(tables->bundle_size + at, tables->bundle_size + first, copied);
            memcpy(tables->bundle[at], tables->bundle[first], copied * MAX_BUNDLE);
        }
    }
    for (size_t index = 0; index < CODE_SPACE; index++) {
        tables->bundle[index][0] = tables->symbol[index];
    }
}

#endif
