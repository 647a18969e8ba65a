/* hf_inspect_init() reports what the builder put in. */
#include "harness.h"
#include "ledger.h"
#include "random_blocks.h"
#include "random_extended.h"
#include "random_scaled.h"

/* NOLINTNEXTLINE(misc-no-recursion): the plan bounds it. */
static void assert_plane_matches(const hf_plane_info *seen, const plane_plan *plan)
{
    hf_plane_info expected = {.payload_bits = plan->kind == HF_KIND_STORED ? 8 * seen->bytes : 0};
    tally(expected.counts, plan->symbols);
    if (plan->kind == HF_KIND_HUFFMAN) {
        expected.lanes = (int)((plan->symbols.size + plan->stride - 1) / plan->stride);
        memcpy(expected.code.length, plan->lengths, 256);
        assign_codewords(expected.code.word, plan->lengths);
        for (size_t symbol = 0; symbol < 256; symbol++) {
            expected.payload_bits += (uint64_t)expected.counts[symbol] * plan->lengths[symbol];
        }
    }
    g_assert_cmpint(seen->kind, ==, plan->kind);
    g_assert_cmpint(seen->delta != 0, ==, plan->delta);
    g_assert_cmpuint(seen->bytes, ==, plan->symbols.size);
    g_assert_cmpuint(seen->payload_bits, ==, expected.payload_bits);
    g_assert_cmpint(seen->lanes, ==, expected.lanes);
    g_assert_cmpmem(seen->counts, sizeof seen->counts, expected.counts, sizeof expected.counts);
    g_assert_cmpmem(&seen->code, sizeof seen->code, &expected.code, sizeof expected.code);
    g_assert_cmpint(seen->common, ==, plan->common);
    if (plan->kind == HF_KIND_SPARSE) {
        assert_plane_matches(seen->bitmap, plan->bitmap);
        assert_plane_matches(seen->others, plan->others);
    } else {
        g_assert_true(seen->bitmap == NULL && seen->others == NULL);
    }
}

/* Each block follows another, whose planes must leave no trace. */
static void test_planes_and_codes(void)
{
    dice rng = {1};
    for (unsigned turn = 0; turn < 3 * HF_PLANES_MAX; turn++) {
        const unsigned width = 1 + turn / 3;
        plane_plan planes[HF_PLANES_MAX];
        for (unsigned i = 0; i < width; i++) {
            planes[i] = roll_plane(&rng, HF_KIND_STORED + (turn + i) % 3, 700 + (i == 0));
            planes[i].delta = width > 1 && roll(&rng, 0, 1);
        }
        SCOPED(builder) file = {0};
        begin_stream(&file);
        add_random_block(&file, &rng, HF_KIND_PLANES, 100);
        add_block(&file, planes, width);
        end_stream(&file);

        SCOPED(survey) seen = inspect(file.stream, HF_INSPECT_CODES, AT_ONCE);
        assert_status(seen.status, HF_STREAM_END);
        g_assert_cmpint(seen.blocks[1].info.plane_count, ==, width);
        for (unsigned i = 0; i < width; i++) {
            assert_plane_matches(&seen.blocks[1].plane[i], &planes[i]);
            free_blob(&planes[i].symbols);
        }
    }
}

/* Nested planes last only for the visit. The library's memory lies against a page that faults. */
static void visit_blocks(blob file, hf_block_visitor *visit, void *opaque)
{
    SCOPED(ledger) books = {.fence = FENCE_AFTER};
    const hf_options options = {.allocator = allocator_of(&books)};
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_inspect_init(&stream, &options, HF_INSPECT_CODES, visit, opaque), HF_OK);
    aim(&stream, file, (blob){0});
    assert_status(hf_decompress(&stream, HF_FINISH), HF_STREAM_END);
    hf_end(&stream);
}

static void assert_stand_in(const hf_block_info *block, blob content)
{
    g_assert_cmpint(block->kind, ==, HF_KIND_PLANES);
    g_assert_cmpint(block->plane_count, ==, 1);
    assert_plane_matches(block->planes[0],
                         &(plane_plan){.kind = HF_KIND_STORED, .symbols = content});
}

typedef struct expectation {
    plane_plan planes[HF_WIDTH_MAX];
    unsigned width;
    blob content;
    unsigned met;
} expectation;

static void check_extended(void *opaque, const hf_block_info *block)
{
    expectation *expected = opaque;
    g_assert_true(block->numbers == NULL && block->scaled == NULL);
    if (block->full_kind != HF_KIND_EXTENDED) {
        g_assert_cmpint(block->full_kind, ==, block->kind);
        g_assert_cmpint(block->width, ==, block->plane_count);
        for (int i = 0; i < block->width; i++) {
            g_assert_true(block->all_planes[i] == block->planes[i]);
        }
        return;
    }
    g_assert_cmpint(block->width, ==, expected->width);
    for (int i = 0; i < block->width; i++) {
        assert_plane_matches(block->all_planes[i], &expected->planes[i]);
    }
    assert_stand_in(block, expected->content);
    expected->met++;
}

static void test_extended_planes(void)
{
    dice rng = {3};
    for (unsigned width = 1; width <= HF_WIDTH_MAX; width += width < 10 ? 1 : 9) {
        expectation expected = {.width = width};
        for (unsigned i = 0; i < width; i++) {
            expected.planes[i] = roll_extended_plane(&rng, 700 + (i == 0));
        }
        SCOPED(builder) file = {0};
        begin_stream(&file);
        add_random_block(&file, &rng, HF_KIND_PLANES, 100);
        g_assert_true(add_extended_block(&file, expected.planes, width));
        add_random_block(&file, &rng, HF_KIND_HUFFMAN, 100);
        end_stream(&file);
        expected.content = slice(file.content, 100, file.content.size - 100);

        visit_blocks(file.stream, check_extended, &expected);
        g_assert_cmpuint(expected.met, ==, 1);
        for (unsigned i = 0; i < width; i++) {
            free_plane_plan(&expected.planes[i]);
        }
    }
}

static void assert_array_matches(const hf_plane_info *const *seen, const array_plan *plan)
{
    for (unsigned i = 0; i < plan->width; i++) {
        assert_plane_matches(seen[i], &plan->planes[i]);
    }
    g_assert_null(seen[plan->width]);
}

/* The fields that came before a block's kind show it as one stored plane. */
static void assert_stands_in_everywhere(const hf_block_info *block, blob content)
{
    assert_stand_in(block, content);
    g_assert_cmpint(block->full_kind, ==, HF_KIND_EXTENDED);
    g_assert_cmpint(block->width, ==, 1);
    g_assert_true(block->all_planes[0] == block->planes[0]);
}

static void assert_numbers_match(const hf_numbers_info *seen, const numbers_plan *plan)
{
    const numbers_shape *shape = &plan->shape;
    g_assert_cmpint(seen->word_bytes, ==, shape->word_bytes);
    g_assert_cmpint(seen->big_endian != 0, ==, shape->big_endian);
    g_assert_cmpint(seen->lead_bytes, ==, shape->lead_bytes);
    for (unsigned i = 0; i < MOST_LAGS; i++) {
        g_assert_cmpuint(seen->lags[i], ==, i < shape->lag_count ? shape->lags[i] : 0);
    }
    g_assert_cmpuint(seen->common, ==, shape->count > 0 ? shape->common : 0);
    assert_array_matches(seen->table, &plan->table);
    assert_array_matches(seen->bitmap, &plan->bitmap);
    assert_array_matches(seen->values, &plan->values);
}

typedef struct numbers_expectation {
    numbers_plan plans[2];
    size_t visits;
} numbers_expectation;

static void check_numbers(void *opaque, const hf_block_info *block)
{
    numbers_expectation *expected = opaque;
    const size_t index = expected->visits++;
    if (index < COUNT_OF(expected->plans)) {
        assert_stands_in_everywhere(block, expected->plans[index].content);
        assert_numbers_match(block->numbers, &expected->plans[index]);
    } else {
        g_assert_null(block->numbers);
    }
}

/* The first block must leave no trace in the second, nor that in the blocks of other kinds. */
static void test_numbers(void)
{
    dice rng = {4};
    for (unsigned turn = 0; turn < 60; turn++) {
        SCOPED(builder) file = {0};
        begin_stream(&file);
        numbers_expectation expected = {0};
        for (size_t i = 0; i < COUNT_OF(expected.plans); i++) {
            const numbers_shape shape = roll_shape(&rng, roll_size(&rng, 1, 3000));
            expected.plans[i] = add_planned_numbers(&file, &rng, shape);
        }
        add_random_block(&file, &rng, turn % 2 ? HF_KIND_EXTENDED : HF_KIND_PLANES, 100);
        end_stream(&file);

        visit_blocks(file.stream, check_numbers, &expected);
        g_assert_cmpuint(expected.visits, ==, 4);
        for (size_t i = 0; i < COUNT_OF(expected.plans); i++) {
            free_numbers_plan(&expected.plans[i]);
        }
    }
}

static void assert_scaled_matches(const hf_scaled_info *seen, const scaled_plan *plan)
{
    const scaled_shape *shape = &plan->shape;
    g_assert_cmpint(seen->word_bytes, ==, shape->word_bytes);
    g_assert_cmpint(seen->big_endian != 0, ==, shape->big_endian);
    g_assert_cmpint(seen->lead_bytes, ==, shape->lead_bytes);
    g_assert_cmpint(seen->integer_bytes, ==, shape->integer_bytes);
    g_assert_cmpint(seen->field_count, ==, shape->field_count);
    for (unsigned i = 0; i < shape->field_count; i++) {
        const hf_scaled_field *field = &seen->fields[i];
        g_assert_cmpint(field->is_float != 0, ==, shape->fields[i].is_float);
        g_assert_cmpint(field->decimal_places, ==, shape->fields[i].decimal_places);
        g_assert_cmpint(field->binary_places, ==, shape->fields[i].binary_places);
        g_assert_cmphex(field->base, ==, shape->fields[i].base);
        g_assert_cmphex(field->factor, ==, shape->fields[i].factor);
    }
    g_assert_cmphex(seen->fill, ==, shape->fill);
    assert_numbers_match(seen->integers, &plan->integers);
    assert_array_matches(seen->corrections, &plan->corrections);
    assert_array_matches(seen->exceptions, &plan->exceptions);
}

typedef struct scaled_expectation {
    scaled_plan plans[2];
    size_t visits;
} scaled_expectation;

static void check_scaled(void *opaque, const hf_block_info *block)
{
    scaled_expectation *expected = opaque;
    const size_t index = expected->visits++;
    if (index < COUNT_OF(expected->plans)) {
        assert_stands_in_everywhere(block, expected->plans[index].content);
        assert_scaled_matches(block->scaled, &expected->plans[index]);
        g_assert_null(block->numbers);
    } else {
        g_assert_null(block->scaled);
    }
}

static void test_scaled(void)
{
    dice rng = {5};
    for (unsigned turn = 0; turn < 40; turn++) {
        SCOPED(builder) file = {0};
        begin_stream(&file);
        scaled_expectation expected = {0};
        for (size_t i = 0; i < COUNT_OF(expected.plans); i++) {
            const scaled_shape shape = roll_scaled_shape(&rng, roll_size(&rng, 4, 3000));
            expected.plans[i] = add_planned_scaled(&file, &rng, shape);
        }
        add_random_block(&file, &rng, turn % 2 ? NUMBERS_KIND : HF_KIND_EXTENDED, 100);
        end_stream(&file);

        visit_blocks(file.stream, check_scaled, &expected);
        g_assert_cmpuint(expected.visits, ==, 4);
        for (size_t i = 0; i < COUNT_OF(expected.plans); i++) {
            free_scaled_plan(&expected.plans[i]);
        }
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): the format bounds it. */
static unsigned planes_within(const hf_plane_info *plane)
{
    return plane == NULL ? 0 : 1 + planes_within(plane->bitmap) + planes_within(plane->others);
}

static void count_planes(void *opaque, const hf_block_info *block)
{
    for (int i = 0; i < block->width; i++) {
        *(unsigned *)opaque += planes_within(block->all_planes[i]);
    }
}

static void test_most_planes(void)
{
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_fullest_extended(&file, HF_WIDTH_MAX, HF_WIDTH_MAX * 333);
    end_stream(&file);
    unsigned planes = 0;
    visit_blocks(file.stream, count_planes, &planes);
    g_assert_cmpuint(planes, ==, HF_WIDTH_MAX * (1 + 2 + 4 + 8));
}

static unsigned planes_of_array(const hf_plane_info *const *planes)
{
    unsigned count = 0;
    for (; *planes != NULL; planes++) {
        count += planes_within(*planes);
    }
    return count;
}

static void count_array_planes(void *opaque, const hf_block_info *block)
{
    unsigned *count = opaque;
    const hf_numbers_info *numbers = block->numbers;
    if (block->scaled != NULL) {
        numbers = block->scaled->integers;
        *count += planes_of_array(block->scaled->corrections) +
                  planes_of_array(block->scaled->exceptions);
    }
    if (numbers != NULL) {
        *count += planes_of_array(numbers->table) + planes_of_array(numbers->bitmap) +
                  planes_of_array(numbers->values);
    }
}

/* Deals the bytes out to the most planes, each of which is then a staircase of these four. */
static blob plan_staircases(array_plan *array, size_t size, const char stairs[4])
{
    SCOPED(blob) plane = staircase(size / HF_WIDTH_MAX);
    blob bytes = {0};
    for (size_t i = 0; i < size; i++) {
        append_byte(&bytes, (uint8_t)stairs[plane.data[i / HF_WIDTH_MAX]]);
    }
    plan_array(array, NULL, bytes, HF_WIDTH_MAX);
    return bytes;
}

/*
 * Steps of 0x0101 or more would overflow a word, so only the other two arrays nest fully. Each
 * byte of the bitmap has one bit set, and each entry equals its rank.
 */
static numbers_plan numbers_with_most_planes(void)
{
    enum { BITMAP_BYTES = HF_WIDTH_MAX * 333, WORDS = 8 * BITMAP_BYTES, ENTRIES = 0x0404 + 1 };
    numbers_plan plan = {
        .shape = {.word_bytes = 2, .words = WORDS, .entries = ENTRIES, .count = BITMAP_BYTES}};
    SCOPED(blob) steps = make_room(2 * ENTRIES);
    for (size_t rank = 1; rank < ENTRIES; rank++) {
        set_number(steps, 2, rank, 1);
    }
    plan_array(&plan.table, NULL, steps, HF_WIDTH_MAX);
    SCOPED(blob) bitmap = plan_staircases(&plan.bitmap, BITMAP_BYTES, "\1\2\4\10");
    SCOPED(blob) others = plan_staircases(&plan.values, 2 * BITMAP_BYTES, "\1\2\3\4");
    plan.content = make_room(2 * WORDS);
    for (size_t i = 0; i < BITMAP_BYTES; i++) {
        const size_t word = 8 * i + (size_t)__builtin_ctz(bitmap.data[i]);
        memcpy(plan.content.data + 2 * word, others.data + 2 * i, 2);
    }
    return plan;
}

/* In the scaled block the corrections and exceptions nest fully too. */
static void test_most_planes_of_words(void)
{
    enum { NESTED = 1 + 2 + 4 + 8 };
    SCOPED(scaled_plan) plan = {.integers = numbers_with_most_planes()};
    const size_t words = plan.integers.shape.words;
    plan.shape = (scaled_shape){
        .word_bytes = 4, .words = words, .integer_bytes = 2, .field_count = 1, .corrected = true};
    SCOPED(blob) corrections = plan_staircases(&plan.corrections, words, "\xfe\1\2\3");
    plan.shape.count = words / 4;
    SCOPED(blob) exceptions = plan_staircases(&plan.exceptions, words, "\1\2\3\4");
    plan.content = scaled_words_of(&plan.shape, plan.integers.content, corrections, exceptions);

    for (unsigned arrays = 2; arrays <= 4; arrays += 2) {
        SCOPED(builder) file = {0};
        begin_stream(&file);
        g_assert_true(arrays == 2 ? add_numbers_block(&file, &plan.integers)
                                  : add_scaled_block(&file, &plan));
        end_stream(&file);
        unsigned planes = 0;
        visit_blocks(file.stream, count_array_planes, &planes);
        g_assert_cmpuint(planes, >=, HF_WIDTH_MAX * (1 + arrays * NESTED));
    }
}

static void test_places_and_sizes(void)
{
    dice rng = {2};
    SCOPED(builder) file = {0};
    static const hf_kind kinds[] = {HF_KIND_STORED,   HF_KIND_RUN,  HF_KIND_HUFFMAN, HF_KIND_PLANES,
                                    HF_KIND_EXTENDED, NUMBERS_KIND, SCALED_KIND,     HF_KIND_END};
    hf_block_info expected[2 * COUNT_OF(kinds)];
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        const hf_kind kind = kinds[i % COUNT_OF(kinds)];
        if (kind == HF_KIND_STORED) {
            begin_stream(&file);
        }
        expected[i] = (hf_block_info){.offset = file.stream.size};
        expected[i].full_kind = kind >= NUMBERS_KIND ? HF_KIND_EXTENDED : kind;
        expected[i].kind = expected[i].full_kind == HF_KIND_EXTENDED ? HF_KIND_PLANES : kind;
        if (kind == HF_KIND_END) {
            end_stream(&file);
        } else {
            expected[i].decoded_bytes = 100 + i;
            add_random_block(&file, &rng, kind, 100 + i);
        }
        expected[i].coded_bytes = file.stream.size - (size_t)expected[i].offset;
        extend(&file.stream, kind == HF_KIND_END ? 3 : 0);
    }

    for (unsigned turn = 0; turn < 4; turn++) {
        const hf_inspect_depth depth = turn % 2 ? HF_INSPECT_CODES : HF_INSPECT_SIZES;
        SCOPED(survey) seen = inspect(file.stream, depth, turn < 2 ? AT_ONCE : BYTE_BY_BYTE);
        assert_status(seen.status, HF_STREAM_END);
        g_assert_cmpuint(seen.count, ==, COUNT_OF(expected));
        for (size_t i = 0; i < COUNT_OF(expected); i++) {
            const hf_block_info *info = &seen.blocks[i].info;
            g_assert_cmpint(info->kind, ==, expected[i].kind);
            g_assert_cmpint(info->full_kind, ==, expected[i].full_kind);
            g_assert_cmpint(info->width > 0, ==, info->plane_count > 0);
            g_assert_cmpuint(info->offset, ==, expected[i].offset);
            g_assert_cmpuint(info->coded_bytes, ==, expected[i].coded_bytes);
            g_assert_cmpuint(info->decoded_bytes, ==, expected[i].decoded_bytes);
            g_assert_cmpint(info->plane_count > 0, ==,
                            depth == HF_INSPECT_CODES && info->kind != HF_KIND_END);
            const hf_kind told = depth == HF_INSPECT_CODES ? kinds[i % COUNT_OF(kinds)] : 0;
            g_assert_cmpint(info->numbers != NULL, ==, told == NUMBERS_KIND);
            g_assert_cmpint(info->scaled != NULL, ==, told == SCALED_KIND);
        }
    }
}

static void assert_survey(blob file, hf_inspect_depth depth, hf_status status, size_t visits)
{
    SCOPED(survey) seen = inspect(file, depth, AT_ONCE);
    assert_status(seen.status, status);
    g_assert_cmpuint(seen.count, ==, visits);
}

static void test_what_each_depth_checks(void)
{
    SCOPED(blob) file = compressed(text_blob("stored"), NULL);
    assert_survey(slice(file, 0, file.size - 1), HF_INSPECT_SIZES, HF_TRUNCATED_ERROR, 1);

    file.data[HEADER_SIZE + PREFIX_SIZE] ^= 1;
    assert_survey(file, HF_INSPECT_SIZES, HF_STREAM_END, 2);
    assert_survey(file, HF_INSPECT_CODES, HF_DATA_ERROR, 0);

    file.data[file.size - CHECKSUM_SIZE - 1] ^= 1;
    assert_survey(file, HF_INSPECT_SIZES, HF_DATA_ERROR, 1);
}

static void count_visit(void *opaque, const hf_block_info *block)
{
    (void)block;
    ++*(unsigned *)opaque;
}

static void test_needs_no_room(void)
{
    SCOPED(blob) file = compressed(text_blob("stored"), NULL);
    unsigned visits = 0;
    hf_stream stream = HF_STREAM_INIT;
    const hf_options options = {.threads = 2};
    assert_status(hf_inspect_init(&stream, &options, HF_INSPECT_CODES, count_visit, &visits),
                  HF_OK);
    for (unsigned turn = 1; turn <= 2; turn++) {
        aim(&stream, file, (blob){0});
        assert_status(hf_decompress(&stream, HF_FINISH), HF_STREAM_END);
        g_assert_cmpuint(visits, ==, 2 * turn);
        assert_status(hf_reset(&stream), HF_OK);
    }
    hf_end(&stream);
}

static void test_refusals(void)
{
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_inspect_init(&stream, NULL, HF_INSPECT_SIZES, NULL, NULL), HF_USAGE_ERROR);
    assert_status(hf_inspect_init(&stream, NULL, (hf_inspect_depth)2, count_visit, NULL),
                  HF_USAGE_ERROR);
    g_assert_nonnull(stream.msg);
    const hf_options bad = {.threads = -1};
    assert_status(hf_inspect_init(&stream, &bad, HF_INSPECT_SIZES, count_visit, NULL),
                  HF_OPTIONS_ERROR);
    g_assert_null(stream.state);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/inspect/planes-and-codes", test_planes_and_codes);
    g_test_add_func("/inspect/extended-planes", test_extended_planes);
    g_test_add_func("/inspect/numbers", test_numbers);
    g_test_add_func("/inspect/scaled", test_scaled);
    g_test_add_func("/inspect/most-planes", test_most_planes);
    g_test_add_func("/inspect/most-planes-of-words", test_most_planes_of_words);
    g_test_add_func("/inspect/places-and-sizes", test_places_and_sizes);
    g_test_add_func("/inspect/what-each-depth-checks", test_what_each_depth_checks);
    g_test_add_func("/inspect/needs-no-room", test_needs_no_room);
    g_test_add_func("/inspect/refusals", test_refusals);
    return g_test_run();
}
