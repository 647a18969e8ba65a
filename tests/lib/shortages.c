/*
 * Every allocation and every thread start is refused in its turn, and budgets are swept. The ledger
 * catches any leak.
 */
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
    bool is_pumped;
} job;

static outcome run_job(hf_stream *stream, const job *work)
{
    return work->is_pumped ? drive_pump(stream, work->input, work->pace.in_step)
                           : drive(stream, work->code, work->input, work->pace);
}

static void assert_succeeds(hf_stream *stream, const job *work)
{
    SCOPED(outcome) result = run_job(stream, work);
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

    SCOPED(outcome) result = run_job(&stream, &work);
    const bool refused = books.refusals > 0;
    /* What only helpers or a decoder's relay need is done without. */
    const bool failed = refused && (work.options.threads <= 1 || result.status != HF_STREAM_END);
    assert_status(result.status, failed ? HF_MEM_ERROR : HF_STREAM_END);
    g_assert_cmpstr(result.message, ==, failed ? "out of memory" : "");
    g_assert_true(starts_with(work.expected, result.output));
    g_assert_true(failed || result.output.size == work.expected.size);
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
    attempt((job){hf_compress_init, hf_compress, input, stream, options, pace, false});
    attempt((job){hf_decompress_init, hf_decompress, stream, input, options, pace, false});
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

static void refuse_each_allocation_pumped(job work)
{
    work.is_pumped = true;
    refuse_each_allocation(work);

    thread_watch *watch = watch_threads();
    watch->refuse_start = 1;
    hf_stream stream = HF_STREAM_INIT;
    assert_status(work.init(&stream, &work.options), HF_OK);
    assert_succeeds(&stream, &work);
    hf_end(&stream);
    g_assert_cmpuint(watch->refusals, ==, 1);
}

static void test_memory_when_pumping(void)
{
    both_ways(refuse_each_allocation_pumped, 7 * MIB / 4, (hf_options){.planes = 2, .threads = 2},
              AT_ONCE);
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

/* ---- Budgets ----------------------------------------------------------- */

/* Returns whether the job succeeds, and sets `*peak`. A budget of 0 is none. */
static bool fits(job work, int threads, size_t budget, size_t *peak)
{
    SCOPED(ledger) books = {.cap_bytes = budget};
    work.options.threads = threads;
    work.options.allocator = allocator_of(&books);
    hf_stream stream = HF_STREAM_INIT;
    hf_status status = work.init(&stream, &work.options);
    if (status == HF_OK) {
        SCOPED(outcome) result = run_job(&stream, &work);
        status = result.status;
        g_assert_true(starts_with(work.expected, result.output));
        g_assert_true(status != HF_STREAM_END || result.output.size == work.expected.size);
    }
    hf_end(&stream);
    g_assert_true(status == HF_STREAM_END || status == HF_MEM_ERROR);
    *peak = books.peak_bytes;
    return status == HF_STREAM_END;
}

/* A run changes only with a budget below its peak, so this meets every run that there is. */
static void sweep_budgets(job work)
{
    size_t alone = SIZE_MAX;
    size_t together = SIZE_MAX;
    bool fits_alone = false;
    bool fits_together = false;
    unsigned successes = 0;
    while (alone > 0) {
        const size_t budget = MAX(alone, together) - 1;
        fits_alone = alone > budget ? fits(work, 1, budget, &alone) : fits_alone;
        fits_together =
            together > budget ? fits(work, work.options.threads, budget, &together) : fits_together;
        g_assert_true(fits_together || !fits_alone);
        successes += fits_alone;
    }
    g_assert_cmpuint(successes, >, 1);
}

static void sweep_budgets_pumped(job work)
{
    work.is_pumped = true;
    sweep_budgets(work);
}

static void test_threads_never_cost_a_result(void)
{
    const hf_options cases[] = {
        {.level = 1, .planes = 2, .threads = 3, .block_size = 50000},
        {.threads = 2},
        {.level = 1, .planes = 12, .threads = 2, .block_size = 700 * KIB},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const size_t size = 3 * MIB / 2 + 2 * cases[i].block_size;
        both_ways(sweep_budgets, size, cases[i], (pacing){.out_step = 2 * size});
        both_ways(sweep_budgets, size, cases[i], (pacing){.in_step = MIB, .out_step = 900 * KIB});
        both_ways(sweep_budgets_pumped, size, cases[i], AT_ONCE);
    }
}

static hf_status start_range(hf_stream *stream, const hf_options *options)
{
    return hf_range_init(stream, options, 0, UINT64_MAX);
}

/* The helpers are at work when a block comes that needs more, and then one that is left over. */
static void test_needs_that_rise_later(void)
{
    SCOPED(blob) plain = make_sample(4, SAMPLE_AUDIO, 3 * MIB);
    const hf_options small = {.level = 1, .planes = 2, .block_size = 64 * KIB};
    const hf_options large = {.level = 1, .planes = 12, .block_size = 900 * KIB};
    SCOPED(blob) file = compressed(slice(plain, 0, 2 * MIB), &small);
    SCOPED(blob) more = compressed(slice(plain, 2 * MIB, plain.size), &large);
    append(&file, more);
    job work = {.code = hf_decompress,
                .input = file,
                .expected = plain,
                .options = {.threads = 3, .flags = HF_CONCATENATED},
                .pace = {.out_step = 600 * KIB}};
    for (int turn = 0; turn < 4; turn++) {
        work.init = turn & 1 ? start_range : hf_decompress_init;
        work.is_pumped = turn & 2;
        sweep_budgets(work);
    }
}

/* With just the budget that `ordinary` needs in a new stream, or any more that refuses `greedy`. */
static void assert_recovers(job greedy, job ordinary)
{
    size_t least = 0;
    size_t most = 0;
    g_assert_true(fits(ordinary, 1, 0, &least) && fits(greedy, 1, 0, &most));
    unsigned refusals = 0;
    for (size_t budget = least; budget < most; budget += most / 8) {
        SCOPED(ledger) books = {.cap_bytes = budget};
        greedy.options.allocator = allocator_of(&books);
        hf_stream stream = HF_STREAM_INIT;
        assert_status(greedy.init(&stream, &greedy.options), HF_OK);
        SCOPED(outcome) result = run_job(&stream, &greedy);
        refusals += result.status == HF_MEM_ERROR;
        if (result.status == HF_MEM_ERROR) {
            assert_status(hf_reset(&stream), HF_OK);
            assert_succeeds(&stream, &ordinary);
        }
        hf_end(&stream);
    }
    g_assert_cmpuint(refusals, >, 0);
}

static void test_a_refusal_spoils_nothing(void)
{
    SCOPED(blob) large = make_sample(5, SAMPLE_AUDIO, HF_BLOCK_SIZE_MAX);
    const blob small = slice(large, 0, 600 * KIB);
    const hf_options options = {.level = 1, .planes = 2, .block_size = HF_BLOCK_SIZE_MAX};
    SCOPED(blob) one_block = compressed(large, &options);
    SCOPED(blob) short_block = compressed(small, &options);
    SCOPED(blob) usual_blocks = compressed(small, NULL);
    const pacing pace = {.in_step = 100000, .out_step = 100000};
    for (int turn = 0; turn < 4; turn++) {
        starter *init = turn & 1 ? start_range : hf_decompress_init;
        const hf_options two = {.threads = 2};
        assert_recovers((job){init, hf_decompress, one_block, large, two, pace, turn & 2},
                        (job){init, hf_decompress, usual_blocks, small, two, pace, turn & 2});
    }
    assert_recovers((job){hf_compress_init, hf_compress, large, one_block, options, pace, false},
                    (job){hf_compress_init, hf_compress, small, short_block, options, pace, false});
}

/* ---- Resets and threads ------------------------------------------------- */

static void assert_reset_keeps_all(job work)
{
    SCOPED(ledger) books = {0};
    const thread_watch *watch = watch_threads();
    work.options.allocator = allocator_of(&books);
    hf_stream stream = HF_STREAM_INIT;
    assert_status(work.init(&stream, &work.options), HF_OK);
    assert_succeeds(&stream, &work);
    const size_t requests = books.requests;
    assert_status(hf_reset(&stream), HF_OK);
    assert_succeeds(&stream, &work);
    g_assert_cmpuint(books.requests, ==, requests);
    g_assert_cmpuint(watch->started, ==, work.options.threads - 1);
    g_assert_cmpuint(watch->finished, ==, 0);
    hf_end(&stream);
}

static void reset_ranges_too(job work)
{
    assert_reset_keeps_all(work);
    if (work.code == hf_decompress) {
        work.init = start_range;
        assert_reset_keeps_all(work);
        work.options.flags = HF_SEEKABLE;
        assert_reset_keeps_all(work);
    }
}

static void test_reset_keeps_memory_and_threads(void)
{
    both_ways(reset_ranges_too, 300 * KIB, (hf_options){.threads = 1}, AT_ONCE);
    both_ways(reset_ranges_too, 2 * MIB, (hf_options){.threads = 2}, (pacing){.out_step = 2 * MIB});
}

/* Threads that are held back never look idle, so the library asks for all that it may have. */
static void refuse_each_thread(job work)
{
    const unsigned helpers = (unsigned)work.options.threads - 1;
    for (unsigned turn = 0; turn < WAYS_TO_REFUSE * helpers; turn++) {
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
    g_test_add_func("/shortages/memory-when-pumping", test_memory_when_pumping);
    g_test_add_func("/shortages/memory-when-inspecting", test_memory_when_inspecting);
    g_test_add_func("/shortages/threads-never-cost-a-result", test_threads_never_cost_a_result);
    g_test_add_func("/shortages/needs-that-rise-later", test_needs_that_rise_later);
    g_test_add_func("/shortages/a-refusal-spoils-nothing", test_a_refusal_spoils_nothing);
    g_test_add_func("/shortages/reset-keeps-memory-and-threads",
                    test_reset_keeps_memory_and_threads);
    g_test_add_func("/shortages/threads-that-cannot-start", test_threads_that_cannot_start);
    return g_test_run();
}
