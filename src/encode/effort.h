/* What each level may write, how hard it looks, and what it will pay for speed. */
#ifndef HF_ENCODE_EFFORT_H
#define HF_ENCODE_EFFORT_H

#include <stdbool.h>

#include "huffman/code.h"

/* A saving is stated in parts of this. */
enum { SAVING_UNIT = 1024 };

typedef struct effort {
    /* What may be written. */
    bool cuts;     /* Several blocks in a chunk, planes that were not asked for, sparse planes. */
    bool numbers;  /* Numbers blocks and scaled blocks. */
    bool searches; /* The chunk is coded in several ways, and the smallest is kept. */

    /* How much is looked at. */
    size_t exact_bytes;     /* A chunk up to this long is counted whole, not sampled. */
    unsigned spots;         /* The most spots in a sample of words. */
    unsigned row_stretches; /* At how many places a grid's rows are looked for. */

    /* How many candidates are priced. */
    bool rules_out; /* The look may drop what is unlikely to pay, such as planes for text. */
    unsigned forms; /* The most ways to read a stretch as words. */

    /* What a slower way must save, in SAVING_UNITs of what the faster way takes. */
    unsigned huffman_saving;    /* A Huffman plane, against a stored one. */
    unsigned planes_saving;     /* Planes, against bytes as they are. */
    unsigned numbers_saving;    /* A numbers block, against planes. */
    unsigned record_saving;     /* Wider records, against narrower ones. */
    unsigned lags_saving;       /* More lags, against a counter's one. */
    unsigned scaled_saving;     /* A scaled block, against a numbers block. */
    unsigned table_saving;      /* A table, against the words themselves. */
    unsigned part_table_saving; /* The same in a part of a window. Programs have many such parts. */
    /* What time is worth, in bits of output. */
    unsigned short_tree_bits;      /* Building a tree for a plane of a short array. */
    unsigned sparse_bits;          /* Starting a sparse plane, */
    unsigned sparse_bits_per_kib;  /* and going through it. */
    unsigned scale_bits_per_word;  /* Turning a word into an integer. */
    unsigned table_bits_per_entry; /* Sorting a table. */
    unsigned table_words_per_bit;  /* Going through the words to build it. */

    /* How a plane is written. */
    length_limiter limiter;
    unsigned lanes; /* How many it gets, unless it is long enough for more to cost little. */
    unsigned least_stride;
    unsigned entry_bits;  /* What an entry point then takes, as a rule. */
    size_t tighten_bytes; /* Payloads up to this long are moved, to shorten their entry points. */
    bool tries_all;       /* Each way that may suit it is tried for real. */
} effort;

/* `level` is HF_LEVEL_MIN to HF_LEVEL_MAX. */
const effort *hf_effort_of(int level);

/* Whether `bits` are fewer than `rival_bits`, by at least that saving. */
static inline bool saves(uint64_t bits, uint64_t rival_bits, unsigned saving)
{
    return bits * SAVING_UNIT < rival_bits * (SAVING_UNIT - saving);
}

#endif
