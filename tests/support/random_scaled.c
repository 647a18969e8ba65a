/* The integers, corrections and exceptions come first, and the words follow from them. */
#include "random_scaled.h"

#include "random_extended.h"
#include "reference_decoder.h"

static hf_scaled_field roll_field(dice *rng, unsigned word_bytes, bool is_float)
{
    hf_scaled_field field = {.is_float = is_float};
    if (is_float) {
        field.decimal_places = (int)roll_extent(rng, 1 + most_decimal_places(word_bytes)) - 1;
        field.binary_places = roll(rng, 0, 1) ? 0 : (int)roll_extent(rng, 64) - 1;
    }
    const uint64_t any = roll_word(rng);
    const uint64_t small = roll_size(rng, 1, 1000000);
    /* From the last two, small integers cross the dividend's sign bit, and zero. */
    const uint64_t sign = (uint64_t)1 << (bits_of_dividend(word_bytes) - 1);
    const uint64_t bases[] = {0, any, small, -small, sign - small % 4, -(small % 4)};
    field.base = bases[roll(rng, 0, COUNT_OF(bases) - 1)] & largest_number(word_bytes);
    const uint64_t factors[] = {1, 1, small, roll_word(rng), any << small % 64, 0, UINT64_MAX};
    field.factor = factors[roll(rng, 0, COUNT_OF(factors) - 1)] & largest_number(word_bytes);
    return field;
}

scaled_shape roll_scaled_words(dice *rng, unsigned word_bytes, size_t words)
{
    scaled_shape shape = {.word_bytes = word_bytes, .words = words};
    shape.big_endian = roll(rng, 0, 1);
    shape.lead_bytes = (unsigned)roll(rng, 0, word_bytes - 1);
    shape.tail_bytes = (unsigned)roll(rng, 0, word_bytes - 1);
    shape.integer_bytes = word_bytes >> roll(rng, 0, word_bytes == 4 ? 2 : 3);
    shape.field_count = roll(rng, 0, 2) == 0 ? 1 : (unsigned)roll_extent(rng, MOST_FIELDS);

    /* A decoder may have quicker paths for blocks with no float, or with no factor but 1. */
    const size_t floats_in_three = roll(rng, 0, 3);
    const bool has_factors = roll(rng, 0, 3) > 0;
    for (unsigned i = 0; i < shape.field_count; i++) {
        shape.fields[i] = roll_field(rng, word_bytes, roll(rng, 1, 3) <= floats_in_three);
        shape.fields[i].factor = has_factors ? shape.fields[i].factor : 1;
    }
    shape.corrected = roll(rng, 0, 3) > 0;
    if (shape.corrected) {
        shape.fill = roll_bits(rng, 8 * word_bytes);
        shape.count = roll_extent(rng, words / 2 + 1) - 1;
    }
    return shape;
}

scaled_shape roll_scaled_shape(dice *rng, size_t size)
{
    const unsigned word_bytes = size >= 8 && roll(rng, 0, 1) ? 8 : 4;
    const size_t lead_bytes = roll(rng, 0, smaller(word_bytes - 1, size - word_bytes));
    scaled_shape shape = roll_scaled_words(rng, word_bytes, (size - lead_bytes) / word_bytes);
    shape.lead_bytes = (unsigned)lead_bytes;
    shape.tail_bytes = (unsigned)((size - lead_bytes) % word_bytes);
    return shape;
}

blob roll_corrections(dice *rng, const scaled_shape *shape, unsigned most_bits)
{
    static const uint8_t edges[] = {252, 253, MARK_OF_FILL, MARK_OF_FILL};
    const unsigned bits = (unsigned)roll(rng, 0, smaller(most_bits, 8));
    const size_t rarity = roll_size(rng, 1, 60);
    blob corrections = {0};
    size_t exceptions = shape->count;
    for (size_t i = 0; shape->corrected && i < shape->words; i++) {
        uint64_t correction = roll_bits(rng, bits) % MARK_OF_EXCEPTION;
        if (roll(rng, 1, shape->words - i) <= exceptions) {
            correction = MARK_OF_EXCEPTION;
            exceptions--;
        } else if (roll(rng, 0, rarity) == 0) {
            correction = edges[roll(rng, 0, COUNT_OF(edges) - 1)];
        }
        append_byte(&corrections, (unsigned)correction);
    }
    return corrections;
}

blob scaled_words_of(const scaled_shape *shape, blob integers, blob corrections, blob exceptions)
{
    const unsigned bytes = shape->word_bytes;
    blob words = {0};
    for (size_t i = 0, taken = 0; i < shape->words; i++) {
        const uint64_t correction = shape->corrected ? corrections.data[i] : 0;
        if (correction == MARK_OF_EXCEPTION) {
            const bool is_left = taken < exceptions.size / bytes;
            append_word(&words, bytes, false, is_left ? get_number(exceptions, bytes, taken++) : 0);
            continue;
        }
        const hf_scaled_field *field = &shape->fields[i % shape->field_count];
        uint64_t word = field->base + field->factor * get_number(integers, shape->integer_bytes, i);
        if (field->is_float) {
            word = reference_float(word, bytes, (unsigned)field->decimal_places,
                                   (unsigned)field->binary_places);
        }
        word += correction >> 1 ^ -(correction & 1);
        append_word(&words, bytes, shape->big_endian,
                    correction == MARK_OF_FILL ? shape->fill : word);
    }
    return words;
}

static void append_edge(blob *content, dice *rng, unsigned bytes)
{
    while (bytes-- > 0) {
        append_byte(content, rng != NULL ? (uint8_t)roll_word(rng) : 0);
    }
}

/* Completes a plan that has its shape and its integers. Without dice, in the fullest way. */
static void plan_rest(scaled_plan *plan, dice *rng, blob corrections, blob exceptions)
{
    const scaled_shape *shape = &plan->shape;
    SCOPED(blob) words = scaled_words_of(shape, plan->integers.content, corrections, exceptions);
    append_edge(&plan->content, rng, shape->lead_bytes);
    append(&plan->content, words);
    append_edge(&plan->content, rng, shape->tail_bytes);
    if (corrections.size > 0) {
        plan_numbers(&plan->corrections, rng, corrections, 1);
    }
    if (exceptions.size > 0) {
        plan_numbers(&plan->exceptions, rng, exceptions, shape->word_bytes);
    }
}

scaled_plan plan_scaled(scaled_shape shape, blob integers, blob corrections, blob exceptions)
{
    scaled_plan plan = {.shape = shape};
    plan.integers.shape = (numbers_shape){.word_bytes = 1, .words = integers.size};
    plan.integers.content = copy_of(integers);
    plan_numbers(&plan.integers.values, NULL, integers, 1);
    plan_rest(&plan, NULL, corrections, exceptions);
    return plan;
}

/* Half of the time the numbers' words are the integers, as an encoder's would be. */
static numbers_shape roll_integers_shape(dice *rng, const scaled_shape *shape)
{
    if (roll(rng, 0, 1)) {
        return roll_shape(rng, shape->words * shape->integer_bytes);
    }
    numbers_shape integers = roll_shape_of_words(rng, shape->integer_bytes, shape->words);
    integers.big_endian = false;
    integers.lead_bytes = integers.tail_bytes = 0;
    return integers;
}

/* Five arrays can outgrow the body. Each further try has less noise in them. */
scaled_plan add_planned_scaled(builder *file, dice *rng, scaled_shape shape)
{
    for (unsigned most_bits = 64;; most_bits /= 4) {
        scaled_plan plan = {.shape = shape};
        plan.integers = roll_numbers(rng, roll_integers_shape(rng, &shape), most_bits);
        SCOPED(blob) corrections = roll_corrections(rng, &shape, most_bits);
        SCOPED(blob) exceptions = {0};
        for (size_t i = 0; i < shape.count; i++) {
            append_word(&exceptions, shape.word_bytes, false, roll_bits(rng, most_bits));
        }
        plan_rest(&plan, rng, corrections, exceptions);
        if (add_scaled_block(file, &plan)) {
            return plan;
        }
        free_scaled_plan(&plan);
    }
}

void add_random_scaled(builder *file, dice *rng, scaled_shape shape)
{
    SCOPED(scaled_plan) plan = add_planned_scaled(file, rng, shape);
}

void add_fullest_scaled(builder *file, unsigned word_bytes, unsigned width, size_t size)
{
    const size_t words = size / word_bytes;
    SCOPED(scaled_plan) plan = {0};
    plan.shape = (scaled_shape){
        .word_bytes = word_bytes,
        .tail_bytes = (unsigned)(size % word_bytes),
        .words = words,
        .integer_bytes = word_bytes,
        .field_count = 1,
        .fields = {{.is_float = true, .decimal_places = 1, .factor = 1}},
        .corrected = true,
        .count = words / 2,
    };
    plan.integers = fullest_numbers(1, false, width, words * word_bytes);
    SCOPED(blob) corrections = staircase(words);
    for (size_t i = 0; i < plan.shape.count; i++) {
        corrections.data[words - 1 - i] = MARK_OF_EXCEPTION;
    }
    SCOPED(blob) exceptions = staircase(plan.shape.count * word_bytes);
    plan_rest(&plan, NULL, corrections, exceptions);
    REQUIRE(add_scaled_block(file, &plan));
}
