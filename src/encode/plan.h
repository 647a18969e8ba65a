/* One counted segment in, one block out: chooses each plane's kind, code and lanes. */
#ifndef HF_ENCODE_PLAN_H
#define HF_ENCODE_PLAN_H

#include "block/write.h"
#include "encode/segment.h"

typedef struct encoder {
    const kernel_table *kernels;
    bool thorough;    /* Spend time, the decoder's too, on every byte that can be saved. */
    uint8_t *scratch; /* For the planes of the largest block. */
    block_writer out;
} encoder;

void hf_write_segment(encoder *coder, const segment *part);

#endif
