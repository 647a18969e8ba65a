/* The encoder's use of wide records and sparse planes, judged by their effect. */
#include "encode/look/rhythm.h"
#include "harness.h"

static size_t size_with(blob input, int level, int planes)
{
    return round_trip_size(input, &(hf_options){.level = level, .planes = planes});
}

static size_t extended_blocks(blob input, int level, int planes)
{
    SCOPED(survey) seen = survey_round_trip(input, &(hf_options){.level = level, .planes = planes});
    size_t count = 0;
    for (size_t i = 0; i < seen.count; i++) {
        count += seen.blocks[i].info.full_kind == HF_KIND_EXTENDED;
    }
    return count;
}

static blob make_records(unsigned width, size_t size)
{
    blob records = {0};
    append_records(&records, &(dice){width}, width, size);
    return records;
}

static void test_stated_widths(void)
{
    for (unsigned width = HF_PLANES_MAX + 1; width <= HF_WIDTH_MAX; width++) {
        SCOPED(blob) input = make_records(width, 40001);
        const hf_options options = {.level = strategy_levels[width % STRATEGIES],
                                    .planes = (int)width};
        SCOPED(survey) seen = survey_round_trip(input, &options);
        for (size_t i = 0; i + 1 < seen.count; i++) {
            g_assert_cmpint(seen.blocks[i].info.width, ==, (int)width);
        }
        for (size_t size = width - 1; size <= width + 1; size++) {
            round_trip_size(slice(input, 0, size), &options);
        }
    }
}

static void test_every_width_is_found(void)
{
    for (unsigned width = 2; width <= HF_WIDTH_MAX; width++) {
        SCOPED(blob) records = make_records(width, 150 * KIB);
        const blob input = slice(records, width / 3, records.size);
        const size_t stated = size_with(input, 0, (int)width);
        g_assert_cmpuint(stated, <, size_with(input, 0, HF_PLANES_OFF));
        g_assert_cmpuint(size_with(input, 0, HF_PLANES_AUTO), <=, stated * 102 / 100);
        if (width % 10 == 2) {
            g_assert_cmpuint(size_with(input, HF_LEVEL_MAX, HF_PLANES_AUTO), <=, stated);
        }
    }
}

/* Channels resemble each other, so the size of one sample is a near miss. */
static void test_channels_are_told_apart(void)
{
    const size_t sample_bytes = 2;
    for (size_t channels = 2; channels <= 6; channels++) {
        dice rng = {channels};
        SCOPED(blob) input = make_room(sample_bytes * channels * 30000);
        for (size_t channel = 0; channel < channels; channel++) {
            SCOPED(blob) wave = {0};
            append_numbers(&wave, &rng, (number_format){SAMPLE_AUDIO, sample_bytes, false},
                           input.size / channels);
            for (size_t at = 0; at < wave.size; at += sample_bytes) {
                memcpy(input.data + at * channels + channel * sample_bytes, wave.data + at,
                       sample_bytes);
            }
        }
        SCOPED(survey) seen = survey_round_trip(input, NULL);
        g_assert_cmpint(seen.blocks[0].record_bytes, ==, (int)(sample_bytes * channels));
    }
}

/* Text is not searched for wide records. Odd bytes in half of the six spots must unmask it. */
static void test_text_is_told_from_records(void)
{
    const size_t spacing = 4000;
    const unsigned width = 22;
    dice rng = {5};
    SCOPED(blob) table = make_records(width, 6 * spacing);
    for (size_t at = 0; at < table.size; at++) {
        table.data[at] = ' ' + table.data[at] % 90;
    }
    for (unsigned turn = 0; turn < 8 * 64; turn++) {
        const unsigned odd_spots = turn % 64;
        SCOPED(blob) input = copy_of(table);
        for (size_t spot = 0; spot < 6; spot++) {
            if (odd_spots >> spot & 1) {
                uint8_t *start = input.data + spot * spacing;
                if (roll(&rng, 0, 1)) {
                    /* Up to four runs, as of labels. */
                    memset(start, 'a', 17);
                    for (size_t runs = roll(&rng, 0, 3); runs > 0; runs--) {
                        const size_t from = roll(&rng, 1, 16);
                        memset(start + from, (int)('a' + runs), 17 - from);
                    }
                } else {
                    start[roll(&rng, 0, 15)] = turn & 64 ? 0x80 : 0x00;
                }
            }
        }
        const rhythm likely = hf_glance_at_rhythm(
            input.data, input.size, true,
            &(encoder){.kernels = hf_kernels(), .effort = hf_effort_of(HF_LEVEL_DEFAULT)});
        g_assert_cmpuint(likely.width, ==, count_ones(odd_spots) >= 3 ? width : 0);
    }
}

/* A codeword alone would take an eighth. */
static void test_mostly_empty_input(void)
{
    dice rng = {1};
    for (size_t odd_bytes = 1; odd_bytes <= 1000; odd_bytes *= 10) {
        SCOPED(blob) input = make_room(256 * KIB);
        for (size_t i = 0; i < odd_bytes; i++) {
            const size_t at = roll(&rng, 0, input.size - 1);
            input.data[at] = (uint8_t)roll(&rng, 1, 255);
        }
        g_assert_cmpuint(size_with(input, 0, HF_PLANES_AUTO), <, 800 + 5 * odd_bytes);
        g_assert_cmpuint(size_with(input, HF_LEVEL_MAX, HF_PLANES_AUTO), <, 200 + 4 * odd_bytes);
    }
}

static blob make_grid(uint64_t seed, blob fill_value, unsigned rarity)
{
    blob grid = {0};
    append_masked(&grid, &(dice){seed}, (number_format){SAMPLE_WEIGHTS, 4, true}, fill_value,
                  rarity, 300 * KIB);
    return grid;
}

/* The mask comes in runs, so the gaps should cost little beside the numbers. */
static void test_masked_grids(void)
{
    static uint8_t fill_values[][4] = {{0, 0, 0, 0}, {0x7C, 0xF0, 0x00, 0x01}};
    for (size_t fill = 0; fill < COUNT_OF(fill_values); fill++) {
        for (unsigned rarity = 2; rarity <= 16; rarity *= 2) {
            SCOPED(blob) grid = make_grid(rarity, (blob){fill_values[fill], 4, 0}, rarity);
            const size_t size = size_with(grid, 0, HF_PLANES_AUTO);
            g_assert_cmpuint(size, <, grid.size / rarity * 11 / 10);
            g_assert_cmpuint(size, <=, size_with(grid, 0, 4) * 105 / 100);
            g_assert_cmpuint(size_with(grid, HF_LEVEL_MAX, HF_PLANES_AUTO), <=, size);
        }
    }
}

/* A third of each row is land. With a codeword for each of its bytes, the grid would take 79%. */
static void test_margins_cost_little(void)
{
    dice rng = {4};
    SCOPED(blob) grid = {0};
    while (grid.size < 200 * KIB) {
        append_sample(&grid, &rng, SAMPLE_NOISE, 2 * roll(&rng, 300, 500));
        extend(&grid, 2 * roll(&rng, 190, 210));
    }
    g_assert_cmpuint(size_with(grid, 5, 2), <, grid.size * 72 / 100);
}

/* Chance brings a few flags nearer at some lag, but that is no record. */
static void test_rare_flags_have_no_width(void)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        dice rng = {seed};
        SCOPED(blob) flags = {0};
        while (flags.size < 16 * KIB) {
            append_byte(&flags, roll(&rng, 0, 99) == 0);
        }
        g_assert_cmpuint(size_with(flags, 0, HF_PLANES_AUTO), <, flags.size / 32);
    }
}

/* Codewords alone would take a bit for each byte. */
static void test_short_planes_are_sparse_too(void)
{
    dice rng = {5};
    SCOPED(blob) counts = {0};
    while (counts.size < 4 * KIB) {
        const uint8_t rare = roll(&rng, 0, 49) == 0;
        append(&counts, (blob){(uint8_t[]){rare, rare}, 2, 0});
    }
    g_assert_cmpuint(size_with(counts, 5, 2), <, counts.size / 12);
}

/* No label is common, but nearly every byte equals the one before. */
static void test_labels_take_deltas(void)
{
    dice rng = {2};
    SCOPED(blob) input = {0};
    while (input.size < 200 * KIB) {
        const size_t run = roll(&rng, 1, 60);
        memset(extend(&input, run), (int)roll(&rng, 0, 100), run);
    }
    for (int level = HF_LEVEL_DEFAULT; level <= HF_LEVEL_MAX; level += 3) {
        SCOPED(survey) seen = survey_round_trip(input, &(hf_options){.level = level});
        g_assert_cmpint(seen.blocks[0].info.width, ==, 1);
        g_assert_cmpuint(seen.blocks[0].deltas & seen.blocks[0].sparse, ==, 1);
        g_assert_cmpuint(size_with(input, level, HF_PLANES_AUTO), <, input.size / 14);
    }
}

static void test_options_that_write_only_old_kinds(void)
{
    SCOPED(blob) grid = make_grid(3, text_blob("fill"), 8);
    append_sample(&grid, &(dice){3}, SAMPLE_SPARSE, 100 * KIB);
    for (int level = HF_LEVEL_MIN; level <= HF_LEVEL_MAX; level++) {
        g_assert_cmpuint(extended_blocks(grid, level, HF_PLANES_OFF), ==, 0);
        g_assert_cmpint(extended_blocks(grid, level, HF_PLANES_AUTO) > 0, ==, level > 2);
        g_assert_cmpint(extended_blocks(grid, level, HF_PLANES_MAX) > 0, ==, level > 2);
    }
}

static void test_old_kinds_where_they_suffice(void)
{
    SCOPED(blob) input = make_sample(4, SAMPLE_TEXT, 256 * KIB);
    append_sample(&input, &(dice){4}, SAMPLE_RUN, 256 * KIB);
    append_numbers(&input, &(dice){4}, (number_format){SAMPLE_WEIGHTS, 2, false}, 256 * KIB);
    g_assert_cmpuint(extended_blocks(input, HF_LEVEL_DEFAULT, HF_PLANES_AUTO), ==, 0);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/arrays/stated-widths", test_stated_widths);
    g_test_add_func("/arrays/every-width-is-found", test_every_width_is_found);
    g_test_add_func("/arrays/channels-are-told-apart", test_channels_are_told_apart);
    g_test_add_func("/arrays/text-is-told-from-records", test_text_is_told_from_records);
    g_test_add_func("/arrays/mostly-empty-input", test_mostly_empty_input);
    g_test_add_func("/arrays/masked-grids", test_masked_grids);
    g_test_add_func("/arrays/margins-cost-little", test_margins_cost_little);
    g_test_add_func("/arrays/rare-flags-have-no-width", test_rare_flags_have_no_width);
    g_test_add_func("/arrays/short-planes-are-sparse-too", test_short_planes_are_sparse_too);
    g_test_add_func("/arrays/labels-take-deltas", test_labels_take_deltas);
    g_test_add_func("/arrays/options-that-write-only-old-kinds",
                    test_options_that_write_only_old_kinds);
    g_test_add_func("/arrays/old-kinds-where-they-suffice", test_old_kinds_where_they_suffice);
    return g_test_run();
}
