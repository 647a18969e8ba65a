/* The kernels of scaled blocks, against the second decoder's long division. */
#include "decimals.h"
#include "integer_scale.h"
#include "kernel_checks.h"
#include "random_scaled.h"
#include "reference_decoder.h"

enum { MOST_WORDS = 1200, LARGEST = 8 * MOST_WORDS, TURNS = 330 };

static word_scale scale_of(const scaled_shape *shape)
{
    word_scale scale = {.size = shape->word_bytes,
                        .big_endian = shape->big_endian,
                        .integer_size = shape->integer_bytes,
                        .fill = shape->fill,
                        .fields = shape->field_count};
    for (unsigned i = 0; i < shape->field_count; i++) {
        const hf_scaled_field *field = &shape->fields[i];
        scale.field[i] = (field_scale){field->is_float, (unsigned)field->decimal_places,
                                       (unsigned)field->binary_places, field->base, field->factor};
    }
    return scale;
}

/* Every count through a few vectors, then those round the end of a batch, and then any. */
static scaled_shape shape_for_turn(dice *rng, size_t turn)
{
    const unsigned bytes = turn % 2 ? 8 : 4;
    const size_t words = turn < 160   ? 1 + turn / 2
                         : turn < 230 ? 2048 / bytes - 17 + (turn - 160) / 2
                                      : roll_size(rng, 1, MOST_WORDS);
    scaled_shape shape = roll_scaled_words(rng, bytes, words);
    shape.count = 0;
    return shape;
}

static blob roll_integers(dice *rng, const scaled_shape *shape)
{
    const unsigned bits = (unsigned)roll_extent(rng, 8 * shape->integer_bytes);
    blob integers = {0};
    for (size_t i = 0; i < shape->words; i++) {
        append_word(&integers, shape->integer_bytes, false, roll_bits(rng, bits));
    }
    return integers;
}

void check_undo_scale(const kernel_table *kernels, fence_side side)
{
    dice rng = {side};
    SCOPED(yard) integer_space = make_yard(LARGEST, side);
    SCOPED(yard) correction_space = make_yard(MOST_WORDS, side);
    SCOPED(yard) out_space = make_yard(LARGEST, side);
    for (size_t turn = 0; turn < TURNS; turn++) {
        const scaled_shape shape = shape_for_turn(&rng, turn);
        const word_scale scale = scale_of(&shape);
        SCOPED(blob) integers = roll_integers(&rng, &shape);
        SCOPED(blob) corrections = roll_corrections(&rng, &shape, 8);
        SCOPED(blob) words = scaled_words_of(&shape, integers, corrections, (blob){0});

        const uint8_t *marks = shape.corrected ? place_copy(correction_space, corrections) : NULL;
        uint8_t *out = place(out_space, words.size);
        kernels->undo_scale(out, place_copy(integer_space, integers), marks, shape.words, &scale);
        g_assert_cmpmem(out, words.size, words.data, words.size);

        undo_scale_kernel *const ways[] = {kernels->undo_scale, undo_scale_in_integers};
        for (size_t i = 0; i < COUNT_OF(ways); i++) {
            memset(out, 0xA5, words.size);
            uint8_t *in_place =
                memcpy(out + words.size - integers.size, integers.data, integers.size);
            ways[i](out, in_place, marks, shape.words, &scale);
            g_assert_cmpmem(out, words.size, words.data, words.size);
        }
    }
}

/* A word that is hard to guess an integer for, in a field with that scale. */
static uint64_t awkward_word(dice *rng, const scaled_shape *shape, const hf_scaled_field *field)
{
    const unsigned bytes = shape->word_bytes;
    const unsigned p = (unsigned)field->decimal_places;
    const unsigned q = (unsigned)field->binary_places;
    const uint64_t nudge = (uint64_t)roll(rng, 0, 4) - 2;
    switch (roll(rng, 0, 4)) {
    case 0:
        return odd_float(rng, bytes);
    case 1:
        return shape->fill;
    case 2: { /* Its product with the divisor lies about halfway between two integers. */
        const unsigned bits = (unsigned)roll(rng, 0, bits_of_dividend(bytes));
        return reference_float(roll_bits(rng, bits) | 1, bytes, p, q + 1) + nudge;
    }
    case 3: { /* Its product is about the first that is too large, 2^23 or 2^52. */
        const uint64_t exponent = (uint64_t)fraction_bits(bytes) << fraction_bits(bytes);
        return reference_float(1, bytes, p, q) + exponent + nudge;
    }
    default:
        return roll_word(rng);
    }
}

/* Half are words that the scale can make. */
static blob roll_words(dice *rng, const scaled_shape *shape)
{
    SCOPED(blob) integers = roll_integers(rng, shape);
    SCOPED(blob) corrections = roll_corrections(rng, shape, 8);
    SCOPED(blob) made = scaled_words_of(shape, integers, corrections, (blob){0});
    blob words = {0};
    for (size_t i = 0; i < shape->words; i++) {
        if (roll(rng, 0, 1)) {
            append(&words, slice(made, i * shape->word_bytes, (i + 1) * shape->word_bytes));
        } else {
            append_word(&words, shape->word_bytes, shape->big_endian,
                        awkward_word(rng, shape, &shape->fields[i % shape->field_count]));
        }
    }
    return words;
}

static void assert_restores(scaled_shape shape, blob words, blob integers, blob corrections)
{
    SCOPED(blob) exceptions = {0};
    for (size_t i = 0; i < shape.words; i++) {
        if (corrections.data[i] == MARK_OF_EXCEPTION) {
            append(&exceptions, slice(words, i * shape.word_bytes, (i + 1) * shape.word_bytes));
        }
    }
    shape.corrected = true;
    SCOPED(blob) restored = scaled_words_of(&shape, integers, corrections, exceptions);
    g_assert_cmpmem(restored.data, restored.size, words.data, words.size);
}

/* Even the integers of exceptions must agree, since the encoder may write them. */
void check_apply_scale(const kernel_table *kernels, fence_side side)
{
    dice rng = {side};
    SCOPED(yard) in_space = make_yard(LARGEST, side);
    SCOPED(yard) integer_space = make_yard(LARGEST, side);
    SCOPED(yard) correction_space = make_yard(MOST_WORDS, side);
    for (size_t turn = 0; turn < TURNS; turn++) {
        const scaled_shape shape = shape_for_turn(&rng, turn);
        const word_scale scale = scale_of(&shape);
        SCOPED(blob) words = roll_words(&rng, &shape);
        const size_t integer_bytes = shape.words * shape.integer_bytes;
        const blob integers = {place(integer_space, integer_bytes), integer_bytes, 0};
        const blob corrections = {place(correction_space, shape.words), shape.words, 0};
        kernels->apply_scale(integers.data, corrections.data, place_copy(in_space, words),
                             shape.words, &scale);
        assert_restores(shape, words, integers, corrections);

        apply_scale_kernel *const others[] = {hf_kernels_at(LEVEL_PORTABLE)->apply_scale,
                                              apply_scale_in_integers};
        for (size_t i = 0; i < COUNT_OF(others); i++) {
            SCOPED(blob) their_integers = make_room(integers.size);
            SCOPED(blob) their_corrections = make_room(corrections.size);
            others[i](their_integers.data, their_corrections.data, words.data, shape.words, &scale);
            assert_bytes(integers, their_integers);
            assert_bytes(corrections, their_corrections);
        }
    }
}

/*
 * A kernel that made every word an exception would pass the check above. Here each word has a small
 * dividend other than 0, so its integer is beyond doubt, and it misses by each correction in turn.
 * For 254 and 255 that is by 127 and -128, which are too much.
 */
void check_scale_finds_integers(const kernel_table *kernels, fence_side side)
{
    enum { WORDS = 256 };
    dice rng = {side};
    for (size_t turn = 0; turn < 40; turn++) {
        scaled_shape shape = roll_scaled_words(&rng, turn % 2 ? 8 : 4, WORDS);
        REQUIRE(shape.field_count > 0);
        shape.fill = largest_number(shape.word_bytes) / 2;
        for (unsigned i = 0; i < shape.field_count; i++) {
            shape.fields[i].is_float = true;
            shape.fields[i].factor = 2 * roll(&rng, 1, 9);
            shape.fields[i].base =
                (1 - 2 * (uint64_t)roll(&rng, 0, 2000)) & largest_number(shape.word_bytes);
        }
        SCOPED(blob) integers = {0};
        SCOPED(blob) words = {0};
        for (uint64_t i = 0; i < WORDS; i++) {
            const hf_scaled_field *field = &shape.fields[i % shape.field_count];
            const uint64_t integer = roll(&rng, 0, 255);
            const uint64_t word =
                reference_float(field->base + field->factor * integer, shape.word_bytes,
                                (unsigned)field->decimal_places, (unsigned)field->binary_places);
            append_word(&integers, shape.integer_bytes, false, integer);
            append_word(&words, shape.word_bytes, shape.big_endian, word + (i >> 1 ^ -(i & 1)));
        }
        const word_scale scale = scale_of(&shape);
        SCOPED(blob) found = make_room(integers.size);
        uint8_t corrections[WORDS];
        kernels->apply_scale(found.data, corrections, words.data, WORDS, &scale);
        const size_t sure_bytes = MARK_OF_EXCEPTION * shape.integer_bytes;
        g_assert_cmpmem(found.data, sure_bytes, integers.data, sure_bytes);
        for (size_t i = 0; i < WORDS; i++) {
            g_assert_cmpuint(corrections[i], ==, smaller(i, MARK_OF_EXCEPTION));
        }
    }
}
