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
    /*
     * Candidates that seem unlikely to pay, such as planes for text, are dropped without being
     * priced.
     */
    bool rules_out;
    unsigned forms; /* The most ways to read a stretch as words. */

    /* What a slower way must save, in SAVING_UNITs of what the faster way takes. */
    unsigned huffman_saving;    /* A Huffman plane, against a stored one. */
    unsigned planes_saving;     /* Planes, against bytes as they are. */
    unsigned numbers_saving;    /* A numbers block, against planes. */
    unsigned record_saving;     /* Wider records, against narrower ones. */
    unsigned lags_saving;       /* A set of lags, against the best set that was priced before it. */
    unsigned scaled_saving;     /* A scaled block, against a numbers block. */
    unsigned table_saving;      /* A table, against the words themselves. */
    unsigned part_table_saving; /* The same in a part of a window. Programs have many such parts. */
    /* What time is worth, in bits of output. */
    unsigned short_tree_bits;           /* Building a tree for a plane of a short array. */
    unsigned sparse_bits;               /* The fixed time of a sparse plane. */
    unsigned sparse_bits_per_kib;       /* Its further time for each KiB of the plane. */
    unsigned scale_bits_per_word;       /* Turning a word into an integer. */
    unsigned table_bits_per_entry;      /* Sorting a table. */
    unsigned table_bits_per_1024_words; /* Going through the words to build it. */

    /* How a plane is written. */
    length_limiter limiter;
    unsigned lanes; /* The usual number of lanes. A long plane gets more: see choose_stride(). */
    unsigned least_stride;
    unsigned entry_bits; /* The usual size of one entry point, for estimates. */
    /*
     * If the payloads take no more than this, their entry points are recoded in the fewest bits
     * after packing. That shortens the description, so the payloads must be moved.
     */
    size_t tighten_bytes;
    /* Sparse planes and their deltas are tried even if estimates are against them. */
    bool tries_all;
} effort;

/* `level` is HF_LEVEL_MIN to HF_LEVEL_MAX. */
const effort *hf_effort_of(int level);

/* Whether `bits` are fewer than `rival_bits`, by at least that saving. */
static inline bool saves(uint64_t bits, uint64_t rival_bits, unsigned saving)
{
    return bits * SAVING_UNIT < rival_bits * (SAVING_UNIT - saving);
}

#endif
