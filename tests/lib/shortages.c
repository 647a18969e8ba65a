/* Every allocation and every thread start is refused in its turn. The ledger catches any leak. */
#include "harness.h"
#include "ledger.h"
#include "thread_watch.h"

typedef hf_status starter(hf_stream *stream, const hf_options *options);

typedef struct job {
    starter *init;
    coder *code;
    blob input;
    blob expected;
    hf_options options;
    pacing pace;
} job;

static void assert_succeeds(hf_stream *stream, const job *work)
{
    SCOPED(outcome) result = drive(stream, work->code, work->input, work->pace);
    assert_status(result.status, HF_STREAM_END);
    assert_bytes(result.output, work->expected);
}

/* Returns whether there were that many allocations. */
static bool refuse_allocation(job work, size_t request)
{
    SCOPED(ledger) books = {.refuse_request = request};
    work.options.allocator = allocator_of(&books);
    hf_stream stream = HF_STREAM_INIT;
    const hf_status started = work.init(&stream, &work.options);
    if (books.refusals > 0) {
        assert_status(started, HF_MEM_ERROR);
        g_assert_cmpstr(stream.msg, ==, "out of memory");
        g_assert_null(stream.state);
        return true;
    }

    SCOPED(outcome) result = drive(&stream, work.code, work.input, work.pace);
    const bool refused = books.refusals > 0;
    assert_status(result.status, refused ? HF_MEM_ERROR : HF_STREAM_END);
    g_assert_cmpstr(result.message, ==, refused ? "out of memory" : "");
    g_assert_true(starts_with(work.expected, result.output));
    if (refused) {
        assert_status(hf_reset(&stream), HF_OK);
        assert_succeeds(&stream, &work);
    }
    hf_end(&stream);
    return refused;
}

static void refuse_each_allocation(job work)
{
    size_t request = 1;
    while (refuse_allocation(work, request)) {
        request++;
    }
    g_assert_cmpuint(request, >, 2);
}

/* Runs `attempt` on compressing some input, and on decompressing it. */
static void both_ways(void (*attempt)(job), size_t size, hf_options options, pacing pace)
{
    SCOPED(blob) input = make_sample(1, SAMPLE_MIXED, size);
    SCOPED(blob) stream = compressed(input, &options);
    attempt((job){hf_compress_init, hf_compress, input, stream, options, pace});
    attempt((job){hf_decompress_init, hf_decompress, stream, input, options, pace});
}

static void test_memory_on_one_thread(void)
{
    for (size_t i = 0; i < STRATEGIES; i++) {
        const hf_options options = {
            .level = strategy_levels[i], .planes = 2, .block_size = 8 * KIB};
        both_ways(refuse_each_allocation, 40000, options, AT_ONCE);
        both_ways(refuse_each_allocation, 40000, options,
                  (pacing){.in_step = 700, .out_step = 300});
    }
}

static void test_memory_with_threads(void)
{
    /* Only blocks with planes make the decoder's threads need memory of their own. */
    const hf_options options = {.planes = 2, .threads = 3, .block_size = 64 * KIB};
    both_ways(refuse_each_allocation, 5 * MIB / 4, options, (pacing){.out_step = 2 * MIB});
    both_ways(refuse_each_allocation, 7 * MIB / 4, options,
              (pacing){.in_step = 600 * KIB, .out_step = MIB});
}

static void ignore_block(void *opaque, const hf_block_info *block)
{
    (void)opaque;
    (void)block;
}

static hf_status start_inspecting(hf_stream *stream, const hf_options *options)
{
    return hf_inspect_init(stream, options, HF_INSPECT_CODES, ignore_block, NULL);
}

static void test_memory_when_inspecting(void)
{
    SCOPED(blob) input = make_sample(2, SAMPLE_AUDIO, 20000);
    SCOPED(blob) stream = compressed(input, NULL);
    refuse_each_allocation((job){.init = start_inspecting, .code = hf_decompress, .input = stream});
}

static void test_reset_keeps_the_memory(void)
{
    SCOPED(blob) input = make_sample(3, SAMPLE_MIXED, 300 * KIB);
    SCOPED(blob) expected = compressed(input, NULL);
    SCOPED(ledger) books = {0};
    const job work = {.code = hf_compress, .input = input, .expected = expected};
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_compress_init(&stream, &(hf_options){.allocator = allocator_of(&books)}),
                  HF_OK);
    assert_succeeds(&stream, &work);
    const size_t requests = books.requests;
    assert_status(hf_reset(&stream), HF_OK);
    assert_succeeds(&stream, &work);
    g_assert_cmpuint(books.requests, ==, requests);
    hf_end(&stream);
}

/* Threads that are held back never look idle, so the library asks for all that it may have. */
static void refuse_each_thread(job work)
{
    const unsigned helpers = (unsigned)work.options.threads - 1;
    for (unsigned turn = 0; turn < 2 * helpers; turn++) {
        thread_watch *watch = watch_threads();
        *(turn < helpers ? &watch->refuse_start : &watch->refuse_attributes) = 1 + turn % helpers;
        hf_stream stream = HF_STREAM_INIT;
        assert_status(work.init(&stream, &work.options), HF_OK);
        hold_new_threads();
        assert_succeeds(&stream, &work);
        release_new_threads();
        assert_status(hf_reset(&stream), HF_OK);
        assert_succeeds(&stream, &work);
        hf_end(&stream);
        g_assert_cmpuint(watch->refusals, ==, 1);
        g_assert_cmpuint(watch->finished, ==, watch->started);
    }
    watch_threads();
}

static void test_threads_that_cannot_start(void)
{
    both_ways(refuse_each_thread, 2 * MIB, (hf_options){.threads = 4, .block_size = 64 * KIB},
              (pacing){.out_step = 2 * MIB});
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/shortages/memory-on-one-thread", test_memory_on_one_thread);
    g_test_add_func("/shortages/memory-with-threads", test_memory_with_threads);
    g_test_add_func("/shortages/memory-when-inspecting", test_memory_when_inspecting);
    g_test_add_func("/shortages/reset-keeps-the-memory", test_reset_keeps_the_memory);
    g_test_add_func("/shortages/threads-that-cannot-start", test_threads_that_cannot_start);
    return g_test_run();
}
