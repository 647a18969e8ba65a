/* A canonical prefix code, in the form that the kernels take. */
#ifndef HF_KERNELS_PREFIX_CODE_H
#define HF_KERNELS_PREFIX_CODE_H

#include <stdbool.h>

#include "kernels/bits.h"

enum {
    SYMBOLS = 256,
    MAX_CODE_BITS = 11,
    /* A codeword of length n takes CODE_SPACE >> n of this, and a complete code takes all. */
    CODE_SPACE = 1 << MAX_CODE_BITS,
    /* A code unpacks fastest if this many bits always tell a codeword's length. */
    QUICK_PEEK_BITS = 7,
    SET_WORDS = SYMBOLS / 64,
};

/*
 * Which symbols have each code length. That fixes the codewords: they count up
 * from zero, shorter ones first, in order of symbol within a length. Sets suit
 * both the tree's serial form and vector masks, so neither loops over symbols.
 *
 * Kernels take only complete codes. Row 0 is unused.
 */
typedef struct prefix_code {
    uint64_t members[MAX_CODE_BITS + 1][SET_WORDS]; /* Symbol s is bit s % 64 of word s / 64. */
    unsigned count[MAX_CODE_BITS + 1];
} prefix_code;

static inline bool set_has(const uint64_t set[SET_WORDS], unsigned symbol)
{
    return set[symbol / 64] >> symbol % 64 & 1;
}

static inline void set_add(uint64_t set[SET_WORDS], unsigned symbol)
{
    set[symbol / 64] |= (uint64_t)1 << symbol % 64;
}

/* Adds in[i] for each bit i of `marks`. */
static inline void set_add_marked(uint64_t set[SET_WORDS], const uint8_t *in, uint64_t marks)
{
    for (; marks != 0; marks &= marks - 1) {
        set_add(set, in[lowest_bit(marks)]);
    }
}

/* The symbols in codeword order. A symbol's place in this order is its rank. */
static inline void rank_symbols(uint8_t ranked[SYMBOLS], const prefix_code *code)
{
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        for (unsigned word = 0; word < SET_WORDS; word++) {
            for (uint64_t set = code->members[length][word]; set != 0; set &= set - 1) {
                *ranked++ = (uint8_t)(64 * word + lowest_bit(set));
            }
        }
    }
}

/* Sets the length and codeword of each symbol that has one, and leaves the rest alone. */
static inline void list_codewords(uint8_t lengths[SYMBOLS], uint16_t words[SYMBOLS],
                                  const prefix_code *code)
{
    unsigned next = 0;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++, next *= 2) {
        for (unsigned word = 0; word < SET_WORDS; word++) {
            for (uint64_t set = code->members[length][word]; set != 0; set &= set - 1) {
                const unsigned symbol = 64 * word + lowest_bit(set);
                lengths[symbol] = (uint8_t)length;
                words[symbol] = (uint16_t)next++;
            }
        }
    }
}

#endif
