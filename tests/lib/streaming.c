/* The streaming contract, when nothing goes wrong. drive() checks more of it at every call. */
#include "harness.h"
#include "ledger.h"
#include "random_blocks.h"

static const hf_options small_blocks = {.block_size = 4 * KIB};
static const hf_options concatenated = {.flags = HF_CONCATENATED};

static void test_any_chunking(void)
{
    static const size_t steps[] = {0, 1, 7, 4095, 4096, 4097};
    SCOPED(blob) input = make_sample(1, SAMPLE_MIXED, 20 * KIB);
    for (size_t i = 0; i < STRATEGIES; i++) {
        const hf_options options = {.level = strategy_levels[i], .block_size = 4 * KIB};
        SCOPED(blob) stream = round_trip(input, &options);
        for (size_t pair = 0; pair < COUNT_OF(steps) * COUNT_OF(steps); pair++) {
            const pacing pace = {.in_step = steps[pair / COUNT_OF(steps)],
                                 .out_step = steps[pair % COUNT_OF(steps)]};
            SCOPED(outcome) coded = run_compressor(input, &options, pace);
            assert_status(coded.status, HF_STREAM_END);
            assert_bytes(coded.output, stream);
            SCOPED(outcome) decoded = run_decompressor(stream, NULL, pace);
            assert_status(decoded.status, HF_STREAM_END);
            assert_bytes(decoded.output, input);
        }
    }
}

/* Starves an initialised stream of input and then of room, and sees it finish all the same. */
static void assert_stalls_are_harmless(hf_stream *stream, coder *code, blob input, blob expected)
{
    SCOPED(blob) room = make_room(expected.size);
    assert_status(code(stream, HF_NO_FLUSH), HF_BUF_ERROR);

    aim(stream, slice(input, 0, input.size / 2), room);
    assert_status(code(stream, HF_NO_FLUSH), HF_OK);
    assert_status(code(stream, HF_NO_FLUSH), HF_BUF_ERROR);

    aim(stream, slice(input, input.size / 2, input.size), (blob){0});
    g_assert_cmpint(code(stream, HF_FINISH), >=, HF_OK);
    assert_status(code(stream, HF_FINISH), HF_BUF_ERROR);
    g_assert_null(stream->msg);

    stream->next_out = room.data + stream->total_out;
    stream->avail_out = room.size - (size_t)stream->total_out;
    assert_status(code(stream, HF_FINISH), HF_STREAM_END);
    assert_bytes(room, expected);
    hf_end(stream);
}

static void test_stalls_are_harmless(void)
{
    SCOPED(blob) input = make_sample(2, SAMPLE_TEXT, 20000);
    SCOPED(blob) coded = compressed(input, &small_blocks);
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_compress_init(&stream, &small_blocks), HF_OK);
    assert_stalls_are_harmless(&stream, hf_compress, input, coded);
    assert_status(hf_decompress_init(&stream, NULL), HF_OK);
    assert_stalls_are_harmless(&stream, hf_decompress, coded, input);
}

static void test_flush_makes_all_decodable(void)
{
    SCOPED(blob) input = make_sample(3, SAMPLE_MIXED, 20000);
    pacing pace = {.flushes = 7, .flush_at = {0, 1, 2, 4098, 4099, 15000, 20000}};
    for (pace.out_step = 0; pace.out_step <= 3; pace.out_step++) {
        SCOPED(outcome) coded = run_compressor(input, &small_blocks, pace);
        require_decodes_to(coded.output, input, AT_ONCE);
        for (size_t i = 0; i < pace.flushes; i++) {
            const blob so_far = slice(coded.output, 0, coded.flushed[i]);
            SCOPED(outcome) decoded = decode_with_both(so_far, NULL, AT_ONCE);
            assert_status(decoded.status, HF_TRUNCATED_ERROR);
            assert_bytes(decoded.output, slice(input, 0, pace.flush_at[i]));
        }
    }
}

static void test_second_flush_adds_nothing(void)
{
    SCOPED(blob) input = make_sample(4, SAMPLE_TEXT, 3000);
    const pacing once = {.flushes = 1, .flush_at = {1000}};
    const pacing thrice = {.flushes = 3, .flush_at = {1000, 1000, 1000}};
    SCOPED(outcome) first = run_compressor(input, NULL, once);
    SCOPED(outcome) second = run_compressor(input, NULL, thrice);
    g_assert_cmpuint(second.flushed[2], ==, first.flushed[0]);
    assert_bytes(second.output, first.output);
}

static void test_stops_exactly_past_the_stream(void)
{
    SCOPED(blob) input = make_sample(5, SAMPLE_MIXED, 9000);
    SCOPED(blob) stream = compressed(input, &small_blocks);
    const blob trailers[] = {text_blob("x"), {(uint8_t[20]){0}, 20, 0}, stream};
    for (size_t i = 0; i < COUNT_OF(trailers); i++) {
        SCOPED(blob) file = copy_of(stream);
        append(&file, trailers[i]);
        for (size_t step = 0; step <= END_SIZE + 1; step++) {
            SCOPED(outcome) result = decode_with_both(file, NULL, (pacing){.in_step = step});
            assert_status(result.status, HF_STREAM_END);
            g_assert_cmpuint(result.consumed, ==, stream.size);
            assert_bytes(result.output, input);
        }
    }
}

static void test_concatenated(void)
{
    dice rng = {6};
    SCOPED(builder) file = {0};
    for (size_t i = 0; i < 12; i++) {
        add_random_stream(&file, &rng, 300);
        extend(&file.stream, i % 3 * i);
        require_decodes_to(file.stream, file.content, AT_ONCE);
        require_decodes_to(file.stream, file.content, BYTE_BY_BYTE);
    }

    /* Until the caller says that the input is over, another stream may follow. */
    SCOPED(blob) room = make_room(file.content.size);
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_decompress_init(&stream, &concatenated), HF_OK);
    aim(&stream, file.stream, room);
    assert_status(hf_decompress(&stream, HF_NO_FLUSH), HF_OK);
    assert_status(hf_decompress(&stream, HF_SYNC_FLUSH), HF_BUF_ERROR);
    assert_status(hf_decompress(&stream, HF_FINISH), HF_STREAM_END);
    hf_end(&stream);
}

/* Zeros after the last stream hide nothing that a cut would not. */
static void test_zeros_between_streams_are_counted(void)
{
    static const size_t zeros[] = {0, 70, 0, 5, 900};
    SCOPED(blob) one = compressed(text_blob("one line\n"), NULL);
    SCOPED(blob) file = {0};
    for (size_t i = 0; i < COUNT_OF(zeros); i++) {
        append(&file, one);
        extend(&file, zeros[i]);
    }
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_decompress_init(&stream, &concatenated), HF_OK);
    for (size_t step = 0; step < 2; step++) {
        SCOPED(outcome) result = drive(&stream, hf_decompress, file, (pacing){.in_step = step});
        assert_status(result.status, HF_STREAM_END);
        g_assert_cmpuint(stream.gap_bytes, ==, 75);
        g_assert_cmpuint(stream.gap_offset, ==, 2 * one.size);
        assert_status(hf_reset(&stream), HF_OK);
        g_assert_cmpuint(stream.gap_bytes, ==, 0);
    }
    hf_end(&stream);
}

static void test_text_mode_is_named(void)
{
    SCOPED(blob) file = compressed(text_blob("one line\n"), NULL);
    const size_t second = file.size;
    append(&file, text_blob("\x8FHF\r\n\1"));
    for (size_t from = 0; from <= second; from += second) {
        SCOPED(outcome)
        result = run_decompressor(slice(file, from, file.size), &concatenated, BYTE_BY_BYTE);
        assert_status(result.status, from == 0 ? HF_DATA_ERROR : HF_FORMAT_ERROR);
        g_assert_true(g_str_has_suffix(result.message, "as by a transfer in text mode"));
    }
}

static void test_one_call_within_the_bound(void)
{
    static const size_t sizes[] = {0, 1, 2, 9, 1023, 1024, 1025, 30000};
    SCOPED(blob) noise = make_sample(7, SAMPLE_NOISE, 30000);
    for (size_t i = 0; i < COUNT_OF(sizes) * STRATEGIES * 2; i++) {
        for (int planes = HF_PLANES_AUTO; planes <= HF_PLANES_MAX; planes++) {
            const hf_options options = {.level = strategy_levels[i / 2 % STRATEGIES],
                                        .planes = planes,
                                        .block_size = i % 2 * HF_BLOCK_SIZE_MIN};
            const blob input = slice(noise, 0, sizes[i / 2 / STRATEGIES]);
            SCOPED(blob) room = make_room(hf_compress_bound(input.size, &options));
            hf_stream stream = HF_STREAM_INIT;
            assert_status(hf_compress_init(&stream, &options), HF_OK);
            aim(&stream, input, room);
            assert_status(hf_compress(&stream, HF_FINISH), HF_STREAM_END);
            hf_end(&stream);
        }
    }
}

static void test_bound_does_not_wrap(void)
{
    g_assert_cmpuint(hf_compress_bound(SIZE_MAX / 2, NULL), >, SIZE_MAX / 2);
    g_assert_cmpuint(hf_compress_bound(SIZE_MAX - 1000, NULL), ==, 0);
    g_assert_cmpuint(hf_compress_bound(SIZE_MAX, NULL), ==, 0);
}

static void test_block_is_released_with_its_last_byte(void)
{
    dice rng = {8};
    SCOPED(builder) file = {0};
    SCOPED(blob) room = make_room(4 * 500);
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_decompress_init(&stream, NULL), HF_OK);
    aim(&stream, (blob){0}, room);

    begin_stream(&file);
    for (hf_kind kind = HF_KIND_STORED; kind <= HF_KIND_PLANES; kind++) {
        const size_t before = file.content.size;
        add_random_block(&file, &rng, kind, 500);
        while (stream.total_in < file.stream.size) {
            g_assert_cmpuint(stream.total_out, ==, before);
            stream.next_in = file.stream.data + stream.total_in;
            stream.avail_in = 1;
            assert_status(hf_decompress(&stream, HF_NO_FLUSH), HF_OK);
        }
        g_assert_cmpuint(stream.total_out, ==, file.content.size);
    }
    assert_bytes(room, file.content);
    hf_end(&stream);
}

typedef outcome runner(blob input, const hf_options *options, pacing pace);

static size_t peak_memory(runner *run, blob input, pacing pace)
{
    SCOPED(ledger) books = {0};
    const hf_options options = {.allocator = allocator_of(&books)};
    SCOPED(outcome) result = run(input, &options, pace);
    assert_status(result.status, HF_STREAM_END);
    return books.peak_bytes;
}

/* A copy needs a buffer, which shows in the accounts. */
static void test_whole_blocks_are_not_copied(void)
{
    const size_t block = HF_BLOCK_SIZE_DEFAULT;
    SCOPED(blob) input = make_sample(9, SAMPLE_TEXT, 2 * block);
    SCOPED(blob) stream = compressed(input, NULL);
    const size_t direct = peak_memory(run_compressor, input, AT_ONCE);
    g_assert_cmpuint(direct + block, <=,
                     peak_memory(run_compressor, input, (pacing){.in_step = block - 1}));
    g_assert_cmpuint(direct + block / 2, <=,
                     peak_memory(run_compressor, input, (pacing){.out_step = KIB}));
    g_assert_cmpuint(peak_memory(run_decompressor, stream, (pacing){.out_step = input.size}), <,
                     block / 8);
}

static void assert_resets(hf_stream *stream, coder *code, blob input, blob expected)
{
    SCOPED(blob) room = make_room(100);
    for (size_t given = 0; given <= input.size; given += 1 + given / 2) {
        aim(stream, slice(input, 0, given), room);
        g_assert_cmpint(code(stream, HF_NO_FLUSH), >=, HF_OK);
        const hf_stream before = *stream;
        assert_status(hf_reset(stream), HF_OK);
        g_assert_true(stream->next_in == before.next_in && stream->avail_in == before.avail_in);
        g_assert_true(stream->next_out == before.next_out && stream->avail_out == before.avail_out);
        g_assert_true(stream->total_in == 0 && stream->total_out == 0);

        SCOPED(outcome) result = drive(stream, code, input, (pacing){.in_step = 1000});
        assert_status(result.status, HF_STREAM_END);
        assert_bytes(result.output, expected);
        assert_status(hf_reset(stream), HF_OK);
    }
    hf_end(stream);
}

static void test_reset_at_any_point(void)
{
    SCOPED(blob) input = make_sample(10, SAMPLE_MIXED, 20000);
    SCOPED(blob) coded = compressed(input, &small_blocks);
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_compress_init(&stream, &small_blocks), HF_OK);
    assert_resets(&stream, hf_compress, input, coded);
    assert_status(hf_decompress_init(&stream, &concatenated), HF_OK);
    assert_resets(&stream, hf_decompress, coded, input);
}

static void test_one_shot_calls(void)
{
    SCOPED(blob) input = make_sample(11, SAMPLE_TEXT, 5000);
    SCOPED(blob) file = compressed(input, &small_blocks);
    SCOPED(blob) room = make_room(input.size);
    for (size_t missing = 0; missing <= 1; missing++) {
        const hf_status expected = missing > 0 ? HF_BUF_ERROR : HF_OK;
        size_t size = file.size - missing;
        assert_status(hf_compress_buffer(room.data, &size, input.data, input.size, &small_blocks),
                      expected);
        assert_bytes(slice(room, 0, size), slice(file, 0, file.size - missing));
        size = input.size - missing;
        assert_status(hf_decompress_buffer(room.data, &size, file.data, file.size, NULL), expected);
        assert_bytes(slice(room, 0, size), slice(input, 0, input.size - missing));
    }

    size_t size = room.size;
    append_byte(&file, 'x');
    assert_status(hf_decompress_buffer(room.data, &size, file.data, file.size, &small_blocks),
                  HF_DATA_ERROR);
    g_assert_cmpuint(size, ==, input.size);

    SCOPED(blob) empty = compressed((blob){0}, NULL);
    size = 0;
    assert_status(hf_compress_buffer(NULL, &size, NULL, 0, NULL), HF_BUF_ERROR);
    assert_status(hf_decompress_buffer(NULL, &size, empty.data, empty.size, NULL), HF_OK);
    assert_status(hf_decompress_buffer(NULL, &size, NULL, 0, NULL), HF_TRUNCATED_ERROR);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/streaming/any-chunking", test_any_chunking);
    g_test_add_func("/streaming/stalls-are-harmless", test_stalls_are_harmless);
    g_test_add_func("/streaming/flush-makes-all-decodable", test_flush_makes_all_decodable);
    g_test_add_func("/streaming/second-flush-adds-nothing", test_second_flush_adds_nothing);
    g_test_add_func("/streaming/stops-exactly-past-the-stream", test_stops_exactly_past_the_stream);
    g_test_add_func("/streaming/concatenated", test_concatenated);
    g_test_add_func("/streaming/zeros-between-streams-are-counted",
                    test_zeros_between_streams_are_counted);
    g_test_add_func("/streaming/text-mode-is-named", test_text_mode_is_named);
    g_test_add_func("/streaming/one-call-within-the-bound", test_one_call_within_the_bound);
    g_test_add_func("/streaming/bound-does-not-wrap", test_bound_does_not_wrap);
    g_test_add_func("/streaming/block-is-released-with-its-last-byte",
                    test_block_is_released_with_its_last_byte);
    g_test_add_func("/streaming/whole-blocks-are-not-copied", test_whole_blocks_are_not_copied);
    g_test_add_func("/streaming/reset-at-any-point", test_reset_at_any_point);
    g_test_add_func("/streaming/one-shot-calls", test_one_shot_calls);
    return g_test_run();
}
