/*
 * The caller's buffers, and the library's own, lie against pages that fault. Buffers are of exactly
 * the size that is needed, so any slack that the library takes is a crash.
 */
#include <sys/resource.h>

#include "decimals.h"
#include "harness.h"
#include "ledger.h"
#include "random_blocks.h"
#include "random_extended.h"
#include "random_scaled.h"

static const fence_side sides[] = {FENCE_BEFORE, FENCE_AFTER};

static void test_fence_faults(const void *data)
{
    const fence_side side = *(const fence_side *)data;
    if (!g_test_subprocess()) {
        g_test_trap_subprocess(NULL, 0, 0);
        g_test_trap_assert_failed();
        g_test_trap_assert_stderr("*inside*");
        g_test_trap_assert_stderr_unmatched("*outside*");
        return;
    }
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    SCOPED(yard) space = make_yard(100, side);
    volatile uint8_t *bytes = place(space, 100);
    bytes[0] = bytes[99];
    g_printerr("inside\n");
    bytes[0] = bytes[side == FENCE_BEFORE ? -1 : 100];
    g_printerr("outside\n");
}

static void compress_fenced(blob input, hf_options options, fence_side side)
{
    SCOPED(blob) expected = compressed(input, &options);
    SCOPED(ledger) books = {.fence = side};
    options.allocator = allocator_of(&books);

    /* Room for the blocks' bound and no more is the tightest in which they are written directly. */
    const size_t bound = hf_compress_bound(input.size, &options);
    const size_t rooms[] = {bound - END_SIZE, expected.size};
    for (size_t i = 0; i < COUNT_OF(rooms); i++) {
        const pacing pace = {.out_step = rooms[i], .fence = side};
        SCOPED(outcome) result = run_compressor(input, &options, pace);
        assert_bytes(result.output, expected);
    }
    SCOPED(outcome)
    result = run_decompressor(expected, &options, (pacing){.out_step = input.size, .fence = side});
    assert_bytes(result.output, input);
}

static void test_compress(const void *side)
{
    dice rng = {1};
    for (size_t turn = 0; turn < 9 * SAMPLE_KINDS; turn++) {
        SCOPED(blob) input = make_sample(turn, turn % SAMPLE_KINDS, roll_size(&rng, 1, 100 * KIB));
        hf_options options = {.level = strategy_levels[turn / SAMPLE_KINDS % STRATEGIES]};
        options.planes = roll(&rng, 0, 1) ? (int)roll_size(&rng, 1, HF_WIDTH_MAX) : HF_PLANES_AUTO;
        compress_fenced(input, options, *(const fence_side *)side);
    }
}

/* The words start and end at various distances from the fence. */
static void test_compress_decimals(const void *side)
{
    dice rng = {5};
    for (size_t turn = 0; turn < 2 * DECIMAL_KINDS; turn++) {
        SCOPED(blob) input = make_decimals(turn, turn / 2, roll(&rng, 16 * KIB, 40 * KIB));
        const hf_options options = {.level = turn % 2 ? HF_LEVEL_DEFAULT : HF_LEVEL_MAX};
        compress_fenced(slice(input, turn % 8, input.size), options, *(const fence_side *)side);
    }
}

/* A payload that only just pays ends closest to the end of the room. */
static void test_compress_barely(const void *side)
{
    for (size_t skew = 150; skew < 450; skew += 10) {
        SCOPED(blob) input = make_sample(skew, SAMPLE_NOISE, 4000 + skew);
        memset(input.data, 0, skew);
        shuffle(&(dice){skew}, input.data, input.size);
        compress_fenced(input, (hf_options){.level = skew % 20 ? 1 : 9}, *(const fence_side *)side);
    }
}

static hf_status decode_fenced(blob stream, size_t room, int threads, fence_side side)
{
    SCOPED(ledger) books = {.fence = side};
    const hf_options options = {.threads = threads, .allocator = allocator_of(&books)};
    const pacing pace = {.out_step = room, .fence = side};
    SCOPED(outcome) result = decode_with_both(stream, &options, pace);
    return result.status;
}

static builder one_block(dice *rng, size_t turn)
{
    static const hf_kind kinds[] = {HF_KIND_PLANES, HF_KIND_HUFFMAN, HF_KIND_EXTENDED, NUMBERS_KIND,
                                    SCALED_KIND};
    builder file = {0};
    begin_stream(&file);
    const size_t size = roll(rng, 0, 9) == 0 ? roll(rng, 40000, 80000) : roll_size(rng, 4, 10000);
    add_random_block(&file, rng, kinds[turn % COUNT_OF(kinds)], size);
    end_stream(&file);
    return file;
}

/* The input stops at every distance from the block's end, as the decoder looks a little past it. */
static void test_decompress(const void *side)
{
    dice rng = {2};
    for (size_t turn = 0; turn < 30 * (END_SIZE + 1); turn++) {
        SCOPED(builder) file = one_block(&rng, turn / (END_SIZE + 1));
        const size_t missing = turn % (END_SIZE + 1);
        const blob stream = slice(file.stream, 0, file.stream.size - missing);
        const size_t room = file.content.size - (turn % 5 == 0);
        assert_status(decode_fenced(stream, room, 1 + (turn % 3 == 0), *(const fence_side *)side),
                      missing == 0 ? HF_STREAM_END : HF_TRUNCATED_ERROR);
    }
}

/*
 * One bits are the longest codewords, which send lanes to the payload's end and beyond. The input
 * stops just before, at and just after the furthest that they may then read.
 */
static void test_decompress_damaged(const void *side)
{
    dice rng = {3};
    size_t rejected = 0;
    for (size_t turn = 0; turn < 400; turn++) {
        SCOPED(builder) file = one_block(&rng, turn);
        const size_t body_end = file.stream.size - END_SIZE - CHECKSUM_SIZE;
        const size_t from = roll(&rng, HEADER_SIZE + PREFIX_SIZE, body_end - 1);
        memset(file.stream.data + from, 0xFF, body_end - 1 - from);
        const blob stream = slice(file.stream, 0, file.stream.size - turn / 5 % 4);
        rejected +=
            decode_fenced(stream, file.content.size, 1, *(const fence_side *)side) == HF_DATA_ERROR;
    }
    g_assert_cmpuint(rejected, >, 360);
}

/* The library alone decodes it, since the second decoder is slow. */
static void assert_decodes_fenced(const builder *file, fence_side side)
{
    SCOPED(ledger) books = {.fence = side};
    const hf_options options = {.allocator = allocator_of(&books)};
    const pacing pace = {.out_step = file->content.size, .fence = side};
    SCOPED(outcome) result = run_decompressor(file->stream, &options, pace);
    assert_status(result.status, HF_STREAM_END);
    assert_bytes(result.output, file->content);
}

static void decode_fullest(unsigned width, size_t size, fence_side side)
{
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_fullest_extended(&file, width, size);
    end_stream(&file);
    assert_decodes_fenced(&file, side);
}

/* Rounding weighs most in small blocks. In large ones, one or two planes take the most. */
static void test_decompress_fullest(const void *data)
{
    const fence_side side = *(const fence_side *)data;
    for (unsigned width = 1; width <= HF_WIDTH_MAX; width++) {
        const size_t sizes[] = {width, 2 * width, 64 * width + 1, 701 * width - 1};
        for (size_t i = 0; i < COUNT_OF(sizes); i++) {
            decode_fullest(width, sizes[i], side);
        }
    }
    if (side == FENCE_AFTER) {
        decode_fullest(1, HF_BLOCK_SIZE_MAX, side);
        decode_fullest(2, HF_BLOCK_SIZE_MAX - 1, side);
        decode_fullest(HF_WIDTH_MAX, HF_BLOCK_SIZE_MAX - 1, side);
    }
}

/* Ends a stream of one block. It decodes, and is refused once a byte of its body is changed. */
static void decode_sound_and_changed(builder *file, dice *rng, fence_side side)
{
    const size_t body_end = file->stream.size - CHECKSUM_SIZE;
    end_stream(file);
    assert_decodes_fenced(file, side);

    uint8_t *byte = &file->stream.data[roll(rng, HEADER_SIZE + PREFIX_SIZE, body_end - 1)];
    *byte = (uint8_t) ~*byte;
    assert_status(decode_fenced(file->stream, file->content.size, 1, side), HF_DATA_ERROR);
}

/*
 * With no lead or tail, the words themselves lie against the fence. A changed byte then makes ranks
 * beyond the table, and bitmaps that ask for more others than there are.
 */
static void test_decompress_numbers(const void *side)
{
    dice rng = {4};
    for (size_t turn = 0; turn < 4 * 150; turn++) {
        numbers_shape shape = roll_shape_of_words(&rng, 1U << turn % 4, 1 + turn / 4);
        shape.lead_bytes = shape.tail_bytes = 0;
        SCOPED(builder) file = {0};
        begin_stream(&file);
        add_random_numbers(&file, &rng, shape);
        decode_sound_and_changed(&file, &rng, *(const fence_side *)side);
    }
}

/* Here it also makes corrections that ask for more exceptions than there are. */
static void test_decompress_scaled(const void *side)
{
    dice rng = {6};
    for (size_t turn = 0; turn < 2 * 100; turn++) {
        scaled_shape shape = roll_scaled_words(&rng, turn % 2 ? 8 : 4, 1 + turn / 2);
        shape.lead_bytes = shape.tail_bytes = 0;
        SCOPED(builder) file = {0};
        begin_stream(&file);
        add_random_scaled(&file, &rng, shape);
        decode_sound_and_changed(&file, &rng, *(const fence_side *)side);
    }
}

static void decode_fullest_numbers(unsigned word_bytes, bool with_table, unsigned width,
                                   size_t size, fence_side side)
{
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_fullest_numbers(&file, word_bytes, with_table, width, size);
    end_stream(&file);
    assert_decodes_fenced(&file, side);
}

static void test_decompress_fullest_numbers(const void *data)
{
    const fence_side side = *(const fence_side *)data;
    for (unsigned bytes = 1; bytes <= 8; bytes *= 2) {
        const size_t sizes[] = {bytes, 2 * bytes, 64 * bytes + 1, 7001 * bytes - 1};
        for (size_t i = 0; i < 4 * COUNT_OF(sizes); i++) {
            decode_fullest_numbers(bytes, i & 1 && bytes > 1, i & 2 ? 2 : 1, sizes[i / 4], side);
        }
    }
    if (side == FENCE_AFTER) {
        decode_fullest_numbers(1, false, 2, HF_BLOCK_SIZE_MAX, side);
        decode_fullest_numbers(2, true, 2, 2 * MOST_ENTRIES, side);
        decode_fullest_numbers(8, true, 1, 8 * MOST_ENTRIES, side);
    }
}

static void test_decompress_fullest_scaled(const void *side)
{
    for (unsigned bytes = 4; bytes <= 8; bytes *= 2) {
        const size_t sizes[] = {bytes, 2 * bytes, 64 * bytes + 1, 7001 * bytes - 1, 256 * KIB};
        for (size_t i = 0; i < 2 * COUNT_OF(sizes); i++) {
            SCOPED(builder) file = {0};
            begin_stream(&file);
            add_fullest_scaled(&file, bytes, 1 + i % 2, sizes[i / 2]);
            end_stream(&file);
            assert_decodes_fenced(&file, *(const fence_side *)side);
        }
    }
}

static void add_for_each_side(const char *name, GTestDataFunc test)
{
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        g_autofree char *path = g_strdup_printf(
            "/guard-pages/%s/%s", sides[i] == FENCE_BEFORE ? "before" : "after", name);
        g_test_add_data_func(path, &sides[i], test);
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    add_for_each_side("fence-faults", test_fence_faults);
    add_for_each_side("compress", test_compress);
    add_for_each_side("compress-decimals", test_compress_decimals);
    add_for_each_side("compress-barely", test_compress_barely);
    add_for_each_side("decompress", test_decompress);
    add_for_each_side("decompress-damaged", test_decompress_damaged);
    add_for_each_side("decompress-fullest", test_decompress_fullest);
    add_for_each_side("decompress-numbers", test_decompress_numbers);
    add_for_each_side("decompress-fullest-numbers", test_decompress_fullest_numbers);
    add_for_each_side("decompress-scaled", test_decompress_scaled);
    add_for_each_side("decompress-fullest-scaled", test_decompress_fullest_scaled);
    return g_test_run();
}
