/* What a numbers block's description says, and its serial form. */
#ifndef HF_BLOCK_NUMBERS_HEADER_H
#define HF_BLOCK_NUMBERS_HEADER_H

#include "kernels/bit_io.h"
#include "kernels/kernels.h"

enum {
    MAX_ENTRIES = 1 << 8 * RANK_BYTES,
    /* No count has over 24 bits. */
    MAX_NUMBERS_DESCRIPTION_BYTES = 1 + 3 * (MAX_LAGS + 2) + MAX_WORD_BYTES,
};

typedef struct numbers_header {
    unsigned size; /* Of a word. */
    bool big_endian;
    size_t lead;
    size_t words;
    unsigned lag_count;
    size_t lags[MAX_LAGS]; /* In words. */
    size_t entries;        /* 0 without a table. */
    size_t others;         /* 0 without a mask. */
    uint64_t common;
} numbers_header;

static inline unsigned value_size(const numbers_header *header)
{
    return header->entries > 0 ? RANK_BYTES : header->size;
}

/* From words to values or, with a table, from ranks. */
static inline word_steps steps_of(const numbers_header *header)
{
    word_steps steps = {
        value_size(header), header->big_endian && header->entries == 0, header->lag_count, {0}};
    for (unsigned i = 0; i < header->lag_count; i++) {
        steps.lag_bytes[i] = header->lags[i] * steps.size;
    }
    return steps;
}

/* Returns its size. Needs BIT_IO_SLACK bytes of room beyond that. */
size_t hf_write_numbers_description(uint8_t *out, const numbers_header *header);

/* For a block of `bytes` bytes. Returns NULL, with the reader past the padding, or what is wrong.
 */
const char *hf_read_numbers_description(numbers_header *header, bit_reader *reader, size_t bytes);

#endif
