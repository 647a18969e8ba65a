/* What the files of the second decoder share. */
#ifndef TESTS_REFERENCE_PARTS_H
#define TESTS_REFERENCE_PARTS_H

#include <stdbool.h>
#include <stdlib.h>

#include "reference_decoder.h"

enum { STORED = 1, RUN, HUFFMAN, PLANES, END, EXTENDED, SPARSE, NUMBERS, SCALED };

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

/* Number `i` of an array whose numbers have `size` bytes. */
static inline uint64_t number_in(const uint8_t *array, uint64_t size, uint64_t i)
{
    uint64_t number = 0;
    for (uint64_t byte = size; byte > 0; byte--) {
        number = number * 256 + array[i * size + byte - 1];
    }
    return number;
}

static inline uint64_t unfolded(uint64_t v)
{
    return v % 2 == 0 ? v / 2 : UINT64_MAX - (v - 1) / 2;
}

static inline void write_word(uint8_t *out, uint64_t w, bool big_endian, uint64_t word)
{
    for (uint64_t byte = 0; byte < w; byte++, word /= 256) {
        out[big_endian ? w - 1 - byte : byte] = (uint8_t)(word % 256);
    }
}

/* Of the `n` bytes at `out`, these are the ones before and after the words'. */
static inline void read_lead_and_tail(reader *in, uint8_t *out, uint64_t lead, uint64_t words_bytes,
                                      uint64_t n)
{
    for (uint64_t i = 0; i < lead; i++) {
        out[i] = (uint8_t)read_bits(in, 8);
    }
    for (uint64_t i = lead + words_bytes; i < n; i++) {
        out[i] = (uint8_t)read_bits(in, 8);
    }
}

/* Each reads a body that decodes to `n` bytes. The first is for kinds 1 to 4. */
void reference_read_plain(reader *in, uint64_t kind, uint8_t *out, uint64_t n);
void reference_read_extended(reader *in, uint8_t *out, uint64_t n);
void reference_read_numbers(reader *in, uint8_t *out, uint64_t n);
void reference_read_scaled(reader *in, uint8_t *out, uint64_t n);

#endif
