/* Writing and reading bit fields, most significant bit first. */
#ifndef HF_KERNELS_BIT_IO_H
#define HF_KERNELS_BIT_IO_H

#include <stdbool.h>

#include "kernels/bits.h"

/* A writer may scribble, and a reader may look, this far past its last field. */
enum { BIT_IO_SLACK = 8 };

typedef struct bit_writer {
    uint8_t *next;
    uint64_t pending; /* Its low `pending_bits` are not yet part of a whole byte. */
    unsigned pending_bits;
} bit_writer;

/* `value` must fit in `bits`, which is at most 32. The last byte is always padded with zeros. */
static inline void put_bits(bit_writer *writer, uint64_t value, unsigned bits)
{
    const unsigned total = writer->pending_bits + bits;
    writer->pending = writer->pending << bits | value;
    store_be64(writer->next, writer->pending << (63 - total) << 1);
    writer->next += total / 8;
    writer->pending_bits = total % 8;
}

static inline void put_word(bit_writer *writer, uint64_t word, unsigned size)
{
    for (unsigned byte = size; byte-- > 0;) {
        put_bits(writer, (uint8_t)(word >> 8 * byte), 8);
    }
}

/* Slower, but stores only the bytes that it completes. */
static inline void put_bits_exactly(bit_writer *writer, uint64_t value, unsigned bits)
{
    writer->pending = writer->pending << bits | value;
    for (writer->pending_bits += bits; writer->pending_bits >= 8; writer->pending_bits -= 8) {
        *writer->next++ = (uint8_t)(writer->pending >> (writer->pending_bits - 8));
    }
}

/* At least 57 bits from `position` on, at the top of a word. Past the end they mean nothing. */
static inline uint64_t peek_bits(const uint8_t *start, size_t bytes, size_t position)
{
    return load_be64(start + min_size(position / 8, bytes)) << position % 8;
}

typedef struct bit_reader {
    const uint8_t *start;
    size_t bytes;
    size_t position; /* In bits. Past the end, fields mean nothing, but are safe to read. */
} bit_reader;

/* `bits` is at most 32. */
static inline uint32_t get_bits(bit_reader *reader, unsigned bits)
{
    const uint64_t upcoming = peek_bits(reader->start, reader->bytes, reader->position);
    reader->position += bits;
    return (uint32_t)(upcoming >> 1 >> (63 - bits));
}

/* A number of `size` whole bytes. */
static inline uint64_t get_word(bit_reader *reader, unsigned size)
{
    uint64_t word = 0;
    for (unsigned byte = 0; byte < size; byte++) {
        word = word << 8 | get_bits(reader, 8);
    }
    return word;
}

/* The bits up to the next whole byte. */
static inline uint32_t get_padding(bit_reader *reader)
{
    return get_bits(reader, -reader->position % 8);
}

static inline bool reader_overran(const bit_reader *reader)
{
    return reader->position > 8 * reader->bytes;
}

#endif
