/* Seeded codes, planes and blocks from the whole of the format. */
#ifndef TESTS_RANDOM_BLOCKS_H
#define TESTS_RANDOM_BLOCKS_H

#include "builder.h"
#include "dice.h"

/* A complete code of any shape. */
void roll_code(dice *rng, uint8_t lengths[256]);

typedef enum symbol_mix {
    MIX_FITTING, /* As often as their lengths imply, so 8 bits each at most, on average. */
    MIX_EVEN,
    MIX_SHORTEST,
    MIX_LONGEST,
    SYMBOL_MIXES
} symbol_mix;

/* Symbols that have a codeword. */
blob roll_symbols(dice *rng, const uint8_t lengths[256], symbol_mix mix, size_t size);

/* Chooses how a Huffman plane of that size would lay out its tree and lanes. */
void roll_layout(dice *rng, plane_plan *plane, size_t size);

/* A stored, run or Huffman plane. The caller frees the symbols. */
plane_plan roll_plane(dice *rng, hf_kind kind, size_t size);

/* Adds a legal block of that kind. Planes need a size of at least 2, and scaled words 4. */
void add_random_block(builder *file, dice *rng, hf_kind kind, size_t size);

/* Adds a stream of up to four blocks, of any kinds and of at most `most` bytes each. */
void add_random_stream(builder *file, dice *rng, size_t most);

#endif
