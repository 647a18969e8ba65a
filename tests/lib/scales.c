/* The encoder finds a scaled block's places, base and factor unaided, and only where they exist. */
#include "decimals.h"
#include "harness.h"
#include "random_numbers.h"
#include "reference_decoder.h"

enum { MOST_COLUMNS = 4, ARRAY_BYTES = 48 * 1024 };

/* Records whose fields each wander, by up to STRIDE steps of their factor at a time. */
enum { STRIDE = 100 };
typedef struct columns {
    unsigned size;
    bool big_endian;
    size_t count;
    hf_scaled_field field[MOST_COLUMNS]; /* The base is where the field's integer starts. */
} columns;

static blob make_columns(uint64_t seed, columns shape)
{
    dice rng = {seed};
    blob array = {0};
    for (size_t i = 0; array.size < ARRAY_BYTES; i++) {
        hf_scaled_field *field = &shape.field[i % shape.count];
        field->base += (roll(&rng, 0, 2 * STRIDE) - (uint64_t)STRIDE) * field->factor;
        append_word(&array, shape.size, shape.big_endian,
                    field->is_float
                        ? reference_float(field->base, shape.size, (unsigned)field->decimal_places,
                                          (unsigned)field->binary_places)
                        : field->base);
    }
    return array;
}

typedef struct seen_scale {
    size_t blocks;
    hf_scaled_info info; /* Of the last scaled block. Its pointers are stale. */
    hf_scaled_field field[MOST_COLUMNS];
    size_t first_lag; /* Of its integers. */
    size_t stream_bytes;
} seen_scale;

static void note_scale(void *opaque, const hf_block_info *block)
{
    seen_scale *seen = opaque;
    if (block->scaled != NULL) {
        seen->blocks++;
        seen->first_lag = block->scaled->integers->lags[0];
        seen->info = *block->scaled;
        for (int i = 0; i < MIN(block->scaled->field_count, MOST_COLUMNS); i++) {
            seen->field[i] = block->scaled->fields[i];
        }
    }
}

static seen_scale scale_of(blob input, int level)
{
    SCOPED(blob) coded = round_trip(input, &(hf_options){.level = level});
    seen_scale seen = {.stream_bytes = coded.size};
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_inspect_init(&stream, NULL, HF_INSPECT_CODES, note_scale, &seen), HF_OK);
    aim(&stream, coded, (blob){0});
    assert_status(hf_decompress(&stream, HF_FINISH), HF_STREAM_END);
    hf_end(&stream);
    return seen;
}

static seen_scale assert_found(blob input, const columns *shape)
{
    const seen_scale seen = scale_of(input, HF_LEVEL_DEFAULT);
    g_assert_cmpuint(seen.blocks, >, 0);
    g_assert_cmpint(seen.info.word_bytes, ==, (int)shape->size);
    g_assert_cmpint(seen.info.big_endian, ==, shape->big_endian);
    g_assert_cmpint(seen.info.field_count, ==, (int)shape->count);
    for (size_t i = 0; i < shape->count; i++) {
        g_assert_cmpint(seen.field[i].is_float, ==, shape->field[i].is_float);
        g_assert_cmpint(seen.field[i].decimal_places, ==, shape->field[i].decimal_places);
        g_assert_cmpint(seen.field[i].binary_places, ==, shape->field[i].binary_places);
        g_assert_cmpuint(seen.field[i].factor, ==, shape->field[i].factor);
    }
    /* A step holds under 8 bits of news. */
    g_assert_cmpuint(seen.stream_bytes, <, input.size / shape->size * 5 / 4);
    return seen;
}

static void assert_made_and_found(uint64_t seed, columns shape)
{
    SCOPED(blob) array = make_columns(seed, shape);
    assert_found(array, &shape);
}

static void test_decimals_in_every_form(void)
{
    for (unsigned turn = 0; turn < 4; turn++) {
        const unsigned size = turn < 2 ? 4 : 8;
        const columns shape = {size, turn % 2, 1, {{true, 2, 0, 30000, 1}}};
        SCOPED(blob) array = make_columns(turn, shape);
        for (unsigned lead = 0; lead < size; lead++) {
            const blob input = slice(array, (size - lead) % size, array.size);
            g_assert_cmpint(assert_found(input, &shape).info.lead_bytes, ==, (int)lead);
        }
    }
}

static void test_any_number_of_places(void)
{
    for (int places = 1; places <= 9; places++) {
        assert_made_and_found(1, (columns){8, false, 1, {{true, places, 0, 481371540, 1}}});
    }
}

/* Floats that cross zero change their sign and exponent often, and their integers do not. */
static void test_binary_fractions(void)
{
    for (int places = 4; places <= 12; places += 4) {
        assert_made_and_found(2, (columns){4, false, 1, {{true, 0, places, 0, 1}}});
        assert_made_and_found(3, (columns){8, true, 1, {{true, 0, places, 0, 1}}});
    }
}

static void test_decimals_in_coarse_steps(void)
{
    assert_made_and_found(4, (columns){8, false, 1, {{true, 3, 0, 5000001, 35}}});
}

static void test_base_keeps_integers_short(void)
{
    const columns shape = {8, false, 1, {{true, 4, 0, 9876543210123, 1}}};
    SCOPED(blob) array = make_columns(5, shape);
    g_assert_cmpint(assert_found(array, &shape).info.integer_bytes, <, 8);
}

static void test_coarse_integers_with_a_stray_word(void)
{
    static const columns shapes[] = {
        {8, false, 1, {{false, 0, 0, 1700000000000000007, 999999999}}},
        {8, true, 1, {{false, 0, 0, 1700000000123, 1000}}},
        {4, false, 1, {{false, 0, 0, 1700000011, 3600}}},
    };
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        SCOPED(blob) array = make_columns(i, shapes[i]);
        /* The first spot of a sample lies among these words. */
        for (size_t stray = 0; stray < 8; stray++) {
            SCOPED(blob) input = copy_of(array);
            input.data[stray * shapes[i].size + 2] ^= 0x11;
            assert_found(input, &shapes[i]);
        }
    }
}

static void test_records(void)
{
    const hf_scaled_field x = {true, 5, 0, 4813715, 1};
    const hf_scaled_field y = {true, 4, 0, 115754, 1};
    const hf_scaled_field z = {true, 1, 0, 52000, 1};
    const hf_scaled_field time = {false, 0, 0, 1700000000, 60};
    for (unsigned turn = 0; turn < 2; turn++) {
        assert_made_and_found(turn, (columns){8, turn, 3, {x, y, z}});
        assert_made_and_found(turn, (columns){8, turn, 4, {x, y, z, time}});
        assert_made_and_found(turn, (columns){4, turn, 3, {y, z, time}});
    }
}

static void test_nan_and_fill_values(void)
{
    static const struct {
        unsigned size;
        uint64_t word;
    } fills[] = {
        {4, 0x7FC00000}, {4, 0x7CF00000}, {8, 0x7FF8000000000000}, {8, 0x479E000000000000}};
    for (size_t i = 0; i < COUNT_OF(fills); i++) {
        const columns shape = {fills[i].size, false, 1, {{true, 2, 0, 30000, 1}}};
        SCOPED(blob) array = make_columns(i, shape);
        for (size_t at = 0; at < array.size / shape.size; at++) {
            if (at / 37 % 3 == 1) {
                set_number(array, shape.size, at, fills[i].word);
            }
        }
        g_assert_cmphex(assert_found(array, &shape).info.fill, ==, fills[i].word);
    }
}

static void test_inexact_and_odd_floats(void)
{
    for (decimal_kind kind = 0; kind < DECIMAL_KINDS; kind++) {
        SCOPED(blob) array = make_decimals(kind, kind, ARRAY_BYTES);
        const seen_scale seen = scale_of(array, HF_LEVEL_DEFAULT);
        g_assert_cmpuint(seen.blocks, >, 0);
        g_assert_cmpuint(seen.stream_bytes, <, scale_of(array, 5).stream_bytes * 3 / 4);
    }
}

static void test_weights_and_noise_have_no_scale(void)
{
    for (unsigned turn = 0; turn < 12; turn++) {
        const number_format format = {turn < 6 ? SAMPLE_WEIGHTS : SAMPLE_AUDIO, 2U << turn % 3,
                                      turn % 2};
        SCOPED(blob) array = {0};
        append_numbers(&array, &(dice){turn}, format, ARRAY_BYTES);
        g_assert_cmpuint(scale_of(array, HF_LEVEL_DEFAULT).blocks, ==, 0);
        g_assert_cmpuint(scale_of(array, HF_LEVEL_MAX).blocks, ==, 0);
    }
    SCOPED(blob) noise = make_sample(1, SAMPLE_NOISE, ARRAY_BYTES);
    g_assert_cmpuint(scale_of(noise, HF_LEVEL_DEFAULT).blocks, ==, 0);
    g_assert_cmpuint(scale_of(noise, HF_LEVEL_MAX).blocks, ==, 0);
}

/* As of prices that have risen for years. */
static void test_integers_are_long_enough_for_a_wide_range(void)
{
    dice rng = {1};
    SCOPED(blob) array = {0};
    for (uint64_t cents = 100000; array.size < ARRAY_BYTES; cents += roll(&rng, 0, 2 * STRIDE)) {
        append_word(&array, 8, false, reference_float(cents, 8, 2, 0));
    }
    assert_found(array, &(columns){8, false, 1, {{true, 2, 0, 0, 1}}});
}

/* Differences of amounts in no order would be larger than the amounts. */
static void test_unrelated_decimals_get_no_lag(void)
{
    dice rng = {1};
    SCOPED(blob) array = {0};
    while (array.size < 64 * KIB) {
        append_word(&array, 8, false, reference_float(roll_size(&rng, 1, 8000), 8, 2, 0));
    }
    const seen_scale seen = scale_of(array, HF_LEVEL_DEFAULT);
    g_assert_cmpuint(seen.blocks, ==, 1);
    g_assert_cmpuint(seen.first_lag, ==, 0);
}

/*
 * The recurring digits of such doubles give false rhythms, and may make the likeliest words
 * big-endian ones that start at a double's last byte.
 */
static void test_unrelated_decimals_are_found_in_any_range(void)
{
    for (uint64_t seed = 1; seed <= 64; seed++) {
        dice rng = {seed};
        const size_t most = (size_t)250 << seed % 10;
        const unsigned places = 1 + (unsigned)(seed % 3);
        SCOPED(blob) array = {0};
        while (array.size < 64 * KIB) {
            append_word(&array, 8, false, reference_float(roll_size(&rng, 1, most), 8, places, 0));
        }
        g_assert_cmpuint(scale_of(array, HF_LEVEL_DEFAULT).stream_bytes, <, array.size / 3);
    }
}

/* As in a column of rainfall. The entropy is under three bits for each word. */
static void test_tenths_among_zeros_are_found(void)
{
    for (unsigned size = 4; size <= 8; size *= 2) {
        dice rng = {size};
        SCOPED(blob) array = {0};
        const size_t words = 32 * KIB;
        for (size_t i = 0; i < words; i++) {
            const size_t tenths = roll(&rng, 1, 10) <= 3 ? roll_size(&rng, 1, 64) : 0;
            append_word(&array, size, false, tenths > 0 ? reference_float(tenths, size, 1, 0) : 0);
        }
        g_assert_cmpuint(scale_of(array, HF_LEVEL_DEFAULT).stream_bytes, <, words / 2);
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/scales/decimals-in-every-form", test_decimals_in_every_form);
    g_test_add_func("/scales/any-number-of-places", test_any_number_of_places);
    g_test_add_func("/scales/binary-fractions", test_binary_fractions);
    g_test_add_func("/scales/decimals-in-coarse-steps", test_decimals_in_coarse_steps);
    g_test_add_func("/scales/base-keeps-integers-short", test_base_keeps_integers_short);
    g_test_add_func("/scales/coarse-integers-with-a-stray-word",
                    test_coarse_integers_with_a_stray_word);
    g_test_add_func("/scales/records", test_records);
    g_test_add_func("/scales/nan-and-fill-values", test_nan_and_fill_values);
    g_test_add_func("/scales/inexact-and-odd-floats", test_inexact_and_odd_floats);
    g_test_add_func("/scales/weights-and-noise-have-no-scale",
                    test_weights_and_noise_have_no_scale);
    g_test_add_func("/scales/integers-are-long-enough-for-a-wide-range",
                    test_integers_are_long_enough_for_a_wide_range);
    g_test_add_func("/scales/unrelated-decimals-are-found-in-any-range",
                    test_unrelated_decimals_are_found_in_any_range);
    g_test_add_func("/scales/tenths-among-zeros-are-found", test_tenths_among_zeros_are_found);
    g_test_add_func("/scales/unrelated-decimals-get-no-lag", test_unrelated_decimals_get_no_lag);
    return g_test_run();
}
