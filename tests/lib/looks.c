/* The rules of the encoder's look. Many only save time, so they are tested by what they report. */
#include "array_kinds.h"
#include "encode/look/factor.h"
#include "encode/look/form.h"
#include "encode/look/lags.h"
#include "encode/look/lively.h"
#include "encode/look/places.h"
#include "encode/look/repeats.h"
#include "encode/look/rows.h"
#include "encode/look/seams.h"
#include "harness.h"
#include "lone_encoder.h"
#include "random_numbers.h"

enum { STRIPS = 16 };

static word_array words_of(blob array, unsigned size)
{
    return (word_array){array.data, array.size / size, size, false, 1};
}

static word_spots spots_of(const word_array *words)
{
    return spread_spots(words, spots_for(array_bytes(words), lone_encoder()));
}

static void append_weights(blob *out, unsigned size, size_t bytes)
{
    append_numbers(out, &(dice){out->size}, (number_format){SAMPLE_WEIGHTS, size, false}, bytes);
}

static void assert_near(size_t place, size_t expected)
{
    g_assert_cmpuint(MAX(place, expected) - MIN(place, expected), <, KIB);
}

static void test_seams_are_placed(void)
{
    for (size_t first = 40 * KIB; first < 64 * KIB; first += 5000) {
        SCOPED(blob) input = make_array(1, ARRAY_TIMES, first);
        append_weights(&input, 8, 100 * KIB);
        append_sample(&input, &(dice){1}, SAMPLE_TEXT, 80 * KIB);
        window_part parts[MOST_PARTS];
        g_assert_cmpuint(hf_find_seams(parts, input.data, input.size, 8), ==, 3);
        assert_near(parts[0].end, first);
        assert_near(parts[1].end, first + 100 * KIB);
        g_assert_false(parts[0].ends_softly);
    }
}

static void test_one_array_has_no_seam(void)
{
    static const unsigned widths[ARRAY_KINDS] = {4, 8, 24, 8, 8, 2, 8, 28};
    for (array_kind kind = 0; kind < ARRAY_KINDS; kind++) {
        SCOPED(blob) input = make_array(1, kind, 256 * KIB);
        window_part parts[MOST_PARTS];
        g_assert_cmpuint(hf_find_seams(parts, input.data, input.size, widths[kind]), ==, 1);
    }
}

/* The two sides of any one split are alike, but neighbouring spots are not. */
static void test_many_seams_are_found(void)
{
    for (size_t part = 16 * KIB; part <= 32 * KIB; part += 2 * KIB) {
        SCOPED(blob) times = make_array(1, ARRAY_TIMES, part);
        SCOPED(blob) input = {0};
        while (input.size < 240 * KIB) {
            append(&input, times);
            append_weights(&input, 8, part);
        }
        window_part parts[MOST_PARTS];
        g_assert_cmpuint(hf_find_seams(parts, input.data, input.size, 8), >=, 6);
    }
}

/* A blank stretch belongs to the array beside it only if that has the same fill value. */
static void test_blank_side_is_soft_if_it_shares_its_fill(void)
{
    for (unsigned turn = 0; turn < 4; turn++) {
        const bool is_shared = turn % 2;
        const size_t blank = turn < 2 ? 0 : 64 * KIB;
        SCOPED(blob) input = {0};
        append_weights(&input, 8, 128 * KIB);
        for (size_t at = 0; at < input.size; at += 64) {
            memset(input.data + at, is_shared ? 0x55 : 0x66, 8);
        }
        memset(input.data + blank, 0x55, 64 * KIB);
        window_part parts[MOST_PARTS];
        g_assert_cmpuint(hf_find_seams(parts, input.data, input.size, 8), ==, 2);
        g_assert_cmpint(parts[0].ends_softly, ==, is_shared);
    }
}

/* If rows are as long as the spots are far apart, even spots would all see one column. */
static void test_spots_are_scattered(void)
{
    SCOPED(blob) input = make_room(256 * KIB);
    const word_array words = words_of(input, 4);
    const word_spots spots = spots_of(&words);
    size_t in_first_half = 0;
    for (size_t i = 0; i < spots.count; i++) {
        const size_t column = (size_t)(spot_at(&spots, i) - spots.first) % spots.spacing;
        in_first_half += column < spots.spacing / 2;
    }
    g_assert_cmpuint(in_first_half, >, spots.count / 4);
    g_assert_cmpuint(in_first_half, <, spots.count * 3 / 4);
}

/* Even spots would drift slowly across these rows, from the land to the sea. */
static void test_coast_is_no_seam(void)
{
    SCOPED(blob) land = {0};
    append_weights(&land, 8, 256 * KIB);
    size_t with_seams = 0;
    for (size_t row = 4000; row < 4200; row += 8) {
        SCOPED(blob) map = copy_of(land);
        for (size_t at = 0; at + row <= map.size; at += row) {
            memset(map.data + at, 0, row / 16 * 8);
        }
        window_part parts[MOST_PARTS];
        with_seams += hf_find_seams(parts, map.data, map.size, 8) > 1;
    }
    g_assert_cmpuint(with_seams, <=, 2);
}

static size_t count_lively_strips(blob input)
{
    const word_array records = as_bytes(input.data, input.size, 8);
    uint8_t strips[STRIPS * STRIP_BYTES];
    hf_gather_lively(strips, STRIPS, &records);
    size_t lively = 0;
    for (const uint8_t *strip = strips; strip < strips + sizeof strips; strip += STRIP_BYTES) {
        lively += memcmp(strip, strip + 1, STRIP_BYTES - 1) != 0;
    }
    return lively;
}

static void test_lively_spots_are_gathered(void)
{
    SCOPED(blob) input = make_sample(1, SAMPLE_NOISE, 256 * KIB);
    for (size_t at = 0; at < input.size; at += 16 * KIB) {
        memset(input.data + at, 0, 12 * KIB);
    }
    g_assert_cmpuint(count_lively_strips(input), >=, STRIPS * 3 / 4);
}

static void test_lone_lively_spot_is_found(void)
{
    for (size_t at = 10000; at < 250000; at += 50000) {
        SCOPED(blob) input = make_room(256 * KIB);
        input.data[at] = 1;
        g_assert_cmpuint(count_lively_strips(input), >, 0);
    }
}

static void assert_left_early(blob input)
{
    const rhythm beat = hf_rhythm_of_array(input.data, input.size, lone_encoder());
    g_assert_cmpuint(beat.width, ==, 0);
    g_assert_true(beat.is_clear);
}

static void test_text_leaves_early(void)
{
    SCOPED(blob) text = make_sample(1, SAMPLE_TEXT, 64 * KIB);
    g_assert_true(hf_is_all_text(text.data, text.size));
    assert_left_early(text);
    /* A column gives text a rhythm, for which planes would not pay. */
    for (size_t at = 0; at < text.size; at += 24) {
        text.data[at] = text.data[at + 8] = '|';
        text.data[at + 4] = '\n';
    }
    assert_left_early(text);
}

static void test_printable_arrays_are_not_text(void)
{
    SCOPED(blob) grey = make_room(16 * KIB);
    SCOPED(blob) labels = make_room(grey.size);
    dice rng = {1};
    for (size_t i = 0; i < grey.size; i++) {
        grey.data[i] = (uint8_t)('a' + roll(&rng, 0, 3));
        labels.data[i] = i / 12 % 2 ? '!' : 'z';
    }
    g_assert_false(hf_is_all_text(grey.data, grey.size));
    g_assert_false(hf_is_all_text(labels.data, labels.size));
}

/* Like machine code: opcodes and noise, with runs of instructions that have five bytes. */
static void test_programs_leave_early(void)
{
    for (uint64_t seed = 0; seed < 4; seed++) {
        SCOPED(blob) code = make_sample(seed, SAMPLE_NOISE, 64 * KIB);
        for (size_t at = 0; at < code.size && seed % 2 == 1; at += 5) {
            code.data[at] = at / 10 % 3 == 0 ? 0xE8 : code.data[at];
        }
        assert_left_early(code);
    }
}

static void test_rhythm_of_a_nearly_blank_array(void)
{
    for (uint64_t seed = 0; seed < 8; seed++) {
        SCOPED(blob) labels = make_array(seed, ARRAY_LABELS, 256 * KIB);
        g_assert_cmpuint(hf_rhythm_of_array(labels.data, labels.size, lone_encoder()).width, ==, 8);
    }
}

/* Most triples are new, so the signs of their differences match at no lag. */
static void test_short_groups(void)
{
    for (size_t group = 2; group <= 3; group++) {
        dice rng = {group};
        SCOPED(blob) mesh = make_sample(group, SAMPLE_NOISE, 96 * KIB);
        for (size_t at = 4 * group; at < mesh.size; at += 4 * group) {
            if (roll(&rng, 0, 5) == 0) {
                memcpy(mesh.data + at, mesh.data + at - 4 * group, 4 * group);
            }
        }
        const word_array words = words_of(mesh, 4);
        g_assert_cmpuint(hf_find_row(&words, spots_of(&words), ROW_OF_SURFACE, lone_encoder()), ==,
                         group);
    }
}

static size_t row_of(blob grid)
{
    const word_array words = words_of(grid, 2);
    return hf_find_row(&words, spots_of(&words), ROW_OF_SURFACE, lone_encoder());
}

/* Every earlier row of these grids serves as well as the last. */
static void test_shortest_row(void)
{
    for (size_t row = 100; row < 1000; row += 111) {
        SCOPED(blob) grid = {0};
        append_grid(&grid, &(dice){row}, (grid_shape){2, false, row, 1, false, false}, 128 * KIB);
        g_assert_cmpuint(row_of(grid), ==, row);
    }
}

static void test_noise_gets_a_short_look_for_rows(void)
{
    SCOPED(blob) grid = {0};
    append_grid(&grid, &(dice){1}, (grid_shape){2, false, 5000, 1, false, false}, 128 * KIB);
    const word_array words = words_of(grid, 2);
    g_assert_cmpuint(hf_find_row(&words, spots_of(&words), ROW_UNLIKELY, lone_encoder()), <, 5000);
}

/* Of words drawn from so many values, which are `step` apart. */
static word_repeats repeats_of_drawn(uint64_t step, size_t values)
{
    dice rng = {step};
    SCOPED(blob) array = {0};
    while (array.size < 64 * KIB) {
        append_word(&array, 4, false, 0x40000000 + step * roll(&rng, 1, values));
    }
    const word_array words = words_of(array, 4);
    return hf_count_repeats(&words, spots_of(&words), lone_encoder());
}

static void test_repeats_tell_what_a_table_would_gain(void)
{
    const word_repeats gapped = repeats_of_drawn(1001, 300);
    g_assert_cmpuint(gapped.least_distinct, <, 600);
    g_assert_false(gapped.are_dense || gapped.are_bytes);
    g_assert_null(gapped.common);
    const word_repeats dense = repeats_of_drawn(16, 300);
    g_assert_true(dense.are_dense);
    g_assert_cmpuint(dense.fixed_bits, ==, 4);
    g_assert_true(repeats_of_drawn(3 << 8, 80).are_bytes);
    g_assert_cmpuint(repeats_of_drawn(1, 1 << 29).least_distinct, ==, SIZE_MAX);
}

static void test_factor_needs_several_distances(void)
{
    uint64_t integers[32];
    dice rng = {1};
    for (size_t i = 0; i < COUNT_OF(integers); i++) {
        integers[i] = 7 + 1000 * i;
    }
    g_assert_cmpuint(hf_find_factor(integers, COUNT_OF(integers), 8), ==, 1);
    for (size_t stray = 0; stray < COUNT_OF(integers); stray++) {
        for (size_t i = 0; i < COUNT_OF(integers); i++) {
            integers[i] = 7 + 1000 * roll(&rng, 0, 9999) + (i == stray);
        }
        g_assert_cmpuint(hf_find_factor(integers, COUNT_OF(integers), 8), ==, 1000);
    }
}

/* Floats of full precision have none. Nor have those that were widened from shorter floats. */
static void test_weights_have_no_places(void)
{
    dice rng = {1};
    for (size_t turn = 0; turn < 40; turn++) {
        uint64_t floats[64];
        for (size_t i = 0; i < COUNT_OF(floats); i++) {
            const uint64_t word = 0x3A000000 + roll_bits(&rng, 26);
            floats[i] = turn % 2 ? word : word & ~(uint64_t)0xFFFF;
        }
        field_scale field;
        g_assert_cmpuint(hf_find_places(&field, floats, COUNT_OF(floats), 4, false), ==, 0);
    }
}

/* Every column changes alike on each side, so no spot has an odd shape. */
static void test_seam_of_level_alone(void)
{
    SCOPED(blob) input = make_sample(1, SAMPLE_NOISE, 64 * KIB);
    for (size_t at = 0; at < input.size; at++) {
        input.data[at] = at < input.size / 2 ? 0 : (uint8_t)(at / 8 * 3 + input.data[at] % 2);
    }
    window_part parts[MOST_PARTS];
    g_assert_cmpuint(hf_find_seams(parts, input.data, input.size, 8), ==, 2);
}

static void test_text_needs_a_deep_dip(void)
{
    SCOPED(blob) text = make_sample(1, SAMPLE_TEXT, 64 * KIB);
    for (size_t at = 0; at < text.size; at += 4) {
        text.data[at] = '|';
    }
    g_assert_cmpuint(hf_glance_at_rhythm(text.data, text.size, false, lone_encoder()).width, ==, 0);
}

static likely_forms forms_of(blob input, rhythm beat)
{
    return hf_find_forms(input.data, input.size, beat, lone_encoder());
}

/* In noise, all readings are as good but for chance. */
static void test_ties_go_to_aligned_words_and_narrow_records(void)
{
    size_t aligned = 0;
    for (uint64_t seed = 0; seed < 20; seed++) {
        SCOPED(blob) noise = make_sample(seed, SAMPLE_NOISE, 40 * KIB);
        const word_array first = forms_of(noise, (rhythm){.width = 16, .divisor = 8}).form[0];
        g_assert_cmpuint(record_bytes(&first), ==, 8);
        aligned += first.start == noise.data;
    }
    g_assert_cmpuint(aligned, >=, 14);
}

static void test_second_form_only_where_in_doubt(void)
{
    SCOPED(blob) sound = make_array(1, ARRAY_SOUND, 64 * KIB);
    g_assert_cmpuint(forms_of(sound, (rhythm){6, 2, true}).count, ==, 1);
    const likely_forms unclear = forms_of(sound, (rhythm){6, 2, false});
    g_assert_cmpuint(unclear.count, ==, 2);
    g_assert_cmpuint(unclear.form[0].record * unclear.form[1].record, ==, 3);
    SCOPED(blob) blank = make_room(64 * KIB);
    blank.data[30000] = 1;
    g_assert_cmpuint(forms_of(blank, (rhythm){8, 0, true}).count, ==, 2);
}

static void test_row_is_sought_where_the_grid_is_lively(void)
{
    enum { ROW = 1001, TURNS = 12 };
    size_t found = 0;
    for (size_t turn = 0; turn < TURNS; turn++) {
        SCOPED(blob) grid = {0};
        append_grid(&grid, &(dice){turn}, (grid_shape){2, false, ROW, 1, false, false}, 128 * KIB);
        for (size_t i = 0; i < grid.size / 2; i++) {
            if ((i + turn * ROW / TURNS) % ROW < ROW * 2 / 3) {
                set_number(grid, 2, i, 0);
            }
        }
        const size_t row = row_of(grid);
        found += row > 0 && row % ROW == 0;
    }
    g_assert_cmpuint(found, >=, TURNS - 1);
}

static void test_row_is_sought_in_a_second_place(void)
{
    SCOPED(blob) noise = make_sample(1, SAMPLE_NOISE, 40 * KIB);
    for (size_t eighth = 0; eighth < 7; eighth++) {
        SCOPED(blob) grid = {0};
        append_grid(&grid, &(dice){1}, (grid_shape){2, false, 701, 1, false, false}, 256 * KIB);
        memcpy(grid.data + eighth * 32 * KIB, noise.data, noise.size);
        const size_t row = row_of(grid);
        g_assert_true(row > 0 && row % 701 == 0);
    }
}

static void test_chance_repeats_of_short_words_are_ignored(void)
{
    dice rng = {1};
    SCOPED(blob) noise = {0};
    while (noise.size < 64 * KIB) {
        append_word(&noise, 2, false, roll_bits(&rng, 13));
    }
    const word_array words = words_of(noise, 2);
    g_assert_cmpuint(hf_count_repeats(&words, spots_of(&words), lone_encoder()).least_distinct, ==,
                     SIZE_MAX);
}

static void test_places_must_save_more_than_a_bit(void)
{
    for (unsigned spare_bits = 1; spare_bits <= 5; spare_bits += 4) {
        dice rng = {spare_bits};
        uint64_t floats[64];
        for (size_t i = 0; i < COUNT_OF(floats); i++) {
            floats[i] = 0x43000000 + (roll_bits(&rng, 23 - spare_bits) << spare_bits);
        }
        field_scale field;
        g_assert_cmpint(hf_find_places(&field, floats, COUNT_OF(floats), 4, true) > 0, ==,
                        spare_bits > 1);
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/looks/seams-are-placed", test_seams_are_placed);
    g_test_add_func("/looks/one-array-has-no-seam", test_one_array_has_no_seam);
    g_test_add_func("/looks/many-seams-are-found", test_many_seams_are_found);
    g_test_add_func("/looks/blank-side-is-soft-if-it-shares-its-fill",
                    test_blank_side_is_soft_if_it_shares_its_fill);
    g_test_add_func("/looks/spots-are-scattered", test_spots_are_scattered);
    g_test_add_func("/looks/coast-is-no-seam", test_coast_is_no_seam);
    g_test_add_func("/looks/lively-spots-are-gathered", test_lively_spots_are_gathered);
    g_test_add_func("/looks/lone-lively-spot-is-found", test_lone_lively_spot_is_found);
    g_test_add_func("/looks/text-leaves-early", test_text_leaves_early);
    g_test_add_func("/looks/printable-arrays-are-not-text", test_printable_arrays_are_not_text);
    g_test_add_func("/looks/programs-leave-early", test_programs_leave_early);
    g_test_add_func("/looks/rhythm-of-a-nearly-blank-array", test_rhythm_of_a_nearly_blank_array);
    g_test_add_func("/looks/short-groups", test_short_groups);
    g_test_add_func("/looks/shortest-row", test_shortest_row);
    g_test_add_func("/looks/noise-gets-a-short-look-for-rows",
                    test_noise_gets_a_short_look_for_rows);
    g_test_add_func("/looks/repeats-tell-what-a-table-would-gain",
                    test_repeats_tell_what_a_table_would_gain);
    g_test_add_func("/looks/factor-needs-several-distances", test_factor_needs_several_distances);
    g_test_add_func("/looks/weights-have-no-places", test_weights_have_no_places);
    g_test_add_func("/looks/seam-of-level-alone", test_seam_of_level_alone);
    g_test_add_func("/looks/text-needs-a-deep-dip", test_text_needs_a_deep_dip);
    g_test_add_func("/looks/ties-go-to-aligned-words-and-narrow-records",
                    test_ties_go_to_aligned_words_and_narrow_records);
    g_test_add_func("/looks/second-form-only-where-in-doubt", test_second_form_only_where_in_doubt);
    g_test_add_func("/looks/row-is-sought-where-the-grid-is-lively",
                    test_row_is_sought_where_the_grid_is_lively);
    g_test_add_func("/looks/row-is-sought-in-a-second-place", test_row_is_sought_in_a_second_place);
    g_test_add_func("/looks/chance-repeats-of-short-words-are-ignored",
                    test_chance_repeats_of_short_words_are_ignored);
    g_test_add_func("/looks/places-must-save-more-than-a-bit",
                    test_places_must_save_more_than_a_bit);
    return g_test_run();
}
