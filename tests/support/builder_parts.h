/* What the files of the builder share. */
#ifndef TESTS_BUILDER_PARTS_H
#define TESTS_BUILDER_PARTS_H

#include "builder.h"

/* How much larger than its decoded size a body may be. */
enum { MOST_SURPLUS = 8192 };

typedef struct bit_string {
    blob bytes;
    size_t bits;
} bit_string;

static inline void free_bit_string(bit_string *string)
{
    free_blob(&string->bytes);
}

/* Adds a field of at most 56 bits. */
static inline void put(bit_string *string, uint64_t value, unsigned bits)
{
    REQUIRE(value >> bits == 0);
    const size_t first = string->bits / 8;
    string->bits += bits;
    extend(&string->bytes, (string->bits + 7) / 8 - string->bytes.size);
    value <<= -string->bits % 8;
    for (size_t at = string->bytes.size; at > first; value >>= 8) {
        string->bytes.data[--at] |= (uint8_t)value;
    }
}

static inline unsigned digits(uint64_t number)
{
    return number == 0 ? 0 : 64 - (unsigned)__builtin_clzll(number);
}

/* The bytes that these planes decode to. */
blob interleave(const plane_plan *planes, unsigned width);

void put_extended_body(blob *header, blob *body, const plane_plan *planes, unsigned width);

/* Adds the block. `header` has all but the prefix. */
void frame_prefix_last(builder *file, hf_kind kind, blob *header, blob body, blob content);

#endif
