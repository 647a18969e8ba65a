/* hf_pump() gives what the plain loop gives, on any number of threads, however the input comes. */
#include <stdatomic.h>
#include <stdio.h>

#include "harness.h"
#include "ledger.h"
#include "random_blocks.h"
#include "thread_watch.h"

/* glibc takes this out of every thread's stack. It is about as much as a helper has. */
static _Thread_local volatile uint8_t thread_locals[1000 * KIB];

/* Well past the 1 MiB from which threads start. */
static blob large;

typedef hf_status starter(hf_stream *stream, const hf_options *options);

/* A reader and a writer, which require of their caller what hfilter.h promises. */
typedef struct plumbing {
    /* The test may set these. */
    blob input;
    bool choppy;       /* Reads are of any size, and some find nothing. */
    bool fails_at_end; /* In place of the input's end. */
    size_t room;       /* A write fails if it goes past this, unless 0. */
    size_t pause_at;   /* No read goes across this. */
    size_t flushes;
    const size_t *flush_at;
    bool must_overlap;                        /* A write waits for a read on another thread. */
    void (*on_wait)(const struct plumbing *); /* Is called by each read that may wait. */
    const void *context;

    const void *owner; /* A thread. */
    dice rng;
    size_t read_bytes;
    blob output;
    bool write_failed;
    atomic_int readers;
    atomic_int writers;
    atomic_bool helper_has_read;
} plumbing;

/* Goes nearly as deep as the header allows. */
static void use_the_stack(void)
{
    volatile uint8_t locals[800 * KIB];
    for (size_t at = sizeof locals; at > 0; at -= KIB) {
        locals[at - 1] = thread_locals[at];
    }
}

static ptrdiff_t next_input(plumbing *ends, void *buffer, size_t room)
{
    const size_t stop = ends->flushes > 0 ? *ends->flush_at : ends->input.size;
    if (ends->choppy && roll(&ends->rng, 0, 7) == 0) {
        return HF_READ_LATER;
    }
    if (ends->read_bytes < stop) {
        const size_t most = smaller(
            room, (ends->read_bytes < ends->pause_at ? ends->pause_at : stop) - ends->read_bytes);
        const size_t count = ends->choppy ? roll_size(&ends->rng, 1, most) : most;
        memcpy(buffer, ends->input.data + ends->read_bytes, count);
        ends->read_bytes += count;
        return (ptrdiff_t)count;
    }
    if (ends->flushes > 0) {
        ends->flushes--;
        ends->flush_at++;
        return HF_READ_FLUSH;
    }
    return ends->fails_at_end ? HF_READ_FAILED : 0;
}

static ptrdiff_t read_some(void *opaque, void *buffer, size_t room, int may_wait)
{
    plumbing *ends = opaque;
    const bool is_owner = this_thread() == ends->owner;
    REQUIRE(ends->readers++ == 0 && room > 0 && (is_owner || !may_wait));
    if (may_wait && ends->on_wait != NULL) {
        ends->on_wait(ends);
    }
    if (!is_owner && !ends->helper_has_read) {
        use_the_stack();
        ends->helper_has_read = true;
    }
    const ptrdiff_t result = next_input(ends, buffer, room);
    ends->readers--;
    return result;
}

static int write_all(void *opaque, const void *data, size_t bytes)
{
    plumbing *ends = opaque;
    REQUIRE(ends->writers++ == 0 && bytes > 0 && !ends->write_failed);
    while (ends->must_overlap && ends->output.size > 3 * MIB / 2 && !ends->helper_has_read) {
        g_usleep(100);
    }
    const size_t taken = ends->room > 0 ? smaller(bytes, ends->room - ends->output.size) : bytes;
    append(&ends->output, (blob){(uint8_t *)data, taken, 0});
    const bool failed = taken < bytes;
    ends->write_failed = failed;
    ends->writers--;
    return failed;
}

static outcome pump_stream(hf_stream *stream, plumbing ends)
{
    ends.owner = this_thread();
    ends.rng = (dice){ends.input.size};
    outcome result = {.status = hf_pump(stream, read_some, write_all, &ends)};
    result.output = ends.output;
    result.consumed = stream->total_in;
    snprintf(result.message, sizeof result.message, "%s", stream->msg ? stream->msg : "");
    REQUIRE((stream->msg != NULL) == (result.status < 0));
    REQUIRE(stream->total_out == ends.output.size || ends.write_failed);

    /* The end and errors both stick. */
    const size_t read_bytes = ends.read_bytes;
    REQUIRE(hf_pump(stream, read_some, write_all, &ends) == result.status);
    REQUIRE(ends.read_bytes == read_bytes && ends.output.size == result.output.size);
    return result;
}

/* The ledger sees that only the caller allocates. */
static outcome pump(starter *init, hf_options options, plumbing ends)
{
    SCOPED(ledger) books = {.fence = FENCE_AFTER};
    options.allocator = allocator_of(&books);
    hf_stream stream = HF_STREAM_INIT;
    assert_status(init(&stream, &options), HF_OK);
    const outcome result = pump_stream(&stream, ends);
    hf_end(&stream);
    return result;
}

static void assert_always(starter *init, hf_options options, plumbing ends, hf_status status,
                          blob output, const char *message)
{
    for (options.threads = 1; options.threads <= 3; options.threads++) {
        ends.choppy = options.threads != 2;
        SCOPED(outcome) result = pump(init, options, ends);
        assert_status(result.status, status);
        assert_bytes(result.output, output);
        g_assert_cmpstr(result.message, ==, message);
    }
}

static void assert_decodes_as_the_loop(blob file)
{
    const hf_options options = {.flags = HF_CONCATENATED};
    SCOPED(outcome) plain = run_decompressor(file, &options, AT_ONCE);
    assert_always(hf_decompress_init, options, (plumbing){.input = file}, plain.status,
                  plain.output, plain.message);
}

static void test_same_bytes(void)
{
    static const hf_options cases[] = {
        {.level = 1},
        {.block_size = HF_BLOCK_SIZE_MIN, .level = 1},
        {.block_size = 100000, .planes = 3},
        {.block_size = MIB},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        SCOPED(blob) coded = compressed(large, &cases[i]);
        assert_always(hf_compress_init, cases[i], (plumbing){.input = large}, HF_STREAM_END, coded,
                      "");
        assert_decodes_as_the_loop(coded);
    }
    SCOPED(blob) empty = compressed((blob){0}, NULL);
    assert_always(hf_compress_init, cases[0], (plumbing){0}, HF_STREAM_END, empty, "");
    assert_decodes_as_the_loop(empty);
    assert_decodes_as_the_loop((blob){0});
}

static void test_same_flushes(void)
{
    const pacing pace = {.flushes = 5, .flush_at = {1, MIB + 1, 2 * MIB, 2 * MIB, 2 * MIB + 9}};
    SCOPED(outcome) plain = run_compressor(large, NULL, pace);
    const plumbing ends = {.input = large, .flushes = pace.flushes, .flush_at = pace.flush_at};
    assert_always(hf_compress_init, (hf_options){0}, ends, HF_STREAM_END, plain.output, "");
}

/* Blocks grow past what the threads have room for. */
static void test_concatenated_legal_streams(void)
{
    dice rng = {2};
    SCOPED(builder) file = {0};
    while (file.content.size < 3 * MIB) {
        add_random_stream(&file, &rng, 10 * KIB + file.content.size / 2);
        extend(&file.stream, roll(&rng, 0, 1));
    }
    assert_decodes_as_the_loop(file.stream);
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
        assert_decodes_as_the_loop(slice(stream, 0, at));
        stream.data[at] ^= 0x80;
        assert_decodes_as_the_loop(stream);
    }
}

/* The next stream's header starts in one job, and ends in one that is dropped. */
static void test_restart_across_jobs(void)
{
    SCOPED(blob) stream = compressed(large, NULL);
    SCOPED(survey) seen = inspect(stream, HF_INSPECT_SIZES, AT_ONCE);
    const size_t end = (size_t)seen.blocks[seen.count - 2].info.offset;
    SCOPED(blob) file = copy_of(slice(stream, 0, end - 2));
    append(&file, stream);
    SCOPED(outcome) plain = run_decompressor(file, NULL, AT_ONCE);
    g_assert_true(g_str_has_prefix(plain.message, "stream cut short"));
    assert_always(hf_decompress_init, (hf_options){0}, (plumbing){.input = file, .pause_at = end},
                  HF_DATA_ERROR, plain.output, plain.message);
}

static void test_read_and_write_errors(void)
{
    const hf_options options = {.level = 1};
    const size_t whole = 7 * HF_BLOCK_SIZE_DEFAULT;
    SCOPED(blob) coded = compressed(slice(large, 0, whole), &options);
    const blob blocks = slice(coded, 0, coded.size - END_SIZE);

    plumbing ends = {.input = slice(large, 0, whole + 99), .fails_at_end = true};
    assert_always(hf_compress_init, options, ends, HF_READ_ERROR, blocks, "read error");
    ends.room = blocks.size - 1;
    assert_always(hf_compress_init, options, ends, HF_WRITE_ERROR, slice(blocks, 0, ends.room),
                  "write error");

    ends = (plumbing){.input = blocks, .fails_at_end = true};
    assert_always(hf_decompress_init, options, ends, HF_READ_ERROR, slice(large, 0, whole),
                  "read error");
    ends.room = whole - 1;
    assert_always(hf_decompress_init, options, ends, HF_WRITE_ERROR, slice(large, 0, ends.room),
                  "write error");
    blocks.data[blocks.size - 1] ^= 1;
    SCOPED(outcome) plain = run_decompressor(blocks, NULL, AT_ONCE);
    assert_always(hf_decompress_init, options, ends, HF_DATA_ERROR, plain.output, plain.message);

    ends = (plumbing){.fails_at_end = true};
    assert_always(hf_compress_init, options, ends, HF_READ_ERROR, (blob){0}, "read error");
}

static hf_status start_range(hf_stream *stream, const hf_options *options)
{
    return hf_range_init(stream, options, 0, UINT64_MAX);
}

/* The decoder reads on, in case another stream starts in the block's last bytes. */
static void test_damage_just_before_a_read_error(void)
{
    SCOPED(blob) coded = compressed(slice(large, 0, 2 * MIB), NULL);
    const plumbing ends = {.input = slice(coded, 0, coded.size - END_SIZE), .fails_at_end = true};
    for (size_t bytes = 1; bytes <= HF_MAGIC_BYTES; bytes++) {
        memcpy(coded.data + ends.input.size - bytes, HF_MAGIC, bytes);
        SCOPED(outcome) plain = run_decompressor(ends.input, NULL, AT_ONCE);
        for (int turn = 0; turn < 2; turn++) {
            assert_always(turn ? start_range : hf_decompress_init, (hf_options){0}, ends,
                          HF_DATA_ERROR, plain.output, plain.message);
        }
    }
}

/* At level 1, each chunk is one block. */
static void require_blocks_written(const plumbing *ends, bool compressing)
{
    const survey *seen = ends->context;
    size_t decoded = 0;
    for (size_t i = 0; i + 2 < seen->count; i++) {
        const hf_block_info *block = &seen->blocks[i].info;
        const size_t coded = (size_t)block->offset + block->coded_bytes;
        decoded += block->decoded_bytes;
        REQUIRE(ends->read_bytes < (compressing ? decoded : coded) ||
                ends->output.size >= (compressing ? coded : decoded));
    }
}

static void require_coded_written(const plumbing *ends)
{
    require_blocks_written(ends, true);
}

static void require_decoded_written(const plumbing *ends)
{
    require_blocks_written(ends, false);
}

static void test_nothing_is_held_while_waiting(void)
{
    const hf_options options = {.level = 1, .block_size = 30000};
    SCOPED(blob) coded = compressed(large, &options);
    SCOPED(survey) seen = inspect(coded, HF_INSPECT_SIZES, AT_ONCE);
    plumbing ends = {.input = large, .on_wait = require_coded_written, .context = &seen};
    assert_always(hf_compress_init, options, ends, HF_STREAM_END, coded, "");
    ends = (plumbing){.input = coded, .on_wait = require_decoded_written, .context = &seen};
    assert_always(hf_decompress_init, options, ends, HF_STREAM_END, large, "");
}

static void test_helpers_read_while_a_write_waits(void)
{
    SCOPED(blob) noise = make_sample(2, SAMPLE_NOISE, 9 * MIB);
    for (size_t size = HF_BLOCK_SIZE_DEFAULT; size <= HF_BLOCK_SIZE_MAX; size *= 16) {
        const hf_options options = {.level = 1, .threads = 2, .block_size = size};
        plumbing ends = {.input = noise, .must_overlap = true};
        SCOPED(outcome) coded = pump(hf_compress_init, options, ends);
        ends.input = coded.output;
        SCOPED(outcome) decoded = pump(hf_decompress_init, options, ends);
        assert_bytes(decoded.output, noise);
    }
}

static void test_no_threads_for_small_input(void)
{
    const thread_watch *watch = watch_threads();
    const hf_options options = {.threads = 8};
    SCOPED(outcome)
    coded = pump(hf_compress_init, options, (plumbing){.input = slice(large, 0, MIB)});
    SCOPED(outcome) decoded = pump(hf_decompress_init, options, (plumbing){.input = coded.output});
    assert_bytes(decoded.output, slice(large, 0, MIB));
    g_assert_cmpuint(watch->start_requests, ==, 0);
}

static void test_input_before_and_after(void)
{
    const hf_options options = {.threads = 2};
    SCOPED(blob) coded = compressed(large, NULL);
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_compress_init(&stream, &options), HF_OK);
    assert_status(hf_compress(&stream, HF_NO_FLUSH), HF_BUF_ERROR); /* Its header now waits. */
    SCOPED(outcome) after_a_call = pump_stream(&stream, (plumbing){.input = large});
    assert_bytes(after_a_call.output, coded);

    assert_status(hf_reset(&stream), HF_OK);
    aim(&stream, slice(large, 0, MIB + 77), (blob){0});
    SCOPED(outcome)
    made = pump_stream(&stream, (plumbing){.input = slice(large, MIB + 77, large.size)});
    hf_end(&stream);
    assert_bytes(made.output, coded);

    SCOPED(blob) next = compressed(text_blob("next"), NULL);
    append(&coded, next);
    assert_status(hf_decompress_init(&stream, &options), HF_OK);
    aim(&stream, slice(coded, 0, 99), (blob){0});
    SCOPED(outcome) first = pump_stream(&stream, (plumbing){.input = slice(coded, 99, coded.size)});
    assert_bytes(first.output, large);
    g_assert_cmpuint(first.consumed, ==, made.output.size);
    g_assert_true(starts_with(next, (blob){(uint8_t *)stream.next_in, stream.avail_in, 0}));

    assert_status(hf_reset(&stream), HF_OK);
    SCOPED(outcome)
    second = pump_stream(&stream, (plumbing){.input = slice(next, stream.avail_in, next.size)});
    hf_end(&stream);
    assert_bytes(second.output, text_blob("next"));
}

static ptrdiff_t read_too_much(void *opaque, void *buffer, size_t room, int may_wait)
{
    (void)opaque;
    (void)buffer;
    (void)may_wait;
    return (ptrdiff_t)room + 1;
}

static void test_misuse(void)
{
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_pump(NULL, read_some, write_all, NULL), HF_USAGE_ERROR);
    assert_status(hf_pump(&stream, read_some, write_all, NULL), HF_USAGE_ERROR);
    assert_status(hf_compress_init(&stream, NULL), HF_OK);
    assert_status(hf_pump(&stream, NULL, write_all, NULL), HF_USAGE_ERROR);
    assert_status(hf_reset(&stream), HF_OK);
    assert_status(hf_pump(&stream, read_some, NULL, NULL), HF_USAGE_ERROR);
    assert_status(hf_reset(&stream), HF_OK);
    assert_status(hf_pump(&stream, read_too_much, write_all, NULL), HF_READ_ERROR);
    assert_status(hf_reset(&stream), HF_OK);

    uint8_t room[1];
    aim(&stream, text_blob("last"), (blob){room, sizeof room, 0});
    assert_status(hf_compress(&stream, HF_FINISH), HF_OK);
    assert_status(hf_pump(&stream, read_some, write_all, NULL), HF_USAGE_ERROR);
    hf_end(&stream);
}

static ptrdiff_t note_buffer(void *opaque, void *buffer, size_t room, int may_wait)
{
    (void)room, (void)may_wait;
    *(void **)opaque = buffer;
    return 0;
}

static int write_nowhere(void *opaque, const void *data, size_t bytes)
{
    (void)opaque, (void)data, (void)bytes;
    return 0;
}

/* Some CPUs copy slowly to a place just after the start of a page. */
static void test_reads_start_a_cache_line(void)
{
    hf_stream stream = {0};
    void *buffer = NULL;
    g_assert_cmpint(hf_compress_init(&stream, NULL), ==, HF_OK);
    g_assert_cmpint(hf_pump(&stream, note_buffer, write_nowhere, &buffer), ==, HF_STREAM_END);
    g_assert_true(buffer != NULL && (uintptr_t)buffer % 64 == 0);
    hf_end(&stream);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    large = make_sample(1, SAMPLE_MIXED, 5 * MIB / 2 + 12345);
    g_test_add_func("/pump/same-bytes", test_same_bytes);
    g_test_add_func("/pump/same-flushes", test_same_flushes);
    g_test_add_func("/pump/concatenated-legal-streams", test_concatenated_legal_streams);
    g_test_add_func("/pump/same-errors", test_same_errors);
    g_test_add_func("/pump/restart-across-jobs", test_restart_across_jobs);
    g_test_add_func("/pump/read-and-write-errors", test_read_and_write_errors);
    g_test_add_func("/pump/damage-just-before-a-read-error", test_damage_just_before_a_read_error);
    g_test_add_func("/pump/nothing-is-held-while-waiting", test_nothing_is_held_while_waiting);
    g_test_add_func("/pump/helpers-read-while-a-write-waits",
                    test_helpers_read_while_a_write_waits);
    g_test_add_func("/pump/no-threads-for-small-input", test_no_threads_for_small_input);
    g_test_add_func("/pump/input-before-and-after", test_input_before_and_after);
    g_test_add_func("/pump/reads-start-a-cache-line", test_reads_start_a_cache_line);
    g_test_add_func("/pump/misuse", test_misuse);
    return g_test_run();
}
