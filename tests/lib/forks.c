/* A child of fork() has a stream's memory but not its helpers. It can still use it, or end it. */
#include <sys/wait.h>
#include <unistd.h>

#include "harness.h"
#include "thread_watch.h"

enum { HANG_SECONDS = 120, STEP = 64 * 1024 };

static blob plain;
static blob coded;

typedef void child_work(hf_stream *stream);

static void in_a_child(child_work *work, hf_stream *stream)
{
    const pid_t child = fork();
    REQUIRE(child >= 0);
    if (child == 0) {
        alarm(HANG_SECONDS);
        work(stream);
        hf_end(stream);
        _exit(0);
    }
    int status = 0;
    REQUIRE(waitpid(child, &status, 0) == child);
    g_assert_cmpint(status, ==, 0);
}

static void do_nothing(hf_stream *stream)
{
    (void)stream;
}

static void finish(hf_stream *stream, coder *code, blob input, blob expected)
{
    stream->avail_in = input.size - (size_t)stream->total_in;
    assert_status(code(stream, HF_FINISH), HF_STREAM_END);
    assert_bytes(((blob){stream->next_out - stream->total_out, stream->total_out, 0}), expected);
}

static void pump_anew(hf_stream *stream, blob input, blob expected)
{
    assert_status(hf_reset(stream), HF_OK);
    SCOPED(outcome) result = drive_pump(stream, input, 0);
    assert_status(result.status, HF_STREAM_END);
    assert_bytes(result.output, expected);
}

static void finish_compressing(hf_stream *stream)
{
    finish(stream, hf_compress, plain, coded);
}

static void compress_anew(hf_stream *stream)
{
    pump_anew(stream, plain, coded);
}

static void finish_decompressing(hf_stream *stream)
{
    finish(stream, hf_decompress, coded, plain);
}

static void decompress_anew(hf_stream *stream)
{
    pump_anew(stream, coded, plain);
}

/* Each fork comes just after a job was handed over, so it finds the helpers in any state. */
static void test_compressor(void)
{
    static child_work *const works[] = {do_nothing, finish_compressing, compress_anew};
    SCOPED(blob) room = make_room(2 * plain.size);
    const thread_watch *watch = watch_threads();
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_compress_init(&stream, &(hf_options){.threads = 3}), HF_OK);
    aim(&stream, plain, room);
    for (size_t turn = 0; stream.total_in + STEP < plain.size;) {
        stream.avail_in = STEP;
        assert_status(hf_compress(&stream, HF_NO_FLUSH), HF_OK);
        if (watch->started > 0 && stream.total_in % HF_BLOCK_SIZE_DEFAULT == 0) {
            in_a_child(works[turn++ % COUNT_OF(works)], &stream);
        }
    }
    g_assert_cmpuint(watch->started, >, 0);
    finish_compressing(&stream);
    hf_end(&stream);
}

static void test_decompressor(void)
{
    SCOPED(blob) room = make_room(plain.size);
    const thread_watch *watch = watch_threads();
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_decompress_init(&stream, &(hf_options){.threads = 3}), HF_OK);
    aim(&stream, slice(coded, 0, coded.size * 2 / 3), room);
    assert_status(hf_decompress(&stream, HF_NO_FLUSH), HF_OK);
    g_assert_cmpuint(watch->started, >, 0);
    in_a_child(do_nothing, &stream);
    in_a_child(finish_decompressing, &stream);
    in_a_child(decompress_anew, &stream);
    finish_decompressing(&stream);
    hf_end(&stream);
}

static ptrdiff_t read_zeros(void *opaque, void *buffer, size_t room, int may_wait)
{
    (void)may_wait;
    const hf_stream *stream = opaque;
    const size_t count = stream->total_in < 3 * MIB ? room : 0;
    memset(buffer, 0, count);
    return (ptrdiff_t)count;
}

static int fork_and_end(void *opaque, const void *data, size_t bytes)
{
    (void)data;
    (void)bytes;
    in_a_child(do_nothing, opaque);
    return 0;
}

/* As when one thread forks while another is at work, and the child runs its destructors. */
static void test_in_the_middle_of_a_call(void)
{
    const thread_watch *watch = watch_threads();
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_compress_init(&stream, &(hf_options){.threads = 3}), HF_OK);
    assert_status(hf_pump(&stream, read_zeros, fork_and_end, &stream), HF_STREAM_END);
    g_assert_cmpuint(watch->started, >, 0);
    hf_end(&stream);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    plain = make_sample(1, SAMPLE_TEXT, 4 * MIB + 12345);
    coded = compressed(plain, NULL);
    g_test_add_func("/forks/compressor", test_compressor);
    g_test_add_func("/forks/decompressor", test_decompressor);
    g_test_add_func("/forks/in-the-middle-of-a-call", test_in_the_middle_of_a_call);
    return g_test_run();
}
