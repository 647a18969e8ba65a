/* One counted segment in, one block out, of the oldest kind that can hold it. */
#ifndef HF_ENCODE_EMIT_H
#define HF_ENCODE_EMIT_H

#include "block/write.h"
#include "encode/segment.h"

/* Writes at `coder->next`, or sets `coder->overflowed`. The segment's counts are spent. */
void hf_emit_segment(encoder *coder, const segment *part);

/* Adds it to a block as a width and planes, and returns whether there was room. */
bool hf_add_array(block_writer *writer, const segment *part, const encoder *coder);

#endif
