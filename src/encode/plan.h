/* One counted segment in, one block out: chooses each plane's kind, code and lanes. */
#ifndef HF_ENCODE_PLAN_H
#define HF_ENCODE_PLAN_H

#include "block/write.h"
#include "encode/segment.h"

typedef struct encoder {
    const kernel_table *kernels;
    bool thorough;    /* Spend time, the decoder's too, on every byte that can be saved. */
    uint8_t *scratch; /* For the planes of the largest block. */
    bool samples;     /* Counts need not be exact. */
    uint8_t *next;
    size_t room;
    bool overflowed; /* A block did not fit, and nothing more is written. */
} encoder;

void hf_write_segment(encoder *coder, segment *part);

#endif
