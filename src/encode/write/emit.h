/* One segment in, one block out. It is an extended block only if kinds 1 to 4 cannot hold it. */
#ifndef HF_ENCODE_WRITE_EMIT_H
#define HF_ENCODE_WRITE_EMIT_H

#include "block/write.h"
#include "encode/write/segment.h"

/* Writes a block and advances the output, or sets `coder->overflowed`. May change the counts. */
void hf_emit_segment(encoder *coder, const segment *part);

/* The same for an uncounted array, with deltas where they pay. Each plane has 256 bytes or more. */
void hf_emit_array(encoder *coder, const uint8_t *in, size_t bytes, unsigned width,
                   uint32_t (*counts)[SYMBOLS]);

/* Adds an array to a block, as a width and its planes. Returns whether there was room. */
bool hf_add_array(block_writer *writer, const uint8_t *array, size_t bytes, plane_layout layout,
                  segment *work, const encoder *coder);

#endif
