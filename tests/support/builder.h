/* Writes streams field by field, with every freedom that the format allows and the encoder shuns.
 */
#ifndef TESTS_BUILDER_H
#define TESTS_BUILDER_H

#include "blob.h"
#include "hfilter.h"

typedef struct builder {
    blob stream;
    blob content; /* What the stream decodes to. */
    uint32_t checksum;
    uint64_t total;
} builder;

void free_builder(builder *file);

/* A builder takes any number of streams, one after another. */
void begin_stream(builder *file);
void end_stream(builder *file);

typedef struct plane_plan {
    blob symbols; /* As coded: the differences, if there is a delta. */
    hf_kind kind;
    bool delta;

    /* For sparse planes. The two parts must make up the symbols. */
    uint8_t common;
    struct plane_plan *bitmap, *others;

    /* The rest is for Huffman planes. */
    uint8_t lengths[256];
    size_t stride;        /* 0 for a single lane. */
    bool wasteful_tree;   /* Every group waits, and every length has a round. */
    bool wasteful_lanes;  /* The base is 0, and each excess takes 31 bits. */
    unsigned first_round; /* Rounds go up from this length, and wrap around. */
} plane_plan;

/* Frees the symbols and the parts. */
void free_plane_plan(plane_plan *plane);

/* With a width of 1, the block is of its plane's kind. */
void add_block(builder *file, const plane_plan *planes, unsigned width);

/* Returns false, and adds nothing, if the body would be larger than the format allows. */
bool add_extended_block(builder *file, const plane_plan *planes, unsigned width);

/* The first bytes of numbers blocks and scaled blocks, for which hfilter.h has no names. */
#define NUMBERS_KIND ((hf_kind)8)
#define SCALED_KIND ((hf_kind)9)

enum { MOST_LAGS = 3, MOST_ENTRIES = 65536 };

/* The description of a numbers block, and the sizes that follow from it. */
typedef struct numbers_shape {
    unsigned word_bytes;
    bool big_endian;
    unsigned lead_bytes, tail_bytes;
    size_t words;
    unsigned lag_count;
    size_t lags[MOST_LAGS];
    size_t entries; /* 0 for no table. */
    size_t count;   /* 0 for no mask. */
    uint64_t common;
} numbers_shape;

static inline unsigned value_bytes_of(const numbers_shape *shape)
{
    return shape->entries > 0 ? 2 : shape->word_bytes;
}

static inline size_t decoded_bytes_of(const numbers_shape *shape)
{
    return shape->lead_bytes + shape->words * shape->word_bytes + shape->tail_bytes;
}

typedef struct array_plan {
    unsigned width; /* 0 in an array that the block lacks. */
    plane_plan planes[HF_WIDTH_MAX];
} array_plan;

typedef struct numbers_plan {
    numbers_shape shape;
    array_plan table, bitmap, values;
    blob content; /* Gives the lead, the tail and the checksum. The arrays are not held to it. */
} numbers_plan;

void free_array_plan(array_plan *array);
void free_numbers_plan(numbers_plan *plan);

/* As add_extended_block(). */
bool add_numbers_block(builder *file, const numbers_plan *plan);

enum { MOST_FIELDS = 16, MARK_OF_EXCEPTION = 254, MARK_OF_FILL = 255 };

/* The description of a scaled block, and the sizes that follow from it. */
typedef struct scaled_shape {
    unsigned word_bytes;
    bool big_endian;
    unsigned lead_bytes, tail_bytes;
    size_t words;
    unsigned integer_bytes;
    unsigned field_count;
    hf_scaled_field fields[MOST_FIELDS];
    bool corrected;
    uint64_t fill;
    size_t count; /* Of exceptions. */
} scaled_shape;

typedef struct scaled_plan {
    scaled_shape shape;
    numbers_plan integers;
    array_plan corrections, exceptions;
    blob content; /* As in a numbers_plan. */
} scaled_plan;

void free_scaled_plan(scaled_plan *plan);

/* As add_extended_block(). */
bool add_scaled_block(builder *file, const scaled_plan *plan);

/*
 * Adds a block, legal or not, whose description and payload are spelt in the digits 0 and 1. Spaces
 * are ignored, and each is padded with zeros. The sizes and checksum are right for `content`.
 */
void add_spelt_block(builder *file, hf_kind kind, const char *description, const char *payload,
                     blob content);

/* The same for kind 6, 8 or 9. Each part ends in ';' if it is surely header, or else in '.'. */
void add_spelt_body(builder *file, hf_kind kind, const char *body, blob content);

/* The canonical codeword of each symbol whose length is not 0. */
void assign_codewords(uint16_t words[256], const uint8_t lengths[256]);

#endif
