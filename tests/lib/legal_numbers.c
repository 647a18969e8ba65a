/* Numbers blocks that the format allows, whether or not the encoder would write them. */
#include "harness.h"
#include "random_numbers.h"

static void assert_shape_decodes(dice *rng, numbers_shape shape)
{
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_random_numbers(&file, rng, shape);
    end_stream(&file);
    require_decodes_to(file.stream, file.content, (pacing){.out_step = file.content.size});
}

static void test_every_lead_and_tail(void)
{
    dice rng = {1};
    for (unsigned bytes = 1; bytes <= 8; bytes *= 2) {
        for (unsigned turn = 0; turn < 4 * bytes * bytes; turn++) {
            const size_t words = turn & 1 ? 1 : roll(&rng, 2, 100);
            numbers_shape shape = roll_shape_of_words(&rng, bytes, words);
            shape.big_endian = turn & 2;
            shape.lead_bytes = turn / 4 % bytes;
            shape.tail_bytes = turn / 4 / bytes;
            assert_shape_decodes(&rng, shape);
        }
    }
}

static void test_every_count_of_words(void)
{
    dice rng = {2};
    for (unsigned bytes = 1; bytes <= 8; bytes *= 2) {
        for (size_t words = 1; words <= 270; words++) {
            assert_shape_decodes(&rng, roll_shape_of_words(&rng, bytes, words));
        }
    }
}

/* Alone, and as the first, the second and the third of three. It may also be the longest allowed.
 */
static void test_every_lag(void)
{
    dice rng = {3};
    for (unsigned bytes = 1; bytes <= 8; bytes *= 2) {
        for (size_t lag = 1; lag * bytes <= 272; lag++) {
            for (unsigned turn = 0; turn <= MOST_LAGS; turn++) {
                const size_t beyond = roll(&rng, 0, 7) == 0 ? 1 : roll(&rng, 2, 700 / bytes);
                numbers_shape shape = roll_shape_of_words(&rng, bytes, lag + beyond);
                shape.entries = turn == 0 ? 0 : shape.entries;
                shape.lag_count = turn == 0 ? 1 : MOST_LAGS;
                for (unsigned i = 0; i < MOST_LAGS; i++) {
                    shape.lags[i] = i == turn % MOST_LAGS ? lag : roll_size(&rng, 1, lag);
                }
                assert_shape_decodes(&rng, shape);
            }
        }
    }
}

static void test_every_count_of_others(void)
{
    enum { WORDS = 131 };
    dice rng = {4};
    for (unsigned bytes = 1; bytes <= 8; bytes *= 2) {
        for (size_t count = 1; count <= WORDS; count++) {
            numbers_shape shape = roll_shape_of_words(&rng, bytes, WORDS);
            shape.entries = 0;
            shape.count = count;
            assert_shape_decodes(&rng, shape);
        }
    }
}

/* Around every power of two, since a decoder may keep a short table in registers. */
static void test_sizes_of_table(void)
{
    dice rng = {5};
    for (unsigned bytes = 2; bytes <= 8; bytes *= 2) {
        for (size_t power = 2; power <= MOST_ENTRIES; power *= 2) {
            for (size_t entries = power - 1; entries <= smaller(power + 1, MOST_ENTRIES);
                 entries++) {
                const size_t words = entries + roll_size(&rng, 0, 300);
                numbers_shape shape = roll_shape_of_words(&rng, bytes, words);
                shape.entries = entries;
                assert_shape_decodes(&rng, shape);
            }
        }
    }
}

/* Each block finds what the one before has left in the decoder's memory. */
static void test_random_streams(void)
{
    for (uint64_t seed = 1; seed <= 60; seed++) {
        dice rng = {seed};
        SCOPED(builder) file = {0};
        begin_stream(&file);
        for (unsigned i = 0; i < 5; i++) {
            add_random_numbers(&file, &rng, roll_shape(&rng, roll_size(&rng, 1, 100 * KIB)));
        }
        end_stream(&file);
        require_decodes_to(file.stream, file.content, (pacing){.seed = seed % 2 * seed});
    }
}

/* The first has the longest description, and the second the longest lag. */
static void test_largest_blocks(void)
{
    enum { MOST = HF_BLOCK_SIZE_MAX };
    static const numbers_shape shapes[] = {
        {.word_bytes = 8,
         .big_endian = true,
         .lead_bytes = 7,
         .tail_bytes = 1,
         .words = MOST / 8 - 1,
         .lag_count = 3,
         .lags = {1, 1000, 70000},
         .count = MOST / 16,
         .common = UINT64_MAX},
        {.word_bytes = 1, .words = MOST, .lag_count = 2, .lags = {MOST - 1, 3}, .count = MOST},
        {.word_bytes = 4, .words = MOST / 4, .lag_count = 1, .lags = {1}, .entries = MOST_ENTRIES},
    };
    dice rng = {6};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        assert_shape_decodes(&rng, shapes[i]);
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/legal-numbers/every-lead-and-tail", test_every_lead_and_tail);
    g_test_add_func("/legal-numbers/every-count-of-words", test_every_count_of_words);
    g_test_add_func("/legal-numbers/every-lag", test_every_lag);
    g_test_add_func("/legal-numbers/every-count-of-others", test_every_count_of_others);
    g_test_add_func("/legal-numbers/sizes-of-table", test_sizes_of_table);
    g_test_add_func("/legal-numbers/random-streams", test_random_streams);
    g_test_add_func("/legal-numbers/largest-blocks", test_largest_blocks);
    return g_test_run();
}
