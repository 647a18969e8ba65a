/*
 * What matters to a decoder is the values as they are coded. So those come first, and the words
 * follow from them. A value that would lead out of the table is replaced by one that does not.
 */
#include "random_numbers.h"

#include "random_extended.h"

/* Lags of up to this many bytes cover two of the widest vectors, and a little more. */
enum { NEAR_LAG_BYTES = 144 };

uint64_t get_number(blob array, unsigned bytes, size_t i)
{
    uint64_t number = 0;
    for (unsigned byte = 0; byte < bytes; byte++) {
        number |= (uint64_t)array.data[i * bytes + byte] << 8 * byte;
    }
    return number;
}

void set_number(blob array, unsigned bytes, size_t i, uint64_t number)
{
    for (unsigned byte = 0; byte < bytes; byte++) {
        array.data[i * bytes + byte] = (uint8_t)(number >> 8 * byte);
    }
}

void append_word(blob *out, unsigned bytes, bool big_endian, uint64_t word)
{
    set_number((blob){extend(out, bytes), bytes, 0}, bytes, 0,
               big_endian ? __builtin_bswap64(word) >> (64 - 8 * bytes) : word);
}

static blob zero_bytes(size_t size)
{
    blob bytes = {0};
    extend(&bytes, size);
    return bytes;
}

uint64_t roll_bits(dice *rng, unsigned bits)
{
    return bits == 0 ? 0 : roll_word(rng) >> (64 - bits);
}

size_t roll_extent(dice *rng, size_t most)
{
    const size_t way = roll(rng, 0, 7);
    return way == 0 ? 1 : way == 1 ? most : way < 5 ? roll(rng, 1, most) : roll_size(rng, 1, most);
}

static void roll_lags(dice *rng, numbers_shape *shape)
{
    shape->lag_count = shape->words > 1 ? (unsigned)roll(rng, 0, MOST_LAGS) : 0;
    for (unsigned i = 0; i < shape->lag_count; i++) {
        const size_t reach = roll(rng, 0, 1) ? NEAR_LAG_BYTES / value_bytes_of(shape) : SIZE_MAX;
        const bool repeats = i > 0 && roll(rng, 0, 4) == 0;
        shape->lags[i] =
            repeats ? shape->lags[i - 1] : roll_extent(rng, smaller(reach, shape->words - 1));
    }
}

numbers_shape roll_shape_of_words(dice *rng, unsigned word_bytes, size_t words)
{
    numbers_shape shape = {.word_bytes = word_bytes, .words = words};
    shape.big_endian = roll(rng, 0, 1);
    shape.lead_bytes = (unsigned)roll(rng, 0, word_bytes - 1);
    shape.tail_bytes = (unsigned)roll(rng, 0, word_bytes - 1);
    if (word_bytes > 1 && roll(rng, 0, 1)) {
        shape.entries = roll_extent(rng, smaller(words, MOST_ENTRIES));
    }
    roll_lags(rng, &shape);
    if (roll(rng, 0, 1)) {
        const uint64_t commons[] = {0, 0, 1, UINT64_MAX, roll_word(rng)};
        shape.common = commons[roll(rng, 0, COUNT_OF(commons) - 1)];
        shape.count = roll_extent(rng, words);
    }
    return shape;
}

numbers_shape roll_shape(dice *rng, size_t size)
{
    unsigned word_bytes = 1U << roll(rng, 0, 3);
    while (word_bytes > size) {
        word_bytes /= 2;
    }
    const size_t lead_bytes = roll(rng, 0, smaller(word_bytes - 1, size - word_bytes));
    numbers_shape shape = roll_shape_of_words(rng, word_bytes, (size - lead_bytes) / word_bytes);
    shape.lead_bytes = (unsigned)lead_bytes;
    shape.tail_bytes = (unsigned)((size - lead_bytes) % word_bytes);
    return shape;
}

/* The table starts at 0, ends at the largest word, does both, or lies between. */
static blob roll_steps(dice *rng, const numbers_shape *shape, unsigned most_bits)
{
    const unsigned bytes = shape->word_bytes;
    blob steps = zero_bytes(shape->entries * bytes);
    if (shape->entries == 0) {
        return steps;
    }
    const unsigned bits = (unsigned)roll(rng, 0, smaller(most_bits, 8 * bytes));
    uint64_t spare = largest_number(bytes) - (shape->entries - 1);
    const uint64_t share = spare / (shape->entries + 1);
    for (size_t rank = 1; rank < shape->entries; rank++) {
        const uint64_t extra = roll_bits(rng, bits) % (share + 1);
        set_number(steps, bytes, rank, 1 + extra);
        spare -= extra;
    }
    const uint64_t firsts[] = {0, spare, spare & roll_word(rng)};
    const uint64_t first = firsts[roll(rng, 0, COUNT_OF(firsts) - 1)];
    set_number(steps, bytes, 0, first);
    if (roll(rng, 0, 2) == 0) {
        const size_t rank = roll(rng, 0, shape->entries - 1);
        set_number(steps, bytes, rank, get_number(steps, bytes, rank) + spare - first);
    }
    return steps;
}

/* A value for each word, as it is before the mask. Exactly `count` are others, if there is one. */
static blob roll_coded(dice *rng, const numbers_shape *shape, unsigned most_bits)
{
    const unsigned bytes = value_bytes_of(shape);
    const uint64_t largest = largest_number(bytes);
    const unsigned bits = (unsigned)roll_size(rng, 0, smaller(most_bits, 8 * bytes));
    const size_t rarity = roll(rng, 0, 1) ? 0 : roll_size(rng, 1, 40);
    /* These are where a carry, a sign or a comparison of part of a value would go wrong. */
    const uint64_t edges[] = {largest, largest - 1, largest / 2, largest / 2 + 1,
                              shape->common ^ (largest / 2 + 1)};
    const bool with_edges = roll(rng, 0, 1);

    blob coded = zero_bytes(shape->words * bytes);
    size_t others = shape->count;
    for (size_t i = 0; i < shape->words; i++) {
        uint64_t value = roll(rng, 0, rarity) == 0 ? roll_bits(rng, bits) : 0;
        if (with_edges && roll(rng, 0, 31) == 0) {
            value = edges[roll(rng, 0, COUNT_OF(edges) - 1)];
        }
        if (shape->count > 0) {
            const bool is_other = roll(rng, 1, shape->words - i) <= others;
            others -= is_other;
            value = is_other ? value ^ (value == shape->common) : shape->common;
        }
        set_number(coded, bytes, i, value);
    }
    return coded;
}

/*
 * What the lags together subtract from value `i`. This multiplies the differences out, with a term
 * for each set of lags, and so does not repeat a decoder's passes.
 */
static uint64_t predicted(const numbers_shape *shape, blob values, size_t i)
{
    uint64_t sum = 0;
    for (unsigned set = 1; set < 1U << shape->lag_count; set++) {
        size_t distance = 0;
        for (unsigned lag = 0; lag < shape->lag_count; lag++) {
            distance += (set >> lag & 1) * shape->lags[lag];
        }
        if (distance <= i) {
            const uint64_t term = get_number(values, value_bytes_of(shape), i - distance);
            sum += __builtin_parity(set) ? term : -term;
        }
    }
    return sum;
}

/* Returns each word's rank or, without a table, the word. Mends `coded` where it must. */
static blob values_of(dice *rng, const numbers_shape *shape, blob coded)
{
    const unsigned bytes = value_bytes_of(shape);
    const bool folded = shape->lag_count > 0;
    blob values = zero_bytes(coded.size);
    for (size_t i = 0; i < shape->words; i++) {
        const uint64_t base = predicted(shape, values, i);
        const uint64_t code = get_number(coded, bytes, i);
        uint64_t value = base + (folded ? code >> 1 ^ -(code & 1) : code);
        if (shape->entries > 0 && (uint16_t)value >= shape->entries) {
            value = roll_extent(rng, shape->entries) - 1;
            const uint64_t difference = value - base;
            set_number(coded, bytes, i, folded ? difference << 1 ^ -(difference >> 15 & 1) : value);
        }
        set_number(values, bytes, i, value);
    }
    return values;
}

static blob content_of(dice *rng, const numbers_shape *shape, blob steps, blob values)
{
    const unsigned bytes = shape->word_bytes;
    SCOPED(blob) table = copy_of(steps);
    for (size_t rank = 1; rank < shape->entries; rank++) {
        set_number(table, bytes, rank,
                   get_number(table, bytes, rank - 1) + get_number(steps, bytes, rank));
    }
    blob content = {0};
    for (unsigned i = 0; i < shape->lead_bytes; i++) {
        append_byte(&content, (uint8_t)roll_word(rng));
    }
    for (size_t i = 0; i < shape->words; i++) {
        const uint64_t value = get_number(values, value_bytes_of(shape), i);
        const uint64_t word = shape->entries > 0 ? get_number(table, bytes, (size_t)value) : value;
        append_word(&content, bytes, shape->big_endian, word);
    }
    for (unsigned i = 0; i < shape->tail_bytes; i++) {
        append_byte(&content, (uint8_t)roll_word(rng));
    }
    return content;
}

/* Half of the arrays have a plane for each byte of their numbers, as an encoder's would. */
void plan_numbers(array_plan *array, dice *rng, blob numbers, unsigned number_bytes)
{
    size_t width = 1;
    if (rng != NULL) {
        width =
            roll(rng, 0, 1) ? number_bytes : roll_size(rng, 1, smaller(numbers.size, HF_WIDTH_MAX));
    }
    plan_array(array, rng, numbers, (unsigned)width);
}

static void plan_mask(numbers_plan *plan, dice *rng, blob coded)
{
    numbers_shape *shape = &plan->shape;
    const unsigned bytes = value_bytes_of(shape);
    SCOPED(blob) bitmap = zero_bytes((shape->words + 7) / 8);
    SCOPED(blob) others = {0};
    /* If only the common value is left, a second turn takes another. */
    for (;; shape->common ^= 1) {
        for (size_t i = 0; i < shape->words; i++) {
            if (get_number(coded, bytes, i) != shape->common) {
                bitmap.data[i / 8] |= (uint8_t)(1U << i % 8);
                append(&others, slice(coded, i * bytes, (i + 1) * bytes));
            }
        }
        if (others.size > 0) {
            break;
        }
    }
    shape->count = others.size / bytes;
    plan_numbers(&plan->bitmap, rng, bitmap, 1);
    plan_numbers(&plan->values, rng, others, bytes);
}

/* Completes a plan that has its shape. Without dice, each array is one fullest plane. */
static void plan_block(numbers_plan *plan, dice *rng, blob steps, blob coded)
{
    const numbers_shape *shape = &plan->shape;
    dice fixed = {0};
    SCOPED(blob) values = values_of(rng != NULL ? rng : &fixed, shape, coded);
    plan->content = content_of(rng != NULL ? rng : &fixed, shape, steps, values);
    if (shape->entries > 0) {
        plan_numbers(&plan->table, rng, steps, shape->word_bytes);
    }
    if (shape->count > 0) {
        plan_mask(plan, rng, coded);
    } else {
        plan_numbers(&plan->values, rng, coded, value_bytes_of(shape));
    }
}

numbers_plan roll_numbers(dice *rng, numbers_shape shape, unsigned most_bits)
{
    shape.common &= largest_number(value_bytes_of(&shape));
    numbers_plan plan = {.shape = shape};
    SCOPED(blob) steps = roll_steps(rng, &shape, most_bits);
    SCOPED(blob) coded = roll_coded(rng, &shape, most_bits);
    plan_block(&plan, rng, steps, coded);
    return plan;
}

/* Three arrays can outgrow the body. Each further try has less noise in them. */
numbers_plan add_planned_numbers(builder *file, dice *rng, numbers_shape shape)
{
    for (unsigned most_bits = 64;; most_bits /= 4) {
        numbers_plan plan = roll_numbers(rng, shape, most_bits);
        if (add_numbers_block(file, &plan)) {
            return plan;
        }
        free_numbers_plan(&plan);
    }
}

void add_random_numbers(builder *file, dice *rng, numbers_shape shape)
{
    SCOPED(numbers_plan) plan = add_planned_numbers(file, rng, shape);
}

numbers_plan fullest_numbers(unsigned word_bytes, bool with_table, unsigned width, size_t size)
{
    const size_t words = size / word_bytes;
    numbers_plan plan = {0};
    plan.shape = (numbers_shape){
        .word_bytes = word_bytes,
        .big_endian = true,
        .tail_bytes = (unsigned)(size % word_bytes),
        .words = words,
        .entries = with_table ? smaller(words, MOST_ENTRIES) : 0,
        .count = words,
    };
    plan.shape.common = largest_number(value_bytes_of(&plan.shape));
    SCOPED(blob) steps = zero_bytes(plan.shape.entries * word_bytes);
    for (size_t rank = 1; rank < plan.shape.entries; rank++) {
        set_number(steps, word_bytes, rank, 1);
    }
    SCOPED(blob) coded = zero_bytes(words * value_bytes_of(&plan.shape));
    width = (unsigned)smaller(width, coded.size);
    for (unsigned i = 0; i < width; i++) {
        SCOPED(blob) plane = staircase(coded.size / width + (i < coded.size % width));
        for (size_t at = 0; at < plane.size; at++) {
            coded.data[at * width + i] = plane.data[at];
        }
    }
    plan_block(&plan, NULL, steps, coded);
    free_array_plan(&plan.values);
    plan_array(&plan.values, NULL, coded, width);
    return plan;
}

void add_fullest_numbers(builder *file, unsigned word_bytes, bool with_table, unsigned width,
                         size_t size)
{
    SCOPED(numbers_plan) plan = fullest_numbers(word_bytes, with_table, width, size);
    REQUIRE(add_numbers_block(file, &plan));
}
