/* The kernels of numbers blocks, against arithmetic on one word at a time. */
#include "kernel_checks.h"

enum { LARGEST = 6000, TURNS = 1600, MOST_SPOTS = 20 };

static blob roll_bytes(dice *rng, size_t size)
{
    blob bytes = {0};
    append_sample(&bytes, rng, roll(rng, 0, 3) == 0 ? SAMPLE_SPARSE : SAMPLE_NOISE, size);
    return bytes;
}

/* The first lag takes every length through two of the widest vectors, and then any. */
static word_steps roll_steps(dice *rng, size_t turn)
{
    word_steps steps = {.size = 1U << turn % 4, .big_endian = roll(rng, 0, 1)};
    steps.lag_count = (unsigned)roll(rng, turn % 8 < 4, MAX_LAGS);
    for (unsigned i = 0; i < steps.lag_count; i++) {
        const size_t words = i == 0 && turn < TURNS * 3 / 4 ? 1 + turn / 8 % (136 / steps.size)
                                                            : roll_size(rng, 1, 100);
        steps.lag_bytes[i] = words * steps.size;
    }
    return steps;
}

static blob values_of(blob words, const word_steps *steps)
{
    const unsigned size = steps->size;
    blob values = make_room(words.size);
    for (size_t at = 0; at < words.size; at++) {
        values.data[at] = words.data[steps->big_endian ? at ^ (size - 1) : at];
    }
    for (unsigned i = 0; i < steps->lag_count; i++) {
        for (size_t end = values.size; end > steps->lag_bytes[i]; end -= size) {
            uint8_t *value = values.data + end - size;
            store_word(value, load_word(value, size) - load_word(value - steps->lag_bytes[i], size),
                       size);
        }
    }
    for (size_t at = 0; at < values.size && steps->lag_count > 0; at += size) {
        const uint64_t value = load_word(values.data + at, size);
        store_word(values.data + at, value > largest_word(size) / 2 ? 2 * -value - 1 : 2 * value,
                   size);
    }
    return values;
}

void check_steps(const kernel_table *kernels, fence_side side)
{
    dice rng = {side};
    SCOPED(yard) in_space = make_yard(LARGEST, side);
    SCOPED(yard) out_space = make_yard(LARGEST, side);
    for (size_t turn = 0; turn < TURNS; turn++) {
        const word_steps steps = roll_steps(&rng, turn);
        const size_t most = turn % 16 < 12 ? 700 : LARGEST;
        SCOPED(blob) words = roll_bytes(&rng, roll(&rng, 1, most / steps.size) * steps.size);
        SCOPED(blob) values = values_of(words, &steps);
        uint8_t *in = place_copy(in_space, words);
        uint8_t *out = place(out_space, words.size);
        kernels->apply_steps(out, in, words.size, &steps);
        g_assert_cmpmem(out, words.size, values.data, values.size);
        kernels->apply_steps(in, in, words.size, &steps);
        g_assert_cmpmem(in, words.size, values.data, values.size);
        kernels->undo_steps(out, words.size, &steps);
        g_assert_cmpmem(out, words.size, words.data, words.size);
    }
}

void check_sample_values(const kernel_table *kernels, fence_side side)
{
    dice rng = {side};
    SCOPED(yard) in_space = make_yard(2 * (size_t)LARGEST, side);
    SCOPED(yard) out_space = make_yard((size_t)MOST_SPOTS * WORD_SPOT_BYTES, side);
    for (size_t turn = 0; turn < TURNS; turn += 3) {
        const word_steps steps = roll_steps(&rng, turn);
        const size_t reach = steps.lag_bytes[0] + steps.lag_bytes[1] + steps.lag_bytes[2];
        word_spots spots = {.count = roll(&rng, 1, MOST_SPOTS)};
        spots.spacing = roll(&rng, 1, 20) * steps.size;
        spots.kept_bytes = roll(&rng, 1, WORD_SPOT_BYTES / steps.size) * steps.size;
        spots.unit_bytes = steps.size;
        spots.slack = (uint32_t)roll(&rng, 0, spots.spacing / steps.size);
        spots.seed = (uint32_t)roll_word(&rng);
        const size_t last = spots.count - 1;
        const size_t last_at = last * spots.spacing +
                               scatter(spots.seed + last * spots.spacing, spots.slack) * steps.size;
        SCOPED(blob) words = roll_bytes(&rng, reach + last_at + WORD_SPOT_BYTES);
        SCOPED(blob) values = values_of(words, &steps);
        spots.first = place_copy(in_space, words) + reach;
        uint8_t *out = place(out_space, last * spots.kept_bytes + WORD_SPOT_BYTES);
        const uint32_t bits = kernels->sample_values(out, &spots, &steps);

        uint32_t expected = 0;
        for (size_t spot = 0; spot <= last; spot++) {
            const uint8_t *from = values.data + reach + (spot_at(&spots, spot) - spots.first);
            g_assert_cmpmem(out + spot * spots.kept_bytes, spots.kept_bytes, from,
                            spots.kept_bytes);
            for (size_t at = 0; at < WORD_SPOT_BYTES; at += steps.size) {
                const uint64_t value = load_word(from + at, steps.size);
                expected += value == 0 ? 0 : bit_width(value) + 2;
            }
        }
        g_assert_cmpuint(bits, ==, expected);
    }
}

void check_look_up(const kernel_table *kernels, fence_side side)
{
    enum { MOST_ENTRIES = 65536 };
    dice rng = {side};
    SCOPED(yard) out_space = make_yard(LARGEST, side);
    SCOPED(yard) table_space = make_yard((size_t)MOST_ENTRIES * MAX_WORD_BYTES, side);
    SCOPED(blob) noise = make_sample(side, SAMPLE_NOISE, table_space.size);
    place_copy(table_space, noise);
    for (size_t turn = 0; turn < 450; turn++) {
        const unsigned size = 2U << turn % 3;
        const size_t count = 1 + turn / 3;
        const size_t entries = turn % 7 == 0 ? MOST_ENTRIES : roll_size(&rng, 1, MOST_ENTRIES);
        const uint8_t *table = place(table_space, entries * size);
        uint8_t *out = place(out_space, count * size);
        uint8_t *in_place = out + count * (size - RANK_BYTES);
        SCOPED(blob) ranks = make_room(count * RANK_BYTES);
        SCOPED(blob) words = make_room(count * size);
        for (size_t i = 0; i < count; i++) {
            const size_t rank = entries - 1 - roll_size(&rng, 0, entries - 1);
            store_word(ranks.data + i * RANK_BYTES, rank, RANK_BYTES);
            memcpy(words.data + i * size, table + rank * size, size);
        }
        memcpy(in_place, ranks.data, ranks.size);
        g_assert_true(kernels->look_up(out, in_place, count, table, entries, size));
        g_assert_cmpmem(out, words.size, words.data, words.size);
        if (entries < MOST_ENTRIES) {
            store_word(ranks.data + roll(&rng, 0, count - 1) * RANK_BYTES, entries, RANK_BYTES);
            g_assert_false(kernels->look_up(out, ranks.data, count, table, entries, size));
        }
    }
}

void check_match_bits(const kernel_table *kernels, fence_side side)
{
    dice rng = {side};
    SCOPED(yard) in_space = make_yard(LARGEST, side);
    SCOPED(yard) out_space = make_yard(LARGEST, side);
    for (size_t turn = 0; turn < 40; turn++) {
        const size_t places = MATCH_GROUP * (1 + turn % 5);
        SCOPED(blob) bytes = roll_bytes(&rng, places + PATTERN_BYTES - 1);
        uint8_t pattern[PATTERN_BYTES];
        for (size_t i = 0; i < PATTERN_BYTES; i++) {
            pattern[i] = (uint8_t)(turn % 2 == 0 ? bytes.data[turn + i] : ~bytes.data[turn + i]);
        }
        uint8_t *misses = place(out_space, places);
        kernels->match_bits(misses, places, place_copy(in_space, bytes), pattern);
        for (size_t at = 0; at < places; at++) {
            unsigned expected = 0;
            for (size_t i = 0; i < PATTERN_BYTES; i++) {
                expected += count_ones(bytes.data[at + i] ^ pattern[i]);
            }
            g_assert_cmpuint(misses[at], ==, expected);
        }
    }
}

/* The count is of a fair sample, so its error is about the root of the count times the unit. */
void check_count_distinct(const kernel_table *kernels, fence_side side)
{
    enum { BYTES = 128 * KIB };
    dice rng = {side};
    SCOPED(yard) space = make_yard(BYTES, side);
    SCOPED(blob) words = make_room(BYTES);
    for (size_t turn = 0; turn < 24; turn++) {
        const unsigned size = turn % 2 == 0 ? 4 : 8;
        const size_t distinct = roll_size(&rng, 1, BYTES / size / 2);
        const uint64_t step = turn % 3 == 0 ? 1 : roll_word(&rng) | 1;
        for (size_t i = 0; i < BYTES / size; i++) {
            store_word(words.data + i * size, i % distinct * step << turn % 9, size);
        }
        const size_t found = kernels->count_distinct(place_copy(space, words), BYTES, size);
        const size_t error = found > distinct ? found - distinct : distinct - found;
        g_assert_cmpuint((uint64_t)error * error, <=,
                         16 * (uint64_t)(distinct + DISTINCT_UNIT) * DISTINCT_UNIT);

        const blob some = slice(words, 0, roll(&rng, 0, BYTES / size) * size);
        g_assert_cmpuint(kernels->count_distinct(place_copy(space, some), some.size, size), ==,
                         hf_kernels_at(LEVEL_PORTABLE)->count_distinct(some.data, some.size, size));
    }
}
