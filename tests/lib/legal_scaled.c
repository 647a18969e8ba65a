/* Scaled blocks that the format allows, whether or not the encoder would write them. */
#include "harness.h"
#include "random_scaled.h"

static void assert_shape_decodes(dice *rng, scaled_shape shape)
{
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_random_scaled(&file, rng, shape);
    end_stream(&file);
    require_decodes_to(file.stream, file.content, (pacing){.out_step = file.content.size});
}

static void test_every_lead_and_tail(void)
{
    dice rng = {1};
    for (unsigned bytes = 4; bytes <= 8; bytes *= 2) {
        for (unsigned turn = 0; turn < 2 * bytes * bytes; turn++) {
            const size_t words = roll(&rng, 0, 1) ? 1 : roll(&rng, 2, 100);
            scaled_shape shape = roll_scaled_words(&rng, bytes, words);
            shape.big_endian = turn & 1;
            shape.lead_bytes = turn / 2 % bytes;
            shape.tail_bytes = turn / 2 / bytes;
            assert_shape_decodes(&rng, shape);
        }
    }
}

static void test_every_count_of_words(void)
{
    dice rng = {2};
    for (unsigned bytes = 4; bytes <= 8; bytes *= 2) {
        for (size_t words = 1; words <= 140; words++) {
            assert_shape_decodes(&rng, roll_scaled_words(&rng, bytes, words));
        }
    }
}

/* With more fields than words too. */
static void test_every_count_of_fields(void)
{
    dice rng = {3};
    for (unsigned turn = 0; turn < 4 * MOST_FIELDS; turn++) {
        scaled_shape shape;
        do {
            shape = roll_scaled_words(&rng, turn & 1 ? 8 : 4, turn & 2 ? 3 : 1100);
        } while (shape.field_count != 1 + turn / 4);
        assert_shape_decodes(&rng, shape);
    }
}

static void test_every_count_of_exceptions(void)
{
    enum { WORDS = 131 };
    dice rng = {4};
    for (size_t count = 0; count <= WORDS / 2; count++) {
        scaled_shape shape = roll_scaled_words(&rng, count % 2 ? 8 : 4, WORDS);
        shape.corrected = true;
        shape.count = count;
        assert_shape_decodes(&rng, shape);
    }
}

/* Each is tried on the dividends at both ends and round zero, and on some with bits above them. */
static void test_every_divisor(void)
{
    dice rng = {5};
    for (unsigned bytes = 4; bytes <= 8; bytes *= 2) {
        const uint64_t sign = (uint64_t)1 << (bits_of_dividend(bytes) - 1);
        const uint64_t edges[] = {0, 1, UINT64_MAX, sign - 1, sign, sign + 1, 2 * sign};
        scaled_shape shape = {.word_bytes = bytes,
                              .words = (COUNT_OF(edges) + 9) * MOST_FIELDS,
                              .integer_bytes = bytes,
                              .field_count = MOST_FIELDS};
        SCOPED(builder) file = {0};
        begin_stream(&file);
        for (int first = 0; first < 64 * (most_decimal_places(bytes) + 1); first += MOST_FIELDS) {
            for (int i = 0; i < MOST_FIELDS; i++) {
                shape.fields[i] = (hf_scaled_field){true, first / 64, first % 64 + i, 0, 1};
            }
            SCOPED(blob) integers = {0};
            for (size_t i = 0; i < shape.words; i++) {
                const size_t record = i / MOST_FIELDS;
                append_word(&integers, bytes, false,
                            record < COUNT_OF(edges) ? edges[record] : roll_word(&rng));
            }
            SCOPED(scaled_plan) plan = plan_scaled(shape, integers, (blob){0}, (blob){0});
            g_assert_true(add_scaled_block(&file, &plan));
        }
        end_stream(&file);
        require_decodes_to(file.stream, file.content, AT_ONCE);
    }
}

/* Each block finds what the one before has left in the decoder's memory. */
static void test_random_streams(void)
{
    for (uint64_t seed = 1; seed <= 24; seed++) {
        dice rng = {seed};
        SCOPED(builder) file = {0};
        begin_stream(&file);
        for (unsigned i = 0; i < 5; i++) {
            add_random_scaled(&file, &rng, roll_scaled_shape(&rng, roll_size(&rng, 4, 60 * KIB)));
        }
        end_stream(&file);
        require_decodes_to(file.stream, file.content, (pacing){.seed = seed % 2 * seed});
    }
}

/* It has the longest count. */
static void test_largest_block(void)
{
    const scaled_shape shape = {
        .word_bytes = 4,
        .words = HF_BLOCK_SIZE_MAX / 4,
        .integer_bytes = 1,
        .field_count = 3,
        .fields = {{.base = 7, .factor = 1000}, {.factor = 1}, {true, 3, 0, 100000, 5}},
        .corrected = true,
        .count = 70000,
    };
    assert_shape_decodes(&(dice){6}, shape);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/legal-scaled/every-lead-and-tail", test_every_lead_and_tail);
    g_test_add_func("/legal-scaled/every-count-of-words", test_every_count_of_words);
    g_test_add_func("/legal-scaled/every-count-of-fields", test_every_count_of_fields);
    g_test_add_func("/legal-scaled/every-count-of-exceptions", test_every_count_of_exceptions);
    g_test_add_func("/legal-scaled/every-divisor", test_every_divisor);
    g_test_add_func("/legal-scaled/random-streams", test_random_streams);
    g_test_add_func("/legal-scaled/largest-block", test_largest_block);
    return g_test_run();
}
