/* Threads change nothing that a caller can see, and are not started or kept without need. */
#include "harness.h"
#include "ledger.h"
#include "random_blocks.h"
#include "thread_watch.h"

static const int thread_counts[] = {2, 3, HF_THREADS_MAX};

/* Well past the 1 MiB from which threads start. */
static blob large;

typedef outcome runner(blob input, const hf_options *options, pacing pace);

static void assert_tidy(const thread_watch *watch, int threads)
{
    g_assert_cmpuint(watch->started, <, threads);
    g_assert_cmpuint(watch->finished, ==, watch->started);
    g_assert_cmpuint(watch->open_to_signals, ==, 0);
}

/* Returns the outcome that all thread counts share. The ledger sees that only the caller allocates.
 */
static outcome run_with_each_count(runner *run, blob input, hf_options options, pacing pace,
                                   bool must_start)
{
    const outcome alone = run(input, &options, pace);
    for (size_t i = 0; i < COUNT_OF(thread_counts); i++) {
        SCOPED(ledger) books = {0};
        const thread_watch *watch = watch_threads();
        options.threads = thread_counts[i];
        options.allocator = i == 0 ? allocator_of(&books) : NULL;
        SCOPED(outcome) together = run(input, &options, pace);
        g_assert_true(same_outcome(&together, &alone));
        g_assert_true(watch->started > 0 || !must_start);
        assert_tidy(watch, options.threads);
    }
    return alone;
}

static void test_same_bytes(void)
{
    static const struct {
        hf_options options;
        pacing pace;
    } cases[] = {
        {{.level = 1}, {0}},
        {{.level = 9}, {0}},
        {{.planes = 3}, {.in_step = 700001, .out_step = 1000003}},
        {{.block_size = HF_BLOCK_SIZE_MIN}, {.fence = FENCE_AFTER}},
        {{.block_size = 100000}, {.in_step = MIB, .seed = 1}},
        {{.block_size = MIB}, {.fence = FENCE_BEFORE}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const pacing pace = cases[i].pace;
        SCOPED(outcome)
        coded = run_with_each_count(run_compressor, large, cases[i].options, pace, true);
        SCOPED(outcome)
        decoded = run_with_each_count(run_decompressor, coded.output, cases[i].options, pace,
                                      pace.seed == 0);
        assert_status(decoded.status, HF_STREAM_END);
        assert_bytes(decoded.output, large);
    }
}

static void test_same_flushes(void)
{
    pacing pace = {.flushes = 6,
                   .flush_at = {1, MIB + 1, 2 * MIB, 2 * MIB, 2 * MIB + 9, 5 * MIB / 2}};
    for (pace.seed = 0; pace.seed < 2; pace.seed++) {
        pace.out_step = (size_t)pace.seed * 50000;
        SCOPED(outcome)
        coded = run_with_each_count(run_compressor, large, (hf_options){0}, pace, true);
        for (size_t i = 0; i < pace.flushes; i++) {
            const blob so_far = slice(coded.output, 0, coded.flushed[i]);
            SCOPED(outcome)
            decoded = run_decompressor(so_far, &(hf_options){.threads = 2}, AT_ONCE);
            assert_bytes(decoded.output, slice(large, 0, pace.flush_at[i]));
        }
    }
}

static void assert_same_error(blob stream)
{
    const pacing pace = {.out_step = large.size};
    SCOPED(outcome)
    result = run_with_each_count(run_decompressor, stream, (hf_options){0}, pace, false);
    g_assert_cmpint(result.status, <, HF_OK);
    g_assert_true(starts_with(large, result.output));
}

/* Damage builds up from the back, so there are later faults that a thread may well find first. */
static void test_same_errors(void)
{
    SCOPED(blob) stream = compressed(large, NULL);
    SCOPED(survey) seen = inspect(stream, HF_INSPECT_SIZES, AT_ONCE);
    for (size_t turn = 0; turn < 10; turn++) {
        const hf_block_info *block = &seen.blocks[(seen.count - 1) * (9 - turn) / 9].info;
        const size_t places[] = {block->coded_bytes - 1, 0, 1, block->coded_bytes / 2, 5};
        const size_t at = (size_t)block->offset + places[turn % COUNT_OF(places)];
        assert_same_error(slice(stream, 0, at));
        stream.data[at] ^= 0x80;
        assert_same_error(stream);
    }
}

static void test_concatenated_legal_streams(void)
{
    dice rng = {2};
    SCOPED(builder) file = {0};
    while (file.content.size < 2 * MIB) {
        add_random_stream(&file, &rng, 300 * KIB);
        extend(&file.stream, roll(&rng, 0, 1));
    }
    /* Those streams may all be too short to share out. In this one, the scratch has to grow. */
    begin_stream(&file);
    static const hf_kind kinds[] = {HF_KIND_PLANES, HF_KIND_EXTENDED, NUMBERS_KIND, SCALED_KIND};
    for (size_t i = 0; i < 3 * COUNT_OF(kinds); i++) {
        add_random_block(&file, &rng, kinds[i / 3], 140 * KIB);
    }
    end_stream(&file);
    const hf_options options = {.flags = HF_CONCATENATED};
    SCOPED(outcome)
    result = run_with_each_count(run_decompressor, file.stream, options, AT_ONCE, true);
    assert_bytes(result.output, file.content);
}

static void test_same_bytes_when_threads_never_run(void)
{
    SCOPED(blob) expected = compressed(large, NULL);
    const hf_options options = {.threads = 3};
    const pacing pace = {.in_step = MIB, .out_step = MIB};
    hf_stream streams[2] = {HF_STREAM_INIT, HF_STREAM_INIT};
    assert_status(hf_compress_init(&streams[0], &options), HF_OK);
    assert_status(hf_decompress_init(&streams[1], &options), HF_OK);

    hold_new_threads();
    SCOPED(outcome) coded = drive(&streams[0], hf_compress, large, pace);
    SCOPED(outcome) decoded = drive(&streams[1], hf_decompress, expected, pace);
    release_new_threads();
    hf_end(&streams[0]);
    hf_end(&streams[1]);
    assert_bytes(coded.output, expected);
    assert_bytes(decoded.output, large);
}

/* Threads that are held back finish nothing, so a job that is left to them shows. */
static void assert_full_blocks_out(hf_options options, size_t bytes, size_t step, bool then_idle)
{
    SCOPED(blob) room = make_room(2 * bytes);
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_compress_init(&stream, &options), HF_OK);
    aim(&stream, large, room);
    hold_new_threads();
    while (stream.total_in < bytes) {
        stream.avail_in = smaller(step, bytes - (size_t)stream.total_in);
        assert_status(hf_compress(&stream, HF_NO_FLUSH), HF_OK);
    }
    if (then_idle) {
        assert_status(hf_compress(&stream, HF_NO_FLUSH), HF_OK);
    }
    assert_status(hf_compress(&stream, HF_NO_FLUSH), HF_BUF_ERROR);
    release_new_threads();
    SCOPED(outcome) so_far = run_decompressor(slice(room, 0, stream.total_out), NULL, AT_ONCE);
    assert_bytes(so_far.output, slice(large, 0, bytes - bytes % options.block_size));
    hf_end(&stream);
}

static void test_full_blocks_leave(void)
{
    const hf_options tiny = {.threads = 2, .block_size = KIB};
    const hf_options usual = {.threads = 2, .block_size = HF_BLOCK_SIZE_DEFAULT};
    assert_full_blocks_out(tiny, 204800, 204800, false);
    assert_full_blocks_out(tiny, 2 * MIB + 9, 5000, false);
    assert_full_blocks_out(usual, 2 * MIB, MIB, false);
    assert_full_blocks_out((hf_options){.threads = 2, .block_size = 200000}, 1400000, 1400000,
                           false);
    assert_full_blocks_out((hf_options){.threads = 2, .block_size = 250000}, 2 * MIB, MIB, false);
    assert_full_blocks_out(usual, large.size, large.size, false);
    assert_full_blocks_out(usual, 5 * MIB / 4 + 9, 65536, true);
}

static void test_none_for_small_input(void)
{
    const thread_watch *watch = watch_threads();
    const hf_options options = {.threads = 8, .block_size = 16 * KIB};
    for (size_t size = 1; size <= MIB; size *= 32) {
        SCOPED(outcome) coded = run_compressor(slice(large, 0, size), &options, AT_ONCE);
        SCOPED(outcome) decoded = run_decompressor(coded.output, &options, AT_ONCE);
        assert_bytes(decoded.output, slice(large, 0, size));
    }
    g_assert_cmpuint(watch->start_requests, ==, 0);
}

static void test_none_by_default(void)
{
    const thread_watch *watch = watch_threads();
    SCOPED(blob) coded = compressed(large, NULL);
    SCOPED(outcome) decoded = run_decompressor(coded, NULL, AT_ONCE);
    assert_bytes(decoded.output, large);
    g_assert_cmpuint(watch->start_requests, ==, 0);
}

/*
 * Gives a compressor one block at a time, and takes the buffers away again. If its threads are held
 * back, some jobs are sure to be left over. Otherwise they are likely to be in the middle of them.
 */
static void leave_jobs_in_flight(hf_stream *stream, bool held_back)
{
    SCOPED(blob) input = copy_of(slice(large, 0, 5 * HF_BLOCK_SIZE_DEFAULT));
    SCOPED(blob) room = make_room(2 * input.size);
    aim(stream, input, room);
    if (held_back) {
        hold_new_threads();
    }
    while (stream->total_in < input.size) {
        stream->avail_in = HF_BLOCK_SIZE_DEFAULT;
        assert_status(hf_compress(stream, HF_NO_FLUSH), HF_OK);
    }
    if (held_back) {
        SCOPED(outcome) so_far = run_decompressor(slice(room, 0, stream->total_out), NULL, AT_ONCE);
        g_assert_cmpuint(so_far.output.size, <, stream->total_in);
        release_new_threads();
    }
}

static void test_reset_and_end_with_jobs_in_flight(void)
{
    const blob next = slice(large, MIB, 5 * MIB / 2);
    SCOPED(blob) expected = compressed(next, NULL);
    for (int turn = 0; turn < 12; turn++) {
        SCOPED(ledger) books = {0};
        const thread_watch *watch = watch_threads();
        const hf_options options = {.threads = 2 + turn / 4, .allocator = allocator_of(&books)};
        hf_stream stream = HF_STREAM_INIT;
        assert_status(hf_compress_init(&stream, &options), HF_OK);
        leave_jobs_in_flight(&stream, turn % 2);
        if (turn / 2 % 2) {
            assert_status(hf_reset(&stream), HF_OK);
            SCOPED(outcome) result = drive(&stream, hf_compress, next, AT_ONCE);
            assert_bytes(result.output, expected);
        }
        hf_end(&stream);
        g_assert_cmpuint(watch->started, >, 0);
        assert_tidy(watch, options.threads);
    }
}

static void test_decoder_reset_keeps_its_threads(void)
{
    SCOPED(blob) coded = compressed(large, NULL);
    const thread_watch *watch = watch_threads();
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_decompress_init(&stream, &(hf_options){.threads = 2}), HF_OK);
    for (size_t turn = 1; turn <= 3; turn++) {
        SCOPED(blob) room = make_room(large.size * turn / 3);
        aim(&stream, coded, room);
        assert_status(hf_decompress(&stream, HF_FINISH), turn < 3 ? HF_OK : HF_STREAM_END);
        g_assert_true(starts_with(large, room));
        assert_status(hf_reset(&stream), HF_OK);
    }
    hf_end(&stream);
    g_assert_cmpuint(watch->started, ==, 1);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    large = make_sample(1, SAMPLE_MIXED, 5 * MIB / 2 + 12345);
    g_test_add_func("/threads/same-bytes", test_same_bytes);
    g_test_add_func("/threads/same-flushes", test_same_flushes);
    g_test_add_func("/threads/same-errors", test_same_errors);
    g_test_add_func("/threads/concatenated-legal-streams", test_concatenated_legal_streams);
    g_test_add_func("/threads/same-bytes-when-threads-never-run",
                    test_same_bytes_when_threads_never_run);
    g_test_add_func("/threads/full-blocks-leave", test_full_blocks_leave);
    g_test_add_func("/threads/none-for-small-input", test_none_for_small_input);
    g_test_add_func("/threads/none-by-default", test_none_by_default);
    g_test_add_func("/threads/reset-and-end-with-jobs-in-flight",
                    test_reset_and_end_with_jobs_in_flight);
    g_test_add_func("/threads/decoder-reset-keeps-its-threads",
                    test_decoder_reset_keeps_its_threads);
    return g_test_run();
}
