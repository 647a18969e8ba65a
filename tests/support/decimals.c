#include "decimals.h"

#include "random_numbers.h"
#include "reference_decoder.h"

uint64_t odd_float(dice *rng, unsigned word_bytes)
{
    const unsigned fraction_bits = word_bytes == 4 ? 23 : 52;
    const uint64_t top = word_bytes == 4 ? 0xFF : 0x7FF;
    const uint64_t quiet = (uint64_t)1 << (fraction_bits - 1);
    const uint64_t exponents[] = {0, 0, top, top, 1, top - 1};
    const uint64_t fractions[] = {0, 1, quiet, 2 * quiet - 1, roll_bits(rng, fraction_bits)};
    uint64_t bits = roll_bits(rng, 1) << (8 * word_bytes - 1);
    bits |= exponents[roll(rng, 0, COUNT_OF(exponents) - 1)] << fraction_bits;
    return bits | fractions[roll(rng, 0, COUNT_OF(fractions) - 1)];
}

enum { MOST_WALKS = 3 };

static const struct {
    unsigned word_bytes;
    bool big_endian;
    unsigned fields;
    unsigned places[MOST_WALKS];
    uint64_t start;
    size_t stride;
} formats[DECIMAL_KINDS] = {
    [DECIMAL_PRICES] = {8, false, 1, {2}, 1234567, 300},
    [DECIMAL_READINGS] = {4, true, 1, {1}, 0, 200},
    [DECIMAL_POINTS] = {8, false, 3, {5, 5, 2}, 48137154, 900},
    [DECIMAL_ODDITIES] = {4, false, 1, {3}, 20000, 100},
    [DECIMAL_LONG_ODDITIES] = {8, true, 1, {3}, 20000, 100},
    [DECIMAL_TIMES] = {8, false, 1, {0}, 28000000, 3000},
};

/* Word `i`, whose walk has come to `position`. */
static uint64_t next_word(dice *rng, decimal_kind kind, size_t i, uint64_t position)
{
    const unsigned bytes = formats[kind].word_bytes;
    const uint64_t decimal =
        reference_float(position, bytes, formats[kind].places[i % formats[kind].fields], 0);
    switch (kind) {
    case DECIMAL_READINGS:
        return i / 50 % 7 == 3 ? 0x7CF00000 : decimal;
    case DECIMAL_POINTS:
        return decimal + roll(rng, 0, 4) - 2;
    case DECIMAL_ODDITIES:
    case DECIMAL_LONG_ODDITIES:
        return roll(rng, 0, 49) == 0 ? odd_float(rng, bytes) : decimal;
    case DECIMAL_TIMES:
        return position * 60000000000U;
    default:
        return decimal;
    }
}

blob make_decimals(uint64_t seed, decimal_kind kind, size_t size)
{
    dice rng = {seed};
    blob words = {0};
    uint64_t walks[MOST_WALKS] = {0};
    for (size_t i = 0; words.size < size; i++) {
        const size_t field = i % formats[kind].fields;
        walks[field] += roll(&rng, 0, 2 * formats[kind].stride);
        walks[field] -= formats[kind].stride;
        const uint64_t position = formats[kind].start / (field + 1) + walks[field];
        append_word(&words, formats[kind].word_bytes, formats[kind].big_endian,
                    next_word(&rng, kind, i, position));
    }
    words.size = size;
    return words;
}

static void count_if_scaled(void *count, const hf_block_info *block)
{
    *(size_t *)count += block->scaled != NULL;
}

size_t count_scaled_blocks(blob stream)
{
    size_t count = 0;
    hf_stream inspector = HF_STREAM_INIT;
    REQUIRE(hf_inspect_init(&inspector, NULL, HF_INSPECT_CODES, count_if_scaled, &count) == HF_OK);
    inspector.next_in = stream.data;
    inspector.avail_in = stream.size;
    REQUIRE(hf_decompress(&inspector, HF_FINISH) == HF_STREAM_END);
    hf_end(&inspector);
    return count;
}
