/* The rules by which candidates are entered, priced and checked again. */
#include "array_kinds.h"
#include "encode/candidates/choose.h"
#include "harness.h"
#include "lone_encoder.h"
#include "random_numbers.h"

static size_t size_at(blob input, int level)
{
    return round_trip_size(input, &(hf_options){.level = level});
}

static seen_block first_block(blob input)
{
    SCOPED(survey) seen = survey_round_trip(input, NULL);
    return seen.blocks[0];
}

static bool hold_contest(contest *choice, blob input, unsigned width)
{
    const rhythm beat = {.width = width, .is_clear = true};
    return hf_choose_numbers(choice, input.data, input.size, beat, false, lone_encoder());
}

/* Puts a straight line of 4-byte words in `count` of the spots that the array will be priced on. */
static void plant_decoys(blob array, size_t count)
{
    const word_array words = {array.data, array.size / 4, 4, false, 1};
    const word_spots spots = spread_spots(&words, spots_for(array.size, lone_encoder()));
    dice rng = {1};
    for (size_t i = 0; i < smaller(count, spots.count); i++) {
        const size_t first = (size_t)(spot_at(&spots, i) - array.data) / 4;
        uint64_t word = 0x40000000 + roll_bits(&rng, 23);
        const uint64_t slope = roll_bits(&rng, 19);
        for (size_t at = first - MAX_LAGS; at < first + WORD_SPOT_BYTES / 4; at++) {
            word += slope + roll(&rng, 0, 3);
            set_number(array, 4, at, word);
        }
    }
}

static void test_block_far_above_its_price_is_halved(void)
{
    dice rng = {1};
    SCOPED(blob) input = {0};
    while (input.size < 256 * KIB) {
        dice value = {roll(&rng, 1, 16)};
        append_word(&input, 4, false, 0x40000000 + roll_bits(&value, 24));
    }
    plant_decoys(input, SIZE_MAX);
    /* The decoys work: the whole would get lags, where it needs a table. */
    contest choice;
    g_assert_true(hold_contest(&choice, input, 4));
    g_assert_cmpuint(choice.entries, ==, 0);
    g_assert_cmpuint(size_at(input, 0), <, input.size / 3);
}

/* More and more decoys make lags seem to pay. Only a wide win is taken on trust. */
static void test_narrow_win_is_checked(void)
{
    size_t wins = 0;
    for (unsigned bits = 20; bits <= 26; bits++) {
        dice rng = {bits};
        SCOPED(blob) noise = {0};
        while (noise.size < 64 * KIB) {
            append_word(&noise, 4, false, 0x40000000 + roll_bits(&rng, bits));
        }
        for (size_t decoys = 0; decoys < 64; decoys++) {
            plant_decoys(noise, decoys);
            contest choice;
            if (hold_contest(&choice, noise, 4)) {
                g_assert_cmpuint(choice.best.bits, <, choice.planes_bits * 97 / 100);
                wins++;
            }
        }
    }
    g_assert_cmpuint(wins, >, 0);
}

static void test_blank_sample_gets_a_mask(void)
{
    for (uint64_t seed = 0; seed < 4; seed++) {
        dice rng = {seed};
        SCOPED(blob) labels = make_room(256 * KIB);
        for (size_t i = 0; i < 8; i++) {
            const size_t first = roll(&rng, 0, labels.size / 8 - 3);
            const uint64_t label = roll_word(&rng);
            for (size_t at = first; at < first + 3; at++) {
                set_number(labels, 8, at, label);
            }
        }
        contest choice;
        g_assert_true(hold_contest(&choice, labels, 8));
        g_assert_true(choice.best.is_masked);
    }
}

/* Halves of these words have the fewest digits, but each half tells what the other is. */
static void test_few_words_are_taken_whole(void)
{
    dice rng = {1};
    SCOPED(blob) input = {0};
    while (input.size < 64 * KIB) {
        dice value = {roll(&rng, 1, 16)};
        append_word(&input, 8, false, 0x40000000 | (roll_word(&value) & 0x00000FFF00000FFFU));
    }
    const seen_block block = first_block(input);
    g_assert_true(block.has_table);
    g_assert_cmpint(block.numbers.word_bytes, ==, 8);
    g_assert_cmpuint(block.info.coded_bytes, <, input.size / 8 * 5 / 8);
}

static void test_weights_get_no_price(void)
{
    for (unsigned size = 2; size <= 8; size *= 2) {
        SCOPED(blob) weights = {0};
        append_numbers(&weights, &(dice){size}, (number_format){SAMPLE_WEIGHTS, size, false},
                       256 * KIB);
        contest choice;
        g_assert_false(hold_contest(&choice, weights, size));
        g_assert_null(choice.best_source);
        g_assert_cmpuint(choice.source_count, ==, 1);
    }
}

/* Building a table leaves its words in the scratch, even if it is given up. */
static bool builds_table(blob input, unsigned width)
{
    static const uint8_t mark[16] = "not yet written";
    uint8_t *const table = lone_encoder()->scratch.distinct_words;
    memcpy(table, mark, sizeof mark);
    contest choice;
    hold_contest(&choice, input, width);
    return memcmp(table, mark, sizeof mark) != 0;
}

static void test_table_is_built_only_if_likely_to_win(void)
{
    SCOPED(blob) points = make_array(1, ARRAY_POINTS, 128 * KIB);
    g_assert_true(builds_table(points, 24));
    SCOPED(blob) times = make_array(1, ARRAY_TIMES, 128 * KIB);
    g_assert_false(builds_table(times, 8));
    /* These words are few, but have no gaps between them. */
    for (unsigned size = 2; size <= 8; size *= 2) {
        SCOPED(blob) grid = {0};
        append_grid(&grid, &(dice){1}, (grid_shape){size, false, 300, 1, false, false}, 128 * KIB);
        g_assert_false(builds_table(grid, size));
    }
}

/* The sea of a map is a part of it, and its table or its rows serve both sides. */
static void test_soft_seam_is_not_cut(void)
{
    SCOPED(blob) map = make_array(1, ARRAY_DRAWN, 192 * KIB);
    dice rng = {1};
    for (size_t at = 0; at < map.size / 8; at++) {
        if (at / (8 * KIB) == 1 || roll(&rng, 0, 3) == 0) {
            set_number(map, 8, at, 0x479E17B84357691BU);
        }
    }
    g_assert_cmpuint(first_block(map).info.decoded_bytes, ==, map.size);
}

static void test_unlike_arrays_cost_what_they_do_apart(void)
{
    static const array_kind kinds[] = {ARRAY_POINTS, ARRAY_TIMES, ARRAY_SOUND, ARRAY_STARS};
    SCOPED(blob) input = {0};
    size_t apart = 0;
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        SCOPED(blob) array = make_array(i, kinds[i], 60000);
        append(&input, array);
        apart += size_at(array, 0);
    }
    g_assert_cmpuint(size_at(input, 0), <, apart * 110 / 100);
}

/* The decoys are smoother than the rest, but the same lags suit both. */
static void test_halves_are_undone_if_no_smaller(void)
{
    dice rng = {1};
    SCOPED(blob) curve = {0};
    for (int64_t word = 0, slope = 0; curve.size < 256 * KIB; word += slope) {
        slope += (int64_t)roll(&rng, 0, 40000) - 20000 - slope / 16;
        append_word(&curve, 4, false, (uint64_t)word);
    }
    plant_decoys(curve, SIZE_MAX);
    contest choice;
    g_assert_true(hold_contest(&choice, curve, 4));
    const seen_block block = first_block(curve);
    g_assert_cmpuint(block.info.decoded_bytes, ==, curve.size);
    g_assert_cmpuint(block.info.coded_bytes, >, 2 * choice.best.bits / 8);
}

static void test_short_part_of_one_rhythm_is_not_cut_off(void)
{
    SCOPED(blob) times = make_array(1, ARRAY_TIMES, 58 * KIB);
    append_numbers(&times, &(dice){1}, (number_format){SAMPLE_WEIGHTS, 8, false}, 6 * KIB);
    g_assert_cmpuint(first_block(times).info.decoded_bytes, ==, times.size);
}

/* Planes would need a bitmap each, and differences would hide the fill value. */
static void test_scattered_fill_gets_a_mask(void)
{
    dice rng = {1};
    SCOPED(blob) input = {0};
    while (input.size < 64 * KIB) {
        const uint64_t word = 0x3F000000 + roll_bits(&rng, 24);
        append_word(&input, 4, false, roll(&rng, 0, 9) < 6 ? 0x7CF01234 : word);
    }
    const seen_block block = first_block(input);
    g_assert_true(block.has_mask);
    g_assert_cmphex(block.numbers.common, ==, 0x7CF01234);
}

/* A mask for the first corner's zeros would put the three fields out of step. */
static void test_records_are_priced_without_a_mask(void)
{
    dice rng = {1};
    SCOPED(blob) faces = {0};
    for (uint64_t corner = 0; faces.size < 96 * KIB; corner += roll(&rng, 0, 2)) {
        for (size_t i = 0; i < 3; i++) {
            append_word(&faces, 4, false, corner + i * roll(&rng, 0, 12));
        }
    }
    contest choice;
    hold_contest(&choice, faces, 12);
    g_assert_nonnull(choice.best_source);
    g_assert_false(choice.best.is_masked);
}

static void test_rare_labels_get_a_table(void)
{
    SCOPED(blob) labels = make_array(1, ARRAY_LABELS, 128 * KIB);
    g_assert_true(first_block(labels).has_table);
}

static void test_second_form_of_weights_is_not_surveyed(void)
{
    SCOPED(blob) weights = {0};
    append_numbers(&weights, &(dice){1}, (number_format){SAMPLE_WEIGHTS, 4, false}, 64 * KIB);
    const rhythm beat = {.width = 12, .divisor = 4};
    contest choice;
    hf_choose_numbers(&choice, weights.data, weights.size, beat, false, lone_encoder());
    g_assert_cmpuint(choice.source_count, ==, 1);
}

/* Planes get fixed low bits for nothing, unless lags follow. */
static void test_power_of_two_is_no_factor_for_noise(void)
{
    for (uint64_t factor = 8; factor <= 9; factor++) {
        dice rng = {factor};
        SCOPED(blob) input = {0};
        while (input.size < 64 * KIB) {
            append_word(&input, 4, false, factor * roll_bits(&rng, 20));
        }
        contest choice;
        hold_contest(&choice, input, 4);
        g_assert_cmpint(choice.sources[choice.source_count - 1].is_scaled, ==, factor == 9);
    }
}

/* One lag and two take about as much here, and one decodes faster. */
static void test_second_lag_must_save_much_on_a_counter(void)
{
    for (uint64_t seed = 0; seed < 8; seed++) {
        dice rng = {seed};
        SCOPED(blob) times = {0};
        for (uint64_t time = 0, step = 0; times.size < 64 * KIB; time += 1000 + step) {
            step = roll(&rng, 0, 9) < 7 ? roll(&rng, 0, 7) : step;
            append_word(&times, 4, false, time);
        }
        contest choice;
        g_assert_true(hold_contest(&choice, times, 4));
        g_assert_cmpuint(choice.best.lags.count, ==, 1);
    }
}

/* Each run of 256 doubles draws on 64 of its own, so no two spots share a word. */
static void test_words_that_recur_only_nearby_get_a_table(void)
{
    dice rng = {1};
    SCOPED(blob) input = {0};
    for (uint64_t run = 0; input.size < 256 * KIB; run++) {
        for (size_t i = 0; i < 256; i++) {
            dice value = {run * 64 + 1 + (i * 37 + roll(&rng, 0, 1)) % 64};
            append_word(&input, 8, false, 0x4000000000000000 + roll_bits(&value, 52));
        }
    }
    g_assert_cmpuint(size_at(input, 0), <, input.size / 2);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/contests/block-far-above-its-price-is-halved",
                    test_block_far_above_its_price_is_halved);
    g_test_add_func("/contests/narrow-win-is-checked", test_narrow_win_is_checked);
    g_test_add_func("/contests/blank-sample-gets-a-mask", test_blank_sample_gets_a_mask);
    g_test_add_func("/contests/few-words-are-taken-whole", test_few_words_are_taken_whole);
    g_test_add_func("/contests/weights-get-no-price", test_weights_get_no_price);
    g_test_add_func("/contests/table-is-built-only-if-likely-to-win",
                    test_table_is_built_only_if_likely_to_win);
    g_test_add_func("/contests/soft-seam-is-not-cut", test_soft_seam_is_not_cut);
    g_test_add_func("/contests/unlike-arrays-cost-what-they-do-apart",
                    test_unlike_arrays_cost_what_they_do_apart);
    g_test_add_func("/contests/halves-are-undone-if-no-smaller",
                    test_halves_are_undone_if_no_smaller);
    g_test_add_func("/contests/short-part-of-one-rhythm-is-not-cut-off",
                    test_short_part_of_one_rhythm_is_not_cut_off);
    g_test_add_func("/contests/scattered-fill-gets-a-mask", test_scattered_fill_gets_a_mask);
    g_test_add_func("/contests/records-are-priced-without-a-mask",
                    test_records_are_priced_without_a_mask);
    g_test_add_func("/contests/words-that-recur-only-nearby-get-a-table",
                    test_words_that_recur_only_nearby_get_a_table);
    g_test_add_func("/contests/rare-labels-get-a-table", test_rare_labels_get_a_table);
    g_test_add_func("/contests/second-form-of-weights-is-not-surveyed",
                    test_second_form_of_weights_is_not_surveyed);
    g_test_add_func("/contests/power-of-two-is-no-factor-for-noise",
                    test_power_of_two_is_no_factor_for_noise);
    g_test_add_func("/contests/second-lag-must-save-much-on-a-counter",
                    test_second_lag_must_save_much_on_a_counter);
    return g_test_run();
}
