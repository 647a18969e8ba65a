/* The encoder's choices of planes and cuts, judged by their effect and not by their bytes. */
#include <stdio.h>

#include "harness.h"

/* What part of the input from `from` to `to` lies in blocks with records of that width. */
static size_t percent_at_width(const survey *seen, size_t from, size_t to, unsigned width)
{
    const size_t size = to - from;
    REQUIRE(size > 0);
    size_t matching = 0;
    size_t start = 0;
    for (size_t i = 0; i < seen->count; i++) {
        const size_t end = start + seen->blocks[i].info.decoded_bytes;
        if (seen->blocks[i].record_bytes == (int)width && start < to && end > from) {
            matching += MIN(end, to) - MAX(start, from);
        }
        start = end;
    }
    return 100 * matching / size;
}

static size_t size_with(blob input, int level, int planes)
{
    SCOPED(blob) stream = compressed(input, &(hf_options){.level = level, .planes = planes});
    return stream.size;
}

static blob make_numbers(number_format format, size_t size)
{
    blob numbers = {0};
    append_numbers(&numbers, &(dice){format.width}, format, size);
    return numbers;
}

static void test_forced_widths(void)
{
    for (unsigned width = 2; width <= HF_PLANES_MAX; width++) {
        SCOPED(blob) input = make_numbers((number_format){SAMPLE_AUDIO, width, false}, 70001);
        for (size_t i = 0; i < STRATEGIES; i++) {
            const hf_options options = {.level = strategy_levels[i], .planes = (int)width};
            SCOPED(survey) seen = survey_round_trip(input, &options);
            g_assert_cmpuint(percent_at_width(&seen, 0, input.size, width), ==, 100);
            g_assert_cmpuint(size_with(input, options.level, options.planes), <,
                             size_with(input, options.level, HF_PLANES_OFF));
            for (size_t size = 1; size <= 3 * width; size++) {
                round_trip_size(slice(input, 0, size), &options);
            }
        }
    }
}

static void test_planes_off(void)
{
    SCOPED(blob) input = make_numbers((number_format){SAMPLE_AUDIO, 2, false}, 70000);
    for (size_t i = 0; i < STRATEGIES; i++) {
        const hf_options options = {.level = strategy_levels[i], .planes = HF_PLANES_OFF};
        SCOPED(survey) seen = survey_round_trip(input, &options);
        g_assert_cmpuint(percent_at_width(&seen, 0, input.size, 1), ==, 100);
    }
}

static void assert_detected(number_format format)
{
    SCOPED(blob) numbers = make_numbers(format, 72 * KIB);
    for (size_t offset = 0; offset < format.width; offset++) {
        const blob input = slice(numbers, offset, numbers.size);
        const int level = offset == 1 ? HF_LEVEL_MAX : HF_LEVEL_DEFAULT;
        SCOPED(survey) seen = survey_round_trip(input, &(hf_options){.level = level});
        g_assert_cmpuint(percent_at_width(&seen, 0, input.size, format.width), >=, 90);
        g_assert_cmpuint(size_with(input, level, HF_PLANES_AUTO), <=,
                         size_with(input, level, (int)format.width) * 101 / 100);
    }
}

static void test_detects_width(const void *width)
{
    for (int big_endian = 0; big_endian <= 1; big_endian++) {
        assert_detected((number_format){SAMPLE_WEIGHTS, *(const unsigned *)width, big_endian});
        assert_detected((number_format){SAMPLE_AUDIO, *(const unsigned *)width, big_endian});
    }
}

/* A wave's top byte follows the one before it, and a weight's does not. */
static void test_delta_where_it_pays(void)
{
    for (sample_kind kind = SAMPLE_WEIGHTS; kind <= SAMPLE_AUDIO; kind++) {
        SCOPED(blob) input = make_numbers((number_format){kind, 2, true}, 64 * KIB);
        for (size_t i = 0; i < STRATEGIES; i++) {
            const hf_options options = {.level = strategy_levels[i], .planes = 2};
            SCOPED(survey) seen = survey_round_trip(input, &options);
            const bool has_delta = seen.blocks[0].deltas & 1 || seen.blocks[0].numbers.lags[0] > 0;
            g_assert_cmpint(has_delta, ==, kind == SAMPLE_AUDIO);
        }
    }
}

/* Whatever its length, and so whichever of its bytes are compared, a cycle gets its delta. */
static void test_delta_of_periodic_planes(void)
{
    SCOPED(blob) lines = {0};
    for (unsigned number = 5000; number < 7000; number++) {
        char line[6];
        snprintf(line, sizeof line, "%u\n", number);
        memcpy(extend(&lines, 5), line, 5);
    }
    for (size_t size = 4000; size <= lines.size; size += 125) {
        const blob input = slice(lines, 0, size);
        g_assert_cmpuint(size_with(input, 5, 5), <=, size_with(input, 1, 5) * 21 / 20);
    }
}

/* Its low bytes come round again after a few numbers, which looks like a wide record. */
static void test_counter_keeps_its_width(void)
{
    for (uint32_t step = 16; step <= 128; step *= 2) {
        SCOPED(blob) counter = {0};
        for (uint32_t i = 0; i < 4 * 32 * KIB; i++) {
            append_byte(&counter, (uint8_t)(i / 4 * 225 * step >> 8 * (i % 4)));
        }
        for (size_t size = 16 * KIB; size <= counter.size; size *= 8) {
            const blob input = slice(counter, 0, size);
            g_assert_cmpuint(size_with(input, 5, HF_PLANES_AUTO), <=,
                             size_with(input, 5, 4) * 3 / 2);
        }
    }
}

/* Pruning leaves runs of zeros with either sign. A mask takes half of them, and a sparse plane all.
 */
static void test_pruned_weights(void)
{
    for (unsigned percent = 44; percent <= 60; percent += 2) {
        dice rng = {percent};
        SCOPED(blob) weights = {0};
        while (weights.size < 16 * KIB) {
            const bool is_pruned = roll(&rng, 1, 100) <= percent;
            for (unsigned i = 0; i < 32; i++) {
                const uint64_t high = is_pruned ? 0 : roll(&rng, 20, 27) + roll(&rng, 0, 15);
                append_byte(&weights, is_pruned ? 0 : (uint8_t)roll_word(&rng));
                append_byte(&weights, (uint8_t)(roll(&rng, 0, 1) << 7 | high));
            }
        }
        g_assert_cmpuint(size_with(weights, HF_LEVEL_DEFAULT, HF_PLANES_AUTO), <=,
                         size_with(weights, 5, HF_PLANES_AUTO) * 101 / 100);
    }
}

static void test_each_part_of_a_mix(void)
{
    static const number_format parts[] = {
        {SAMPLE_TEXT, 1, false},    {SAMPLE_WEIGHTS, 2, false}, {SAMPLE_AUDIO, 3, true},
        {SAMPLE_TEXT, 1, false},    {SAMPLE_WEIGHTS, 4, true},  {SAMPLE_AUDIO, 2, false},
        {SAMPLE_WEIGHTS, 8, false},
    };
    const size_t part_size = 250007; /* A prime, so that each part starts out of step. */
    dice rng = {1};
    SCOPED(blob) input = {0};
    size_t size_apart = 0;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (parts[i].kind == SAMPLE_TEXT) {
            append_sample(&input, &rng, SAMPLE_TEXT, part_size);
        } else {
            append_numbers(&input, &rng, parts[i], part_size);
        }
        size_apart += size_with(slice(input, i * part_size, input.size), 0, (int)parts[i].width);
    }
    for (int level = HF_LEVEL_DEFAULT; level <= HF_LEVEL_MAX; level += 3) {
        SCOPED(survey) seen = survey_round_trip(input, &(hf_options){.level = level});
        for (size_t i = 0; i < COUNT_OF(parts); i++) {
            g_assert_cmpuint(
                percent_at_width(&seen, i * part_size, (i + 1) * part_size, parts[i].width), >=,
                75);
        }
        g_assert_cmpuint(size_with(input, level, HF_PLANES_AUTO), <=, size_apart * 103 / 100);
    }
}

static void assert_left_whole(blob input)
{
    for (size_t i = 0; i < STRATEGIES; i++) {
        const int level = strategy_levels[i];
        SCOPED(survey) seen = survey_round_trip(input, &(hf_options){.level = level});
        g_assert_cmpuint(percent_at_width(&seen, 0, input.size, 1), ==, 100);
        g_assert_cmpuint(size_with(input, level, HF_PLANES_AUTO), <=,
                         size_with(input, level, HF_PLANES_OFF));
    }
}

static void test_text_gets_no_planes(void)
{
    SCOPED(blob) words = make_sample(2, SAMPLE_TEXT, 400 * KIB);
    SCOPED(blob) page = read_source_file("man/hfilter.5");
    SCOPED(blob) source = read_source_file("include/hfilter.h");
    assert_left_whole(words);
    assert_left_whole(page);
    assert_left_whole(source);
}

static void test_cuts_where_statistics_shift(void)
{
    const size_t shift = 100000;
    dice rng = {3};
    SCOPED(blob) input = {0};
    append_sample(&input, &rng, SAMPLE_TEXT, shift);
    append_sample(&input, &rng, SAMPLE_SKEWED, HF_BLOCK_SIZE_DEFAULT - shift);

    SCOPED(survey) uncut = survey_round_trip(input, &(hf_options){.level = 1});
    g_assert_cmpuint(uncut.blocks[0].info.decoded_bytes, ==, input.size);
    for (int level = 3; level <= HF_LEVEL_MAX; level++) {
        SCOPED(survey) seen = survey_round_trip(input, &(hf_options){.level = level});
        /* The stretch with the shift may be a block of its own. Only a search cuts steady data. */
        g_assert_true(seen.count <= 4 || level >= 8);
        g_assert_cmpuint(seen.blocks[0].info.decoded_bytes, >=, shift - 16 * KIB);
        g_assert_cmpuint(seen.blocks[0].info.decoded_bytes, <=, shift + 16 * KIB);
        g_assert_cmpuint(size_with(input, level, 0), <, size_with(input, 1, 0) * 95 / 100);
    }
}

static void test_best_level_is_never_larger(void)
{
    dice rng = {4};
    for (size_t turn = 0; turn < 40 * SAMPLE_KINDS; turn++) {
        SCOPED(blob) input = make_sample(turn, turn % SAMPLE_KINDS, roll_size(&rng, 1, 300 * KIB));
        const int planes = turn % 4 == 0 ? (int)roll_size(&rng, 1, HF_WIDTH_MAX) : HF_PLANES_AUTO;
        g_assert_cmpuint(size_with(input, HF_LEVEL_MAX, planes), <=,
                         size_with(input, HF_LEVEL_DEFAULT, planes));
    }
}

/* With codewords of one length there is nothing to gain, so a wider field would show. */
static void test_best_level_with_one_code_length(void)
{
    SCOPED(blob) input = make_sample(5, SAMPLE_NOISE, 200 * KIB);
    for (size_t i = 0; i < input.size; i++) {
        input.data[i] %= 4;
    }
    for (size_t size = 1000; size < input.size; size += size / 8) {
        g_assert_cmpuint(size_with(slice(input, 0, size), HF_LEVEL_MAX, HF_PLANES_AUTO), <=,
                         size_with(slice(input, 0, size), HF_LEVEL_DEFAULT, HF_PLANES_AUTO));
    }
}

int main(int argc, char **argv)
{
    static const unsigned widths[] = {2, 3, 4, 8};
    start_tests(&argc, &argv);
    g_test_add_func("/choices/forced-widths", test_forced_widths);
    g_test_add_func("/choices/planes-off", test_planes_off);
    for (size_t i = 0; i < COUNT_OF(widths); i++) {
        g_autofree char *path = g_strdup_printf("/choices/detects-width-%u", widths[i]);
        g_test_add_data_func(path, &widths[i], test_detects_width);
    }
    g_test_add_func("/choices/delta-where-it-pays", test_delta_where_it_pays);
    g_test_add_func("/choices/delta-of-periodic-planes", test_delta_of_periodic_planes);
    g_test_add_func("/choices/counter-keeps-its-width", test_counter_keeps_its_width);
    g_test_add_func("/choices/pruned-weights", test_pruned_weights);
    g_test_add_func("/choices/each-part-of-a-mix", test_each_part_of_a_mix);
    g_test_add_func("/choices/text-gets-no-planes", test_text_gets_no_planes);
    g_test_add_func("/choices/cuts-where-statistics-shift", test_cuts_where_statistics_shift);
    g_test_add_func("/choices/best-level-is-never-larger", test_best_level_is_never_larger);
    g_test_add_func("/choices/best-level-with-one-code-length",
                    test_best_level_with_one_code_length);
    return g_test_run();
}
