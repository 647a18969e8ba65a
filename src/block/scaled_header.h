/* What a scaled block's description says, and its serial form. */
#ifndef HF_BLOCK_SCALED_HEADER_H
#define HF_BLOCK_SCALED_HEADER_H

#include "kernels/bit_io.h"
#include "kernels/kernels.h"

/* A field has 12 bits and two words. The rest is 12 bits, a count of up to 21, and a word. */
enum { MAX_SCALED_DESCRIPTION_BYTES = MAX_FIELDS * (2 + 2 * MAX_WORD_BYTES) + 5 + MAX_WORD_BYTES };

typedef struct scaled_header {
    word_scale scale;
    size_t lead;
    size_t words;
    bool has_corrections;
    size_t exceptions;
} scaled_header;

static inline size_t most_exceptions(size_t words)
{
    return words / 2;
}

/* Returns its size. Needs BIT_IO_SLACK bytes of room beyond that. */
size_t hf_write_scaled_description(uint8_t *out, const scaled_header *header);

/* For a block of `bytes` bytes. Returns NULL, with the reader past the padding, or what is wrong.
 */
const char *hf_read_scaled_description(scaled_header *header, bit_reader *reader, size_t bytes);

#endif
