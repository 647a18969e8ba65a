/* What every part of the encoder knows about the chunk in hand. */
#ifndef HF_ENCODE_ENCODER_H
#define HF_ENCODE_ENCODER_H

#include "block/running_crc.h"
#include "encode/effort.h"
#include "kernels/kernels.h"

/* The workspace, by use. Each part is long enough for the chunk, or for one window of it. */
typedef struct encoder_scratch {
    uint8_t *sample;        /* The values of a sample's spots. */
    uint8_t *sample_planes; /* That sample, split. */
    uint8_t *sample_bitmap; /* The bitmap of that sample or of one of its planes, and the others. */
    uint8_t *planes;        /* The planes that are being written. */
    uint8_t *sparse;        /* The bitmaps and others of one sparse plane. */
    uint8_t *values;        /* A numbers block's ranks or values, and then their bitmap. */
    uint8_t *table;         /* The steps of its table. */
    uint8_t *integers, *corrections, *exceptions; /* Of a scaled block. */
    /*
     * These are in use only while a candidate is chosen, when no plane is being written. So they
     * share the memory of `planes` and `sparse`.
     */
    uint8_t *distinct_words; /* The words that a table will hold, in the order of their arrival. */
    uint8_t *hash_slots;
    uint8_t *strips;      /* Copies of lively spots. */
    uint8_t *differences; /* Of the words among which a row is sought. */
} encoder_scratch;

typedef struct encoder {
    const kernel_table *kernels;
    const effort *effort;
    int planes;       /* As in hf_options. */
    bool samples;     /* The chunk is long, so its counts need not be exact. */
    bool uses_sparse; /* Planes may be sparse, which release 1.0.0 cannot read. */
    encoder_scratch scratch;
    running_crc *crc;

    uint8_t *next;
    size_t room;
    bool overflowed; /* A block did not fit, and nothing more is written. */
} encoder;

/* Moves past a block of `written` bytes. A size of 0 means that the block did not fit. */
static inline void advance_output(encoder *coder, size_t written)
{
    coder->overflowed = written == 0;
    coder->next += written;
    coder->room -= written;
}

#endif
