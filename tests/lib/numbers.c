/* The encoder's use of numbers blocks, judged by what it finds and what that saves. */
#include "encode/look/repeats.h"
#include "harness.h"

enum { LEVEL_WITHOUT = 5 };

static blob make_grid(uint64_t seed, grid_shape shape, size_t size)
{
    blob grid = {0};
    append_grid(&grid, &(dice){seed}, shape, size);
    return grid;
}

static size_t size_at(blob input, int level)
{
    return round_trip_size(input, &(hf_options){.level = level});
}

static seen_block first_block(blob input, int level, int planes)
{
    SCOPED(survey) seen = survey_round_trip(input, &(hf_options){.level = level, .planes = planes});
    return seen.blocks[0];
}

static bool holds_words(seen_block block)
{
    return block.info.numbers != NULL || block.info.scaled != NULL;
}

static bool has_lag(const hf_numbers_info *numbers, size_t lag)
{
    return numbers->lags[0] == lag || numbers->lags[1] == lag || numbers->lags[2] == lag;
}

static void test_every_form_is_found(void)
{
    for (unsigned size = 2; size <= 8; size *= 2) {
        for (unsigned form = 0; form < 2 * size; form++) {
            const unsigned lead = form / 2;
            SCOPED(blob)
            grid = make_grid(form, (grid_shape){size, form % 2, 300, 1, false, false}, 64 * KIB);
            /* With every byte changing, no other reading is as good. */
            for (size_t at = 0; at < grid.size && size > 2; at += size) {
                uint8_t *word = grid.data + at;
                const uint64_t value =
                    form % 2 ? reverse_word(load_word(word, size), size) : load_word(word, size);
                const uint64_t spread =
                    value * (0x9E3779B97F4A7C15U >> (80 - 8 * size)) + at / size % 3;
                store_word(word,
                           form % 2 ? reverse_word(spread & largest_word(size), size) : spread,
                           size);
            }
            const hf_numbers_info found =
                first_block(slice(grid, (size - lead) % size, grid.size), 0, 0).numbers;
            g_assert_cmpint(found.word_bytes, ==, (int)size);
            g_assert_cmpint(found.big_endian, ==, (int)form % 2);
            g_assert_cmpint(found.lead_bytes, ==, (int)lead);
        }
    }
}

static void test_rows_are_found(void)
{
    static const size_t rows[] = {70, 127, 128, 360, 1024, 1441, 4096, 8000};
    for (size_t i = 0; i < COUNT_OF(rows) * 3; i++) {
        const grid_shape shape = {1U << i % 3, i % 2, rows[i / 3], 1, false, false};
        SCOPED(blob) grid = make_grid(i, shape, 256 * KIB);
        const hf_numbers_info found = first_block(grid, 0, 0).numbers;
        /* Here any earlier row serves as well as the last. */
        g_assert_cmpuint(found.lags[1], >, 0);
        g_assert_cmpuint(found.lags[1] % shape.row, ==, 0);
        g_assert_cmpuint(size_at(grid, 0), <, size_at(grid, LEVEL_WITHOUT) * 3 / 4);
    }
}

static void test_records_are_found(void)
{
    for (unsigned channels = 2; channels <= 12; channels++) {
        SCOPED(blob)
        grid = make_grid(channels, (grid_shape){2, false, 500, channels, false, false}, 200 * KIB);
        const hf_numbers_info found = first_block(grid, 0, 0).numbers;
        g_assert_cmpint(found.word_bytes, ==, 2);
        g_assert_true(has_lag(&found, channels));
        const hf_numbers_info stated = first_block(grid, 0, 2 * (int)channels).numbers;
        g_assert_true(has_lag(&stated, channels));
    }
}

static void test_tables_and_masks(void)
{
    for (unsigned turn = 0; turn < 16; turn++) {
        const grid_shape shape = {turn & 1 ? 8 : 4, turn & 2, 400, 1, turn & 4, turn & 8};
        SCOPED(blob) grid = make_grid(turn, shape, 256 * KIB);
        const seen_block block = first_block(grid, 0, 0);
        g_assert_true(block.has_table || !shape.has_gaps);
        g_assert_true(block.has_mask || !shape.has_holes);
        /* A word has under three bits of news, and a hole's edges add a little. */
        const size_t size = size_at(grid, 0);
        g_assert_cmpuint(size, <, grid.size / shape.size * 3 / 4);
        g_assert_cmpuint(size_at(grid, HF_LEVEL_MAX), <=, size);
    }
}

/* Values in no order, as of weights that were quantised. Only a table helps. */
static blob draw_from(const uint64_t *values, size_t count, unsigned size, size_t words)
{
    dice rng = {count};
    blob array = make_room(words * size);
    for (size_t i = 0; i < words; i++) {
        store_word(array.data + i * size, values[roll(&rng, 0, count - 1)], size);
    }
    return array;
}

static void test_special_floats(void)
{
    /* Zeros, denormals, infinities and NaNs of both signs, quiet and not, with payloads. */
    for (unsigned size = 4; size <= 8; size += 4) {
        const uint64_t sign = (uint64_t)1 << (8 * size - 1);
        const uint64_t quiet = (uint64_t)1 << (size == 4 ? 22 : 51);
        const uint64_t infinity = sign - 2 * quiet;
        uint64_t values[2 * 8] = {0,
                                  1,
                                  2 * quiet - 1,
                                  infinity,
                                  infinity | 1,
                                  infinity | quiet,
                                  infinity | quiet | 0x2BAD,
                                  sign - 1};
        for (size_t i = 0; i < 8; i++) {
            values[8 + i] = values[i] | sign;
        }
        SCOPED(blob) array = draw_from(values, COUNT_OF(values), size, 20000);
        g_assert_true(first_block(array, 0, (int)size).has_table);
        g_assert_cmpuint(round_trip_size(array, &(hf_options){.planes = (int)size}), <,
                         20000 * 3 / 4);
    }
}

/* Each then drives the last from its slot, and the table is given up or merges them again. */
static void test_words_that_share_a_slot(void)
{
    uint64_t values[512];
    size_t count = 0;
    for (uint64_t word = 0x40000000; count < 40; word++) {
        values[count] = word;
        count += hash_word(word, 16) == 0;
    }
    for (dice rng = {1}; count < COUNT_OF(values); count++) {
        values[count] = 0x40000000 + roll(&rng, 0, 0xFFFFFF);
    }
    SCOPED(blob) all_alike = draw_from(values, 40, 4, 65536);
    g_assert_false(first_block(all_alike, 0, 4).has_table);
    SCOPED(blob) some_alike = draw_from(values, COUNT_OF(values), 4, 65536);
    g_assert_true(first_block(some_alike, 0, 4).has_table);
    g_assert_cmpuint(size_at(some_alike, 0), <, 65536 * 9 / 8 + 3000);
}

static void test_noise_is_left_to_planes(void)
{
    for (unsigned size = 2; size <= 8; size *= 2) {
        SCOPED(blob) weights = {0};
        append_numbers(&weights, &(dice){size}, (number_format){SAMPLE_WEIGHTS, size, false},
                       300 * KIB);
        g_assert_cmpint(first_block(weights, 0, 0).info.full_kind, ==, HF_KIND_PLANES);
        g_assert_cmpuint(size_at(weights, 0), ==, size_at(weights, LEVEL_WITHOUT));
    }
}

static void test_fill_value_is_left_to_planes(void)
{
    static uint8_t fill[] = {0x47, 0x9E, 0, 0, 0x20, 0, 0xF8, 0x7F};
    for (size_t size = 2; size <= sizeof fill; size *= 2) {
        SCOPED(blob) grid = {0};
        while (grid.size < 16 * KIB) {
            append(&grid, (blob){fill + sizeof fill - size, size, 0});
        }
        g_assert_cmpuint(size_at(grid, 0), <, 48);
    }
}

/* With the row as its only lag, the first row would stand as it is. */
static void test_first_row_is_priced(void)
{
    SCOPED(blob) days = {0};
    for (unsigned i = 0; days.size < 16 * KIB; i++) {
        append_byte(&days, (uint8_t)(i % 365));
    }
    g_assert_cmpuint(size_at(days, 0), <=, size_at(days, LEVEL_WITHOUT));
}

static void test_headers_of_odd_sizes(void)
{
    for (unsigned turn = 0; turn < 6; turn++) {
        const number_format format = {SAMPLE_WEIGHTS, 2U << turn % 3, turn / 3};
        dice rng = {turn};
        SCOPED(blob) aligned = {0};
        SCOPED(blob) shifted = {0};
        while (aligned.size < 500 * KIB) {
            const size_t tensor = 8 * roll(&rng, 2000, 8000);
            append_sample(&aligned, &rng, SAMPLE_TEXT, 8);
            append_numbers(&aligned, &rng, format, tensor);
            append_sample(&shifted, &rng, SAMPLE_TEXT, 11);
            append(&shifted, slice(aligned, aligned.size - tensor, aligned.size));
        }
        g_assert_cmpuint(size_at(shifted, 0), <, size_at(aligned, 0) * 102 / 100);
    }
}

/* Steps of three sizes take under two bits each. A second lag would make seven sizes of them. */
static void test_uneven_counter(void)
{
    static const unsigned steps[] = {1000, 1001, 2000};
    for (size_t words = 2 * KIB; words <= 32 * KIB; words *= 4) {
        SCOPED(blob) times = {0};
        dice rng = {words};
        for (uint64_t time = 0; times.size < 4 * words; time += steps[roll(&rng, 0, 2)]) {
            store_word(extend(&times, 4), time, 4);
        }
        const hf_numbers_info found = first_block(times, 0, 0).numbers;
        g_assert_true(found.lags[0] == 1 && found.lags[1] == 0);
        g_assert_cmpuint(size_at(times, 0), <, size_at(times, LEVEL_WITHOUT));
    }
}

/* Only the first difference has high bytes, and even in a short array it costs no bit a word. */
static void test_large_first_word(void)
{
    SCOPED(blob) small = {0};
    SCOPED(blob) large = {0};
    dice rng = {1};
    for (uint64_t word = 0; small.size < 8 * KIB; word += roll(&rng, 1, 100)) {
        store_word(extend(&small, 4), word, 4);
        store_word(extend(&large, 4), word + 0x12345678, 4);
    }
    g_assert_cmpuint(size_at(large, 0), <, size_at(small, 0) + 300);
}

static void test_levels_that_write_them(void)
{
    SCOPED(blob) grid = make_grid(1, (grid_shape){4, true, 300, 1, true, true}, 50 * KIB);
    for (int level = HF_LEVEL_MIN; level <= HF_LEVEL_MAX; level++) {
        g_assert_cmpint(holds_words(first_block(grid, level, HF_PLANES_AUTO)), ==,
                        level > LEVEL_WITHOUT);
        g_assert_cmpint(holds_words(first_block(grid, level, 4)), ==, level > LEVEL_WITHOUT);
        g_assert_false(holds_words(first_block(grid, level, HF_PLANES_OFF)));
    }
}

/* The shortest arrays leave the samples and the stores least room, and a sanitizer watches those.
 */
static void test_any_grid(void)
{
    dice rng = {7};
    size_t numbers_blocks = 0;
    const size_t turns = 200;
    for (size_t turn = 0; turn < turns; turn++) {
        const grid_shape shape = roll_grid_shape(&rng);
        SCOPED(blob) grid = make_grid(turn, shape, roll_size(&rng, 8 * KIB + 7, 100 * KIB));
        SCOPED(blob) input = copy_of(slice(grid, turn % 8, grid.size));
        const int planes = turn % 3 == 0 ? (int)(shape.size * shape.channels) : HF_PLANES_AUTO;
        numbers_blocks +=
            first_block(input, turn % 5 == 0 ? HF_LEVEL_MAX : 0, planes == 1 ? 2 : planes)
                .info.numbers != NULL;
    }
    g_assert_cmpuint(numbers_blocks, >, turns / 2);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/numbers/every-form-is-found", test_every_form_is_found);
    g_test_add_func("/numbers/rows-are-found", test_rows_are_found);
    g_test_add_func("/numbers/records-are-found", test_records_are_found);
    g_test_add_func("/numbers/tables-and-masks", test_tables_and_masks);
    g_test_add_func("/numbers/special-floats", test_special_floats);
    g_test_add_func("/numbers/words-that-share-a-slot", test_words_that_share_a_slot);
    g_test_add_func("/numbers/noise-is-left-to-planes", test_noise_is_left_to_planes);
    g_test_add_func("/numbers/fill-value-is-left-to-planes", test_fill_value_is_left_to_planes);
    g_test_add_func("/numbers/first-row-is-priced", test_first_row_is_priced);
    g_test_add_func("/numbers/headers-of-odd-sizes", test_headers_of_odd_sizes);
    g_test_add_func("/numbers/uneven-counter", test_uneven_counter);
    g_test_add_func("/numbers/large-first-word", test_large_first_word);
    g_test_add_func("/numbers/levels-that-write-them", test_levels_that_write_them);
    g_test_add_func("/numbers/any-grid", test_any_grid);
    return g_test_run();
}
