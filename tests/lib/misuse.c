/* Bad options and calls out of order: each has its status and message, and errors stick. */
#include "harness.h"
#include "ledger.h"

static void test_status_texts(void)
{
    const char *unknown = hf_status_text((hf_status)(HF_SEEK_NEEDED + 1));
    g_assert_cmpstr(unknown, ==, "unknown status");
    for (int status = HF_WRITE_ERROR; status <= HF_SEEK_NEEDED; status++) {
        for (int other = status + 1; other <= HF_SEEK_NEEDED + 1; other++) {
            g_assert_cmpstr(hf_status_text(status), !=, hf_status_text(other));
        }
    }
}

static void test_version(void)
{
    g_assert_cmpstr(hf_version(), ==, HF_VERSION);
}

static void test_bad_options(void)
{
    ledger books = {0};
    hf_allocator halves[2] = {*allocator_of(&books), *allocator_of(&books)};
    halves[0].allocate = NULL;
    halves[1].release = NULL;
    const struct {
        hf_options options;
        const char *names;
        bool decoding_ignores;
    } cases[] = {
        {{.level = -1}, "level", true},
        {{.level = HF_LEVEL_MAX + 1}, "level", true},
        {{.planes = -1}, "planes", true},
        {{.planes = HF_WIDTH_MAX + 1}, "planes", true},
        {{.block_size = HF_BLOCK_SIZE_MIN - 1}, "block size", true},
        {{.block_size = HF_BLOCK_SIZE_MAX + 1}, "block size", true},
        {{.threads = -1}, "threads", false},
        {{.threads = HF_THREADS_MAX + 1}, "threads", false},
        {{.flags = HF_RSYNCABLE << 1}, "flag", false},
        {{.reserved[0] = 1}, "reserved", false},
        {{.reserved[5] = 1}, "reserved", false},
        {{.allocator = &halves[0]}, "allocator", false},
        {{.allocator = &halves[1]}, "allocator", false},
    };
    SCOPED(blob) empty = compressed((blob){0}, NULL);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const hf_options *options = &cases[i].options;
        SCOPED(outcome) coded = run_compressor(empty, options, AT_ONCE);
        assert_status(coded.status, HF_OPTIONS_ERROR);
        g_assert_nonnull(strstr(coded.message, cases[i].names));
        g_assert_cmpuint(hf_compress_bound(1, options), ==, 0);
        assert_status(hf_compress_buffer(NULL, &(size_t){0}, NULL, 0, options), HF_OPTIONS_ERROR);

        SCOPED(outcome) decoded = run_decompressor(empty, options, AT_ONCE);
        assert_status(decoded.status, cases[i].decoding_ignores ? HF_STREAM_END : HF_OPTIONS_ERROR);
    }
}

static void test_zero_is_the_default(void)
{
    SCOPED(blob) input = make_sample(1, SAMPLE_MIXED, 300 * KIB);
    const hf_options zeros = HF_OPTIONS_INIT;
    const hf_options spelt = {.level = HF_LEVEL_DEFAULT,
                              .planes = HF_PLANES_AUTO,
                              .threads = 1,
                              .block_size = HF_BLOCK_SIZE_DEFAULT};
    SCOPED(blob) expected = compressed(input, &spelt);
    SCOPED(blob) from_zeros = compressed(input, &zeros);
    SCOPED(blob) from_null = compressed(input, NULL);
    assert_bytes(from_zeros, expected);
    assert_bytes(from_null, expected);
}

static void test_options_are_copied(void)
{
    SCOPED(blob) input = make_sample(2, SAMPLE_TEXT, 5000);
    SCOPED(ledger) books = {0};
    hf_allocator allocator = *allocator_of(&books);
    hf_options options = {.block_size = HF_BLOCK_SIZE_MIN, .allocator = &allocator};
    SCOPED(blob) expected = compressed(input, &options);

    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_compress_init(&stream, &options), HF_OK);
    memset(&options, 0xFF, sizeof options);
    memset(&allocator, 0xFF, sizeof allocator);
    SCOPED(outcome) result = drive(&stream, hf_compress, input, AT_ONCE);
    hf_end(&stream);
    assert_bytes(result.output, expected);
}

static void test_null_pointers(void)
{
    assert_status(hf_compress_init(NULL, NULL), HF_USAGE_ERROR);
    assert_status(hf_decompress_init(NULL, NULL), HF_USAGE_ERROR);
    assert_status(hf_inspect_init(NULL, NULL, HF_INSPECT_SIZES, NULL, NULL), HF_USAGE_ERROR);
    assert_status(hf_compress(NULL, HF_FINISH), HF_USAGE_ERROR);
    assert_status(hf_decompress(NULL, HF_FINISH), HF_USAGE_ERROR);
    assert_status(hf_reset(NULL), HF_USAGE_ERROR);
    assert_status(hf_compress_buffer(NULL, NULL, NULL, 0, NULL), HF_USAGE_ERROR);
    assert_status(hf_decompress_buffer(NULL, NULL, NULL, 0, NULL), HF_USAGE_ERROR);
    hf_end(NULL);
}

static void test_before_init_and_after_end(void)
{
    hf_stream stream = HF_STREAM_INIT;
    for (int turn = 0; turn < 2; turn++) {
        assert_status(hf_compress(&stream, HF_FINISH), HF_USAGE_ERROR);
        assert_status(hf_decompress(&stream, HF_FINISH), HF_USAGE_ERROR);
        g_assert_cmpstr(stream.msg, ==, "the stream is not initialised");
        assert_status(hf_reset(&stream), HF_USAGE_ERROR);
        hf_end(&stream);

        assert_status(hf_compress_init(&stream, NULL), HF_OK);
        g_assert_null(stream.msg);
        assert_status(hf_decompress_init(&stream, NULL), HF_USAGE_ERROR);
        g_assert_cmpstr(stream.msg, ==, "the stream is already initialised");
        hf_end(&stream);
    }
}

/* The call is refused, so is a proper one after it, and a reset makes the stream as new. */
static void assert_refused(hf_stream *stream, coder *code, hf_flush flush, const char *names)
{
    assert_status(code(stream, flush), HF_USAGE_ERROR);
    aim(stream, (blob){0}, (blob){0});
    assert_status(hf_compress(stream, HF_FINISH), HF_USAGE_ERROR);
    g_assert_nonnull(strstr(stream->msg, names));

    assert_status(hf_reset(stream), HF_OK);
    g_assert_null(stream->msg);
    SCOPED(outcome) result = drive(stream, hf_compress, text_blob("fresh"), AT_ONCE);
    require_decodes_to(result.output, text_blob("fresh"), AT_ONCE);
    assert_status(hf_reset(stream), HF_OK);
}

static void test_bad_calls(void)
{
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_compress_init(&stream, NULL), HF_OK);
    assert_refused(&stream, hf_decompress, HF_NO_FLUSH, "other direction");
    assert_refused(&stream, hf_compress, (hf_flush)3, "flush value");
    aim(&stream, (blob){NULL, 1, 0}, (blob){0});
    assert_refused(&stream, hf_compress, HF_NO_FLUSH, "null pointer");
    aim(&stream, (blob){0}, (blob){NULL, 1, 0});
    assert_refused(&stream, hf_compress, HF_NO_FLUSH, "null pointer");
    hf_end(&stream);

    assert_status(hf_decompress_init(&stream, NULL), HF_OK);
    assert_status(hf_compress(&stream, HF_NO_FLUSH), HF_USAGE_ERROR);
    hf_end(&stream);
}

static void test_going_on_after_finish(void)
{
    SCOPED(blob) room = make_room(100);
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_compress_init(&stream, NULL), HF_OK);
    for (hf_flush flush = HF_NO_FLUSH; flush <= HF_FINISH; flush++) {
        for (int ended = 0; ended <= 1; ended++) {
            aim(&stream, slice(text_blob("some more"), 0, 4), slice(room, 0, ended ? 100 : 1));
            assert_status(hf_compress(&stream, HF_FINISH), ended ? HF_STREAM_END : HF_OK);
            stream.avail_in += flush == HF_FINISH;
            assert_refused(&stream, hf_compress, flush, "after HF_FINISH");
        }
    }
    hf_end(&stream);
}

/* After a whole stream the same bytes would be trailing garbage, so a reset must forget that too.
 */
static void test_reset_clears_a_decoding_error(void)
{
    SCOPED(blob) good = compressed(text_blob("some text"), NULL);
    SCOPED(blob) damaged = copy_of(good);
    damaged.data[HEADER_SIZE + PREFIX_SIZE] ^= 1;
    const struct {
        blob input;
        hf_status status;
    } turns[] = {
        {damaged, HF_DATA_ERROR},
        {good, HF_STREAM_END},
        {text_blob("plain"), HF_FORMAT_ERROR},
        {text_blob(HF_MAGIC "\2"), HF_VERSION_ERROR},
        {slice(good, 0, 15), HF_TRUNCATED_ERROR},
        {good, HF_STREAM_END},
    };
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_decompress_init(&stream, NULL), HF_OK);
    for (size_t i = 0; i < COUNT_OF(turns); i++) {
        SCOPED(outcome) reused = drive(&stream, hf_decompress, turns[i].input, AT_ONCE);
        SCOPED(outcome) fresh = decode_with_both(turns[i].input, NULL, AT_ONCE);
        assert_status(reused.status, turns[i].status);
        g_assert_true(same_outcome(&reused, &fresh));
        assert_status(hf_reset(&stream), HF_OK);
    }
    hf_end(&stream);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/misuse/status-texts", test_status_texts);
    g_test_add_func("/misuse/version", test_version);
    g_test_add_func("/misuse/bad-options", test_bad_options);
    g_test_add_func("/misuse/zero-is-the-default", test_zero_is_the_default);
    g_test_add_func("/misuse/options-are-copied", test_options_are_copied);
    g_test_add_func("/misuse/null-pointers", test_null_pointers);
    g_test_add_func("/misuse/before-init-and-after-end", test_before_init_and_after_end);
    g_test_add_func("/misuse/bad-calls", test_bad_calls);
    g_test_add_func("/misuse/going-on-after-finish", test_going_on_after_finish);
    g_test_add_func("/misuse/reset-clears-a-decoding-error", test_reset_clears_a_decoding_error);
    return g_test_run();
}
