/* What every part of the encoder knows about the chunk in hand. */
#ifndef HF_ENCODE_ENCODER_H
#define HF_ENCODE_ENCODER_H

#include <stdbool.h>

#include "kernels/kernels.h"

typedef struct encoder {
    const kernel_table *kernels;
    int planes;       /* As in hf_options. */
    bool thorough;    /* Spend time, the decoder's too, on every byte that can be saved. */
    bool samples;     /* Counts need not be exact. */
    bool uses_sparse; /* Planes may be sparse, which release 1.0.0 cannot read. */
    bool sees_runs;   /* Estimates from samples allow for runs, as they must to judge a mask. */

    uint8_t *trial_store;  /* For a sample, and its planes. */
    uint8_t *plane_store;  /* For the planes of the whole chunk. */
    uint8_t *sparse_store; /* For the bitmaps and others of one plane. */
    /* For one window of numbers: */
    uint8_t *word_sample;
    uint8_t *word_store; /* Its ranks or values, and their bitmap. */
    uint8_t *table_store;

    uint8_t *next;
    size_t room;
    bool overflowed; /* A block did not fit, and nothing more is written. */
} encoder;

/* Moves past a block that has been written, or with 0, gives up for want of room. */
static inline void advance_output(encoder *coder, size_t written)
{
    coder->overflowed = written == 0;
    coder->next += written;
    coder->room -= written;
}

#endif
