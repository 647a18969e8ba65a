#include "drive.h"

#include <stdio.h>
#include <string.h>

#include "dice.h"

void free_outcome(outcome *result)
{
    free_blob(&result->output);
}

static hf_status checked_call(hf_stream *stream, coder *code, hf_flush flush, blob *output)
{
    const hf_stream before = *stream;
    const hf_status status = code(stream, flush);

    REQUIRE(stream->avail_in <= before.avail_in && stream->avail_out <= before.avail_out);
    const size_t consumed = before.avail_in - stream->avail_in;
    const size_t produced = before.avail_out - stream->avail_out;
    if (status == HF_SEEK_NEEDED) {
        REQUIRE(stream->avail_in == 0);
    } else {
        REQUIRE(stream->next_in == before.next_in + consumed);
        REQUIRE(stream->total_in == before.total_in + consumed);
    }
    REQUIRE(stream->next_out == before.next_out + produced);
    REQUIRE(stream->total_out == before.total_out + produced);

    REQUIRE((stream->msg != NULL) == (status < 0));
    if (status == HF_OK || status == HF_BUF_ERROR) {
        REQUIRE((status == HF_OK) == (consumed > 0 || produced > 0));
        REQUIRE(stream->avail_out == 0 || (stream->avail_in == 0 && flush != HF_FINISH));
    }
    append(output, (blob){before.next_out, produced, 0});
    return status;
}

static size_t next_step(dice *rng, const pacing *pace, size_t step)
{
    return pace->seed != 0 ? roll_size(rng, 0, step) : step;
}

static void record_ending(outcome *result, const hf_stream *stream)
{
    result->consumed = stream->total_in;
    snprintf(result->message, sizeof result->message, "%s", stream->msg ? stream->msg : "");
}

outcome drive(hf_stream *stream, coder *code, blob input, pacing pace)
{
    const size_t plenty = (code == hf_compress ? 2 : 4) * input.size + 4 * KIB;
    const size_t in_step = pace.in_step > 0 ? smaller(pace.in_step, input.size) : input.size;
    const size_t out_step = pace.out_step > 0 ? pace.out_step : plenty;
    /* Every call reuses these, so the library is caught if it keeps a pointer into them. */
    SCOPED(yard) in_space = make_yard(in_step, pace.fence);
    SCOPED(yard) out_space = make_yard(out_step, pace.fence);

    outcome result = {.status = HF_OK};
    dice rng = {pace.seed};
    hf_flush flush = HF_NO_FLUSH;
    size_t flushes = 0;
    stream->avail_in = 0;
    while (result.status >= HF_OK && result.status != HF_STREAM_END) {
        flush = result.status == HF_SEEK_NEEDED ? HF_NO_FLUSH : flush;
        if (stream->avail_in == 0 && flush == HF_NO_FLUSH) {
            const size_t from = smaller((size_t)stream->total_in, input.size);
            const size_t stop = flushes < pace.flushes ? pace.flush_at[flushes] : input.size;
            const size_t to = smaller(stop, from + next_step(&rng, &pace, in_step));
            stream->next_in = place_copy(in_space, slice(input, from, to));
            stream->avail_in = to - from;
            /* A flush may come with the last of its input, or in a later call. */
            if (to == stop && next_step(&rng, &pace, 1) == 1) {
                flush = flushes < pace.flushes ? HF_SYNC_FLUSH : HF_FINISH;
            }
        }
        stream->avail_out = next_step(&rng, &pace, out_step);
        stream->next_out = place(out_space, stream->avail_out);
        result.status = checked_call(stream, code, flush, &result.output);
        if (flush == HF_SYNC_FLUSH && stream->avail_out > 0) {
            result.flushed[flushes++] = result.output.size;
            flush = HF_NO_FLUSH;
        }
    }
    record_ending(&result, stream);

    /* The end and errors both stick. */
    const size_t output_bytes = result.output.size;
    REQUIRE(checked_call(stream, code, flush, &result.output) == result.status);
    REQUIRE(stream->total_in == result.consumed && result.output.size == output_bytes);
    REQUIRE(stream->msg == NULL || strcmp(stream->msg, result.message) == 0);
    return result;
}

typedef struct blob_ends {
    blob input;
    size_t in_step;
    blob output;
} blob_ends;

static ptrdiff_t read_blob(void *opaque, void *buffer, size_t room, int may_wait)
{
    (void)may_wait;
    blob_ends *ends = opaque;
    const size_t count = smaller(smaller(room, ends->in_step), ends->input.size);
    if (count > 0) {
        memcpy(buffer, ends->input.data, count);
        ends->input = slice(ends->input, count, ends->input.size);
    }
    return (ptrdiff_t)count;
}

static int write_blob(void *opaque, const void *data, size_t bytes)
{
    append(&((blob_ends *)opaque)->output, (blob){(uint8_t *)data, bytes, 0});
    return 0;
}

outcome drive_pump(hf_stream *stream, blob input, size_t in_step)
{
    blob_ends ends = {input, in_step > 0 ? in_step : input.size, {0}};
    stream->avail_in = 0;
    outcome result = {.status = hf_pump(stream, read_blob, write_blob, &ends)};
    result.output = ends.output;
    record_ending(&result, stream);
    return result;
}

static outcome run(hf_status (*init)(hf_stream *, const hf_options *), coder *code, blob input,
                   const hf_options *options, pacing pace)
{
    hf_stream stream = HF_STREAM_INIT;
    outcome result = {.status = init(&stream, options)};
    if (result.status == HF_OK) {
        result = drive(&stream, code, input, pace);
        hf_end(&stream);
    } else {
        REQUIRE(stream.state == NULL);
        record_ending(&result, &stream);
    }
    return result;
}

outcome run_compressor(blob input, const hf_options *options, pacing pace)
{
    return run(hf_compress_init, hf_compress, input, options, pace);
}

outcome run_decompressor(blob input, const hf_options *options, pacing pace)
{
    return run(hf_decompress_init, hf_decompress, input, options, pace);
}

blob compressed(blob input, const hf_options *options)
{
    blob stream = {0};
    extend(&stream, hf_compress_bound(input.size, options));
    REQUIRE(hf_compress_buffer(stream.data, &stream.size, input.data, input.size, options) ==
            HF_OK);
    return stream;
}

bool same_outcome(const outcome *a, const outcome *b)
{
    return a->status == b->status && same_bytes(a->output, b->output) &&
           a->consumed == b->consumed && strcmp(a->message, b->message) == 0 &&
           memcmp(a->flushed, b->flushed, sizeof a->flushed) == 0;
}
