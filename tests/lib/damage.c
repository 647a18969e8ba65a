/* Every flipped bit, every cut and every misplaced block is caught before a wrong byte is out. */
#include "harness.h"
#include "random_blocks.h"
#include "random_extended.h"
#include "random_scaled.h"

static const hf_options concatenated = {.flags = HF_CONCATENATED};

/* Returns the status, once exactly the first `released` bytes of the content have come out. */
static hf_status assert_rejected(blob stream, blob content, size_t released, pacing pace)
{
    SCOPED(outcome) result = decode_with_both(stream, &concatenated, pace);
    g_assert_cmpint(result.status, <, HF_OK);
    assert_bytes(result.output, slice(content, 0, released));
    return result.status;
}

/* The decoded size of the blocks that lie wholly before `offset`. */
static size_t intact_before(const survey *seen, size_t offset)
{
    size_t decoded = 0;
    for (size_t i = 0; i < seen->count; i++) {
        const hf_block_info *block = &seen->blocks[i].info;
        decoded += block->offset + block->coded_bytes <= offset ? block->decoded_bytes : 0;
    }
    return decoded;
}

static void damage_everywhere(blob stream, blob content)
{
    require_decodes_to(stream, content, AT_ONCE);
    SCOPED(survey) seen = inspect(stream, HF_INSPECT_SIZES, AT_ONCE);
    for (size_t at = 0; at < stream.size; at++) {
        const size_t intact = intact_before(&seen, at);
        assert_status(assert_rejected(slice(stream, 0, at), content, intact, AT_ONCE),
                      HF_TRUNCATED_ERROR);
        for (unsigned bit = 0; bit < 8; bit++) {
            const pacing pace = {.in_step = (at + bit) % 4 == 0 ? 50 : 0};
            stream.data[at] ^= 1U << bit;
            assert_rejected(stream, content, intact, pace);
            stream.data[at] ^= 1U << bit;
        }
    }
}

static void test_built_blocks(void)
{
    dice rng = {1};
    for (unsigned turn = 0; turn < 8; turn++) {
        SCOPED(builder) file = {0};
        begin_stream(&file);
        add_random_block(&file, &rng, HF_KIND_STORED + turn % 4, 2 + 6 * turn);
        add_random_block(&file, &rng, HF_KIND_RUN, 3);
        end_stream(&file);
        damage_everywhere(file.stream, file.content);
    }
}

static void test_extended_blocks(void)
{
    dice rng = {5};
    for (unsigned turn = 0; turn < 8; turn++) {
        SCOPED(builder) file = {0};
        begin_stream(&file);
        if (turn == 0) {
            add_fullest_extended(&file, 1, 333);
        } else {
            add_random_extended(&file, &rng, 1 + turn % 2, 9 + 20 * turn);
        }
        end_stream(&file);
        damage_everywhere(file.stream, file.content);
    }
}

/* The work grows with the square of a stream's length, and many planes can make that long. */
static builder short_stream(dice *rng, numbers_shape shape)
{
    for (;;) {
        builder file = {0};
        begin_stream(&file);
        add_random_numbers(&file, rng, shape);
        end_stream(&file);
        if (file.stream.size <= 250) {
            return file;
        }
        free_builder(&file);
    }
}

/* Each size of word, with and without each of a table, a mask and lags. */
static void test_numbers_blocks(void)
{
    dice rng = {6};
    for (unsigned turn = 0; turn < 32; turn++) {
        const unsigned word_bytes = 1U << turn % 4;
        numbers_shape shape = roll_shape_of_words(&rng, word_bytes, roll(&rng, 5, 80 / word_bytes));
        shape.entries = turn & 4 && word_bytes > 1 ? roll(&rng, 1, shape.words) : 0;
        shape.count = turn & 8 ? roll(&rng, 1, shape.words) : 0;
        shape.lag_count = turn & 16 ? 1 + turn % MOST_LAGS : 0;
        for (unsigned i = 0; i < shape.lag_count; i++) {
            shape.lags[i] = roll(&rng, 1, shape.words - 1);
        }
        SCOPED(builder) file = short_stream(&rng, shape);
        damage_everywhere(file.stream, file.content);
    }
}

/*
 * Every word is 0. So the byte order, the lags, the entries after the first and a common value that
 * never occurs can all change, and leave the decoded bytes as they are.
 */
static void test_idle_bits_of_numbers(void)
{
    uint8_t zeros[12] = {0};
    const blob content = {zeros, sizeof zeros, 0};
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_spelt_body(&file, NUMBERS_KIND, "00 0 000 00 0000 0000; 00000001; 010 0 00000000;",
                   content);
    add_spelt_body(&file, NUMBERS_KIND,
                   "01 0 000 10 001 011 011 110 00001111 00001111;"
                   "00000001; 001 0; 00000000 00000000 00000011 00000011 00000011 00000011;"
                   "00000001; 001 0; 00111111.  00000001; 010 0 00000000;",
                   content);
    end_stream(&file);
    damage_everywhere(file.stream, file.content);
}

/* Each size of word, with integers or floats, and with and without corrections and exceptions. */
static void test_scaled_blocks(void)
{
    dice rng = {7};
    for (unsigned turn = 0; turn < 12;) {
        scaled_shape shape = roll_scaled_words(&rng, turn % 2 ? 8 : 4, roll(&rng, 4, 12));
        shape.field_count = 1 + turn % 5 / 3;
        shape.corrected = turn >= 4;
        shape.count = turn >= 8 ? roll(&rng, 1, shape.words / 2) : 0;
        SCOPED(builder) file = {0};
        begin_stream(&file);
        add_random_scaled(&file, &rng, shape);
        end_stream(&file);
        if (file.stream.size <= 200 && shape.fields[0].is_float == (int)(turn / 2 % 2)) {
            damage_everywhere(file.stream, file.content);
            turn++;
        }
    }
}

/*
 * No word of the first block depends on its integer: the factor is 0, or the word is the fill word
 * or an exception, and the last field has no word. In the second, only bits above the dividend's
 * are stored.
 */
static void test_idle_bits_of_scaled(void)
{
    uint8_t corrections[] = {0, MARK_OF_FILL, MARK_OF_EXCEPTION};
    const scaled_shape unused = {
        .word_bytes = 4,
        .words = sizeof corrections,
        .integer_bytes = 1,
        .field_count = 4,
        .fields = {{.is_float = true}, {.factor = 1}, {true, 1, 2, 3, 4}, {.factor = 1}},
        .corrected = true,
        .count = 1,
    };
    const scaled_shape beyond = {.word_bytes = 8,
                                 .words = 3,
                                 .integer_bytes = 1,
                                 .field_count = 1,
                                 .fields = {{true, 2, 0, 1999, (uint64_t)1 << 52}}};
    const blob marks = {corrections, sizeof corrections, 0};
    SCOPED(scaled_plan) first = plan_scaled(unused, text_blob("abc"), marks, text_blob("word"));
    SCOPED(scaled_plan) second = plan_scaled(beyond, text_blob("abc"), (blob){0}, (blob){0});
    SCOPED(builder) file = {0};
    begin_stream(&file);
    g_assert_true(add_scaled_block(&file, &first) && add_scaled_block(&file, &second));
    end_stream(&file);
    damage_everywhere(file.stream, file.content);
}

/* A flip of the delta changes no decoded byte here: only the header shows it. */
static void test_idle_bits(void)
{
    uint8_t zeros[12] = {0};
    plane_plan planes[HF_PLANES_MAX + 1];
    for (size_t i = 0; i < COUNT_OF(planes); i++) {
        planes[i] = (plane_plan){.kind = HF_KIND_STORED + i % 3, .lengths = {1, 1}};
        planes[i].symbols = (blob){zeros, sizeof zeros, 0};
    }
    SCOPED(builder) file = {0};
    begin_stream(&file);
    g_assert_true(add_extended_block(&file, planes, COUNT_OF(planes)));
    add_spelt_body(&file, HF_KIND_EXTENDED,
                   "00000001; 111 0 01100001 01; 001 0; 00000010. 010 0 01100010;",
                   text_blob("ab"));
    end_stream(&file);
    damage_everywhere(file.stream, file.content);
}

/* Lanes this long reach the vector loops. */
static void test_64_long_lanes(void)
{
    plane_plan plane = {.kind = HF_KIND_HUFFMAN, .stride = 35};
    for (uint8_t symbol = 0; symbol <= HF_CODE_BITS_MAX; symbol++) {
        plane.lengths[20 * symbol] = (uint8_t)smaller(symbol + 1U, HF_CODE_BITS_MAX);
    }
    SCOPED(blob) symbols = roll_symbols(&(dice){2}, plane.lengths, MIX_FITTING, 64 * 35 - 2);
    plane.symbols = symbols;
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_block(&file, &plane, 1);
    end_stream(&file);
    damage_everywhere(file.stream, file.content);
}

static void test_encoders_blocks(void)
{
    for (sample_kind kind = 0; kind < SAMPLE_KINDS; kind++) {
        SCOPED(blob) input = make_sample(3, kind, kind == SAMPLE_TEXT ? 700 : 200);
        const hf_options options = {.planes = kind == SAMPLE_SPARSE ? 2 : HF_PLANES_AUTO};
        SCOPED(blob) stream = compressed(input, &options);
        damage_everywhere(stream, input);
    }
    SCOPED(blob) empty = compressed((blob){0}, NULL);
    damage_everywhere(empty, (blob){0});
}

/* Rebuilds the stream with its blocks in that order. The last in the survey is the end marker. */
static void assert_order_rejected(const builder *file, const survey *seen, const size_t *order,
                                  size_t count)
{
    SCOPED(blob) stream = copy_of(slice(file->stream, 0, HEADER_SIZE));
    size_t in_place = 0;
    for (size_t i = 0; i < count; i++) {
        const hf_block_info *block = &seen->blocks[order[i]].info;
        const size_t offset = (size_t)block->offset;
        append(&stream, slice(file->stream, offset, offset + block->coded_bytes));
        in_place += in_place == i && order[i] == i;
    }
    const size_t intact = in_place < seen->count
                              ? intact_before(seen, (size_t)seen->blocks[in_place].info.offset)
                              : file->content.size;
    assert_rejected(stream, file->content, intact, AT_ONCE);
}

static void misplace_every_block(const builder *file)
{
    SCOPED(survey) seen = inspect(file->stream, HF_INSPECT_SIZES, AT_ONCE);
    size_t order[18] = {0};
    g_assert_cmpuint(seen.count, <, COUNT_OF(order));
    for (size_t a = 0; a < seen.count; a++) {
        for (size_t i = 0; i + 1 < seen.count; i++) {
            order[i] = i + (i >= a);
        }
        assert_order_rejected(file, &seen, order, seen.count - 1);

        for (size_t b = a + 1; b <= seen.count; b++) {
            /* Block a comes again, before block b. */
            for (size_t i = 0; i <= seen.count; i++) {
                order[i] = i == b ? a : i - (i > b);
            }
            assert_order_rejected(file, &seen, order, seen.count + 1);
        }
        for (size_t b = a + 1; b < seen.count; b++) {
            for (size_t i = 0; i < seen.count; i++) {
                order[i] = i == a ? b : i == b ? a : i;
            }
            assert_order_rejected(file, &seen, order, seen.count);
        }
    }
}

/* Each block has a twin with the same header and bytes, which only the chain tells apart. */
static void test_dropped_repeated_and_swapped(void)
{
    SCOPED(builder) file = {0};
    begin_stream(&file);
    static const hf_kind kinds[] = {HF_KIND_STORED,   HF_KIND_RUN,  HF_KIND_HUFFMAN, HF_KIND_PLANES,
                                    HF_KIND_EXTENDED, NUMBERS_KIND, SCALED_KIND};
    for (size_t i = 0; i < 2 * COUNT_OF(kinds); i++) {
        add_random_block(&file, &(dice){4}, kinds[i / 2], 100);
    }
    end_stream(&file);
    require_decodes_to(file.stream, file.content, AT_ONCE);
    misplace_every_block(&file);
}

static void test_block_from_another_stream(void)
{
    const pacing in_two = {.flushes = 1, .flush_at = {4}};
    SCOPED(outcome) ours = run_compressor(text_blob("our block"), NULL, in_two);
    SCOPED(outcome) theirs = run_compressor(text_blob("her block"), NULL, in_two);
    SCOPED(blob) spliced = copy_of(slice(ours.output, 0, ours.flushed[0]));
    append(&spliced, slice(theirs.output, theirs.flushed[0], theirs.output.size));
    assert_status(assert_rejected(spliced, text_blob("our block"), 4, AT_ONCE), HF_DATA_ERROR);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/damage/built-blocks", test_built_blocks);
    g_test_add_func("/damage/extended-blocks", test_extended_blocks);
    g_test_add_func("/damage/idle-bits", test_idle_bits);
    g_test_add_func("/damage/numbers-blocks", test_numbers_blocks);
    g_test_add_func("/damage/idle-bits-of-numbers", test_idle_bits_of_numbers);
    g_test_add_func("/damage/scaled-blocks", test_scaled_blocks);
    g_test_add_func("/damage/idle-bits-of-scaled", test_idle_bits_of_scaled);
    g_test_add_func("/damage/64-long-lanes", test_64_long_lanes);
    g_test_add_func("/damage/encoders-blocks", test_encoders_blocks);
    g_test_add_func("/damage/dropped-repeated-and-swapped", test_dropped_repeated_and_swapped);
    g_test_add_func("/damage/block-from-another-stream", test_block_from_another_stream);
    return g_test_run();
}
