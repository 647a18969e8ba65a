/* What the files of the second decoder share. */
#ifndef TESTS_REFERENCE_PARTS_H
#define TESTS_REFERENCE_PARTS_H

#include <stdbool.h>
#include <stdlib.h>

#include "reference_decoder.h"

enum { STORED = 1, RUN, HUFFMAN, PLANES, END, EXTENDED, SPARSE, NUMBERS };

/* Reading past the end gives zeros. That, or any broken rule, sets `damaged` for good. */
typedef struct {
    const uint8_t *bytes;
    uint64_t size_bits;
    uint64_t position;
    bool damaged;
    uint32_t crc; /* Of the header, as far as it has been read. */
} reader;

static inline void must(reader *in, bool rule)
{
    if (!rule) {
        in->damaged = true;
    }
}

static inline uint64_t read_bits(reader *in, uint64_t count)
{
    uint64_t value = 0;
    for (; count > 0; count--, in->position++) {
        value *= 2;
        if (in->position < in->size_bits) {
            value += (in->bytes[in->position / 8] >> (7 - in->position % 8)) & 1;
        } else {
            in->damaged = true;
        }
    }
    return value;
}

static inline void read_padding(reader *in)
{
    while (in->position % 8 != 0) {
        must(in, read_bits(in, 1) == 0);
    }
}

static inline unsigned digits(uint64_t x)
{
    unsigned count = 0;
    for (; x > 0; x /= 2) {
        count++;
    }
    return count;
}

/* Reads a description's padding, and adds all from the bit `start` on to the CRC. */
static inline void end_description(reader *in, uint64_t start)
{
    read_padding(in);
    if (!in->damaged) {
        in->crc = reference_crc32c(in->crc, in->bytes + start / 8, (in->position - start) / 8);
    }
}

/* The caller frees them. */
static inline uint8_t *zeros(uint64_t count)
{
    uint8_t *bytes = calloc((size_t)count + 1, 1);
    if (bytes == NULL) {
        abort();
    }
    return bytes;
}

/* Each reads a body that decodes to `n` bytes. The first is for kinds 1 to 4. */
void reference_read_plain(reader *in, uint64_t kind, uint8_t *out, uint64_t n);
void reference_read_extended(reader *in, uint8_t *out, uint64_t n);
void reference_read_numbers(reader *in, uint8_t *out, uint64_t n);

#endif
