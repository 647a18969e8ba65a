#include "random_blocks.h"

#include <string.h>

#include "random_extended.h"
#include "random_numbers.h"
#include "random_scaled.h"

/* A vector decoder has a quicker path for codes in which this many bits tell the length. */
enum { PEEK_BITS = 7 };

/* With no more than this in a plane, eight planes of 11-bit codewords fit a block's body. */
enum { MOST_ILL_FITTING = 900 };

/* Grows a tree by splitting leaves. Splitting the newest again and again makes it deep. */
void roll_code(dice *rng, uint8_t lengths[256])
{
    const size_t wanted = roll_size(rng, 2, 400);
    const size_t deepening = roll(rng, 0, 3);
    const bool peekable = roll(rng, 0, 2) == 0;
    memset(lengths, 0, 256);
    lengths[0] = lengths[1] = 1;

    size_t leaves = 2;
    for (int tries = 0; leaves < wanted && tries < 1000; tries++) {
        const size_t leaf = roll(rng, 0, 3) < deepening ? leaves - 1 : roll(rng, 0, leaves - 1);
        const size_t levels = peekable && lengths[leaf] == PEEK_BITS ? roll(rng, 1, 4) : 1;
        const size_t added = ((size_t)1 << levels) - 1;
        if (lengths[leaf] <= (peekable ? PEEK_BITS : HF_CODE_BITS_MAX - 1) &&
            leaves + added <= 256) {
            lengths[leaf] = (uint8_t)(lengths[leaf] + levels);
            memset(lengths + leaves, lengths[leaf], added);
            leaves += added;
        }
    }
    /* Kernels also have quicker paths for ASCII. */
    shuffle(rng, lengths, leaves <= 128 && roll(rng, 0, 1) ? 128 : 256);
}

blob roll_symbols(dice *rng, const uint8_t lengths[256], symbol_mix mix, size_t size)
{
    uint8_t urn[1 << HF_CODE_BITS_MAX] = {0};
    size_t held = 0;
    const bool one_length = mix == MIX_SHORTEST || mix == MIX_LONGEST;
    for (unsigned i = 0; i < HF_CODE_BITS_MAX && !(one_length && held > 0); i++) {
        const unsigned length = mix == MIX_LONGEST ? HF_CODE_BITS_MAX - i : 1 + i;
        const size_t copies = mix == MIX_FITTING ? sizeof urn >> length : 1;
        for (int symbol = 0; symbol < 256; symbol++) {
            if (lengths[symbol] == length) {
                memset(urn + held, symbol, copies);
                held += copies;
            }
        }
    }
    blob symbols = {0};
    extend(&symbols, size);
    for (size_t i = 0; i < size; i++) {
        symbols.data[i] = urn[roll(rng, 0, held - 1)];
    }
    return symbols;
}

void roll_layout(dice *rng, plane_plan *plane, size_t size)
{
    const size_t least_stride = (size + 63) / 64;
    const size_t lanes = roll(rng, 0, 1) ? roll_size(rng, 1, 64) : 64;
    plane->stride = smaller(size, least_stride + roll(rng, 0, 3));
    plane->stride = plane->stride * lanes < size ? (size + lanes - 1) / lanes : plane->stride;
    plane->wasteful_tree = roll(rng, 0, 7) == 0;
    plane->wasteful_lanes = roll(rng, 0, 7) == 0;
    plane->first_round = (unsigned)roll(rng, 0, HF_CODE_BITS_MAX);
}

plane_plan roll_plane(dice *rng, hf_kind kind, size_t size)
{
    plane_plan plane = {.kind = kind};
    roll_code(rng, plane.lengths);
    const size_t mix = size <= MOST_ILL_FITTING ? roll(rng, 0, SYMBOL_MIXES - 1) : MIX_FITTING;
    plane.symbols = roll_symbols(rng, plane.lengths, (symbol_mix)mix, size);
    if (kind == HF_KIND_RUN) {
        memset(plane.symbols.data, plane.symbols.data[0], size);
    }
    roll_layout(rng, &plane, size);
    return plane;
}

void add_random_block(builder *file, dice *rng, hf_kind kind, size_t size)
{
    if (kind == HF_KIND_EXTENDED) {
        const size_t width = roll_size(rng, 1, smaller(size, HF_WIDTH_MAX));
        add_random_extended(file, rng, (unsigned)width, size);
        return;
    }
    if (kind == NUMBERS_KIND) {
        add_random_numbers(file, rng, roll_shape(rng, size));
        return;
    }
    if (kind == SCALED_KIND) {
        add_random_scaled(file, rng, roll_scaled_shape(rng, size));
        return;
    }
    const bool split = kind == HF_KIND_PLANES;
    const unsigned width = split ? (unsigned)roll(rng, 2, smaller(size, HF_PLANES_MAX)) : 1;
    plane_plan planes[HF_PLANES_MAX] = {0};
    for (unsigned i = 0; i < width; i++) {
        const hf_kind plane_kind =
            split ? (hf_kind)smaller(roll(rng, 1, 4), HF_KIND_HUFFMAN) : kind;
        planes[i] = roll_plane(rng, plane_kind, size / width + (i < size % width));
        planes[i].delta = split && roll(rng, 0, 1);
    }
    add_block(file, planes, width);
    for (unsigned i = 0; i < width; i++) {
        free_blob(&planes[i].symbols);
    }
}

void add_random_stream(builder *file, dice *rng, size_t most)
{
    static const hf_kind kinds[] = {HF_KIND_STORED,   HF_KIND_RUN,      HF_KIND_HUFFMAN,
                                    HF_KIND_HUFFMAN,  HF_KIND_PLANES,   HF_KIND_PLANES,
                                    HF_KIND_EXTENDED, HF_KIND_EXTENDED, NUMBERS_KIND,
                                    NUMBERS_KIND,     SCALED_KIND,      SCALED_KIND};
    begin_stream(file);
    for (size_t blocks = roll(rng, 0, 4); blocks > 0; blocks--) {
        const hf_kind kind = kinds[roll(rng, 0, COUNT_OF(kinds) - 1)];
        add_random_block(file, rng, kind, roll_size(rng, kind == SCALED_KIND ? 4 : 2, most));
    }
    end_stream(file);
}
