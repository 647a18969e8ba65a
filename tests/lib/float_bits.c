/*
 * Every bit pattern comes back from a scaled block, and every quotient is rounded rightly. These
 * try seeded stretches of the patterns. With `-m slow` they try all 2^32 floats and all their
 * dividends, which takes some minutes.
 */
#include <inttypes.h>
#include <stdio.h>

#include "decimals.h"
#include "harness.h"
#include "integer_scale.h"
#include "random_scaled.h"
#include "reference_decoder.h"

enum { STRETCH = 4096 };

/* How many stretches to try, among the patterns of that many bits. */
static uint64_t stretch_count(unsigned bits, uint64_t if_quick)
{
    return g_test_slow() ? ((uint64_t)1 << bits) / STRETCH : if_quick;
}

/* A quick run takes stretches at random, and half of them where floats are odd. */
static uint32_t start_of_stretch(dice *rng, uint64_t turn)
{
    if (g_test_slow()) {
        return (uint32_t)(turn * STRETCH);
    }
    return (uint32_t)(turn % 2 ? roll_word(rng) : odd_float(rng, 4) - STRETCH / 2);
}

/* The C library's reading of a decimal is an oracle that shares nothing with either decoder. */
static void test_long_division(void)
{
    dice rng = {1};
    for (unsigned turn = 0; turn < 40000; turn++) {
        const unsigned bytes = turn % 2 ? 8 : 4;
        const unsigned p = turn / 2 % (1 + (unsigned)most_decimal_places(bytes));
        const unsigned q = (unsigned)roll(&rng, 0, 63);
        const unsigned bits = (unsigned)roll_extent(&rng, bits_of_dividend(bytes));
        const int64_t dividend = (int64_t)roll_bits(&rng, bits) - ((int64_t)1 << (bits - 1));
        char text[40];
        snprintf(text, sizeof text, "%" PRId64 "e-%u", dividend, p);
        const union {
            float number;
            uint32_t bits;
        } single = {strtof(text, NULL) / (float)((uint64_t)1 << q)};
        const union {
            double number;
            uint64_t bits;
        } wide = {strtod(text, NULL) / (double)((uint64_t)1 << q)};
        g_assert_cmphex(reference_float((uint64_t)dividend, bytes, p, q), ==,
                        bytes == 4 ? single.bits : wide.bits);
    }
}

static void count_from(uint8_t words[4 * STRETCH], uint32_t first)
{
    for (uint32_t i = 0; i < STRETCH; i++) {
        store_word(words + 4 * i, first + i, 4);
    }
}

static word_scale scale_of_floats(field_scale field)
{
    return (word_scale){.size = 4, .integer_size = 4, .fields = 1, .field = {field}};
}

static void test_every_dividend(void)
{
    dice rng = {2};
    for (unsigned p = 0; p <= max_decimal_places(4); p++) {
        for (uint64_t turn = 0; turn < stretch_count(dividend_bits(4), 2); turn++) {
            const unsigned q = (unsigned)roll(&rng, 0, MAX_BINARY_PLACES);
            const word_scale scale = scale_of_floats((field_scale){true, p, q, 0, 1});
            const uint32_t first = start_of_stretch(&rng, turn);
            uint8_t integers[4 * STRETCH];
            uint8_t expected[4 * STRETCH];
            uint8_t words[4 * STRETCH];
            count_from(integers, first);
            for (uint32_t i = 0; i < STRETCH; i++) {
                store_word(expected + 4 * i, reference_float(first + i, 4, p, q), 4);
            }
            hf_kernels()->undo_scale(words, integers, NULL, STRETCH, &scale);
            g_assert_cmpmem(words, sizeof words, expected, sizeof expected);
            undo_scale_in_integers(words, integers, NULL, STRETCH, &scale);
            g_assert_cmpmem(words, sizeof words, expected, sizeof expected);
        }
    }
}

typedef struct scaled_stretch {
    uint8_t integers[4 * STRETCH];
    uint8_t corrections[STRETCH];
} scaled_stretch;

/* Returns how many came back without being exceptions. */
static size_t scale_and_restore(uint32_t first, const word_scale *scale, apply_scale_kernel *second)
{
    uint8_t words[4 * STRETCH];
    count_from(words, first);
    scaled_stretch ours;
    scaled_stretch theirs;
    hf_kernels()->apply_scale(ours.integers, ours.corrections, words, STRETCH, scale);
    second(theirs.integers, theirs.corrections, words, STRETCH, scale);
    g_assert_cmpmem(&ours, sizeof ours, &theirs, sizeof theirs);

    hf_kernels()->undo_scale(words, ours.integers, ours.corrections, STRETCH, scale);
    size_t held = 0;
    for (uint32_t i = 0; i < STRETCH; i++) {
        if (ours.corrections[i] != EXCEPTION_MARK) {
            REQUIRE(load_word(words + 4 * i, 4) == (uint32_t)(first + i));
            held++;
        }
    }
    return held;
}

/* The integer kernels are slow, so they are compared at the first scale, and the portable after. */
static void test_every_float_through_the_kernels(void)
{
    static const field_scale fields[] = {
        {true, 2, 0, 0, 1},
        {true, 0, 0, 0, 1},
        {true, 10, 0, 0xFF800000, 1},
        {true, 5, 9, 12345, 6},
        {true, 10, MAX_BINARY_PLACES, 0, 1},
    };
    dice rng = {3};
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        const word_scale scale = scale_of_floats(fields[i]);
        apply_scale_kernel *second =
            i == 0 ? apply_scale_in_integers : hf_kernels_at(LEVEL_PORTABLE)->apply_scale;
        uint64_t held = 0;
        for (uint64_t turn = 0; turn < stretch_count(32, 100); turn++) {
            uint32_t first = start_of_stretch(&rng, turn);
            if (!g_test_slow() && turn % 3 == 0) {
                /* At some scales few floats are near a quotient, so go to where they are. */
                first = (uint32_t)reference_float(roll_word(&rng), 4, fields[i].decimal_places,
                                                  fields[i].binary_places);
            }
            held += scale_and_restore(first, &scale, second);
        }
        g_test_message("scale %zu holds %" PRIu64 " floats without an exception", i, held);
        g_assert_cmpuint(held, >, STRETCH);
    }
}

static void assert_returns_from_scaled_blocks(blob words)
{
    SCOPED(blob) stream = compressed(words, NULL);
    SCOPED(survey) seen = inspect(stream, HF_INSPECT_SIZES, AT_ONCE);
    for (size_t i = 0; i + 1 < seen.count; i++) {
        g_assert_cmpint(stream.data[seen.blocks[i].info.offset], ==, SCALED_KIND);
    }
    SCOPED(blob) room = make_room(words.size);
    assert_status(hf_decompress_buffer(room.data, &room.size, stream.data, stream.size, NULL),
                  HF_OK);
    assert_bytes(room, words);
}

/* Each stretch is scattered among decimals, so that the encoder still writes a scaled block. */
static void test_every_float_through_the_library(void)
{
    enum { SPACING = 8 };
    dice rng = {4};
    SCOPED(blob) words = make_decimals(1, DECIMAL_ODDITIES, 4 * SPACING * STRETCH);
    for (uint64_t turn = 0; turn < stretch_count(32, 60); turn++) {
        const uint32_t first = start_of_stretch(&rng, turn);
        dice places = {5};
        for (uint32_t i = 0; i < STRETCH; i++) {
            store_word(words.data + 4 * (SPACING * i + roll(&places, 0, SPACING - 1)), first + i,
                       4);
        }
        assert_returns_from_scaled_blocks(words);
    }
}

/* Doubles are too many to try them all. These samples have odd ones of every sort. */
static void test_samples(void)
{
    for (uint64_t seed = 0; seed < 3 * DECIMAL_KINDS; seed++) {
        SCOPED(blob) words = make_decimals(seed, seed % DECIMAL_KINDS, 48 * KIB + seed);
        const hf_options options = {.level = HF_LEVEL_DEFAULT + (int)seed % 4};
        SCOPED(blob) stream = round_trip(slice(words, seed / 2, words.size), &options);
        g_assert_cmpuint(count_scaled_blocks(stream), >, 0);
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/float-bits/long-division", test_long_division);
    g_test_add_func("/float-bits/every-dividend", test_every_dividend);
    g_test_add_func("/float-bits/through-the-kernels", test_every_float_through_the_kernels);
    g_test_add_func("/float-bits/through-the-library", test_every_float_through_the_library);
    g_test_add_func("/float-bits/samples", test_samples);
    return g_test_run();
}
