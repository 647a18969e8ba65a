#include "flow/coding.h"

#include "flow/cursor.h"
#include "report/foreign.h"
#include "report/loss.h"
#include "report/message.h"
#include "system/descriptor.h"

#include <inttypes.h>
#include <string.h>

enum {
    /* How long a read waits while other threads work, and so how late their error may be told. */
    BRIEF_WAIT_MS = 10,
    HEAD_BYTES = 64 * 1024
};

typedef struct coding {
    endpoints *io;
    hf_stream stream;
    int flush_timeout_ms; /* 0 for none. */
    int64_t flush_due_ms; /* Set by the oldest byte that has not been flushed. */
    bool can_seek;
    cursor cursor;
} coding;

static coding start_coding(endpoints *io)
{
    return (coding){.io = io, .stream = HF_STREAM_INIT, .flush_due_ms = NEVER};
}

static ptrdiff_t ask_for_flush(coding *p)
{
    p->flush_due_ms = NEVER;
    return HF_READ_FLUSH;
}

static ptrdiff_t read_input(void *opaque, void *buffer, size_t room, int may_wait)
{
    coding *p = opaque;
    if (!may_wait && endpoints_set_the_pace(p->io)) {
        return HF_READ_LATER; /* Another thread is at work, and one is enough. */
    }
    const bool brief = !may_wait && !S_ISREG(p->io->in->status.st_mode);
    const int64_t later_ms = brief ? clock_ms() + BRIEF_WAIT_MS : NEVER;
    const int64_t deadline_ms = later_ms < p->flush_due_ms ? later_ms : p->flush_due_ms;
    size_t count = 0;
    if (p->io->read_errno != 0 || !endpoints_try_read(p->io, buffer, room, deadline_ms, &count)) {
        /* What came before the failure is written first. */
        return p->flush_due_ms == NEVER ? HF_READ_FAILED : ask_for_flush(p);
    }
    if (count > 0 || p->io->at_end) {
        if (p->flush_timeout_ms > 0 && p->flush_due_ms == NEVER) {
            p->flush_due_ms = clock_ms() + p->flush_timeout_ms;
        }
        return (ptrdiff_t)count;
    }
    return deadline_ms < p->flush_due_ms ? HF_READ_LATER : ask_for_flush(p);
}

static ptrdiff_t read_at_cursor(void *opaque, void *buffer, size_t room, int may_wait)
{
    (void)may_wait;
    coding *p = opaque;
    const ssize_t count = cursor_read(&p->cursor, buffer, room);
    return count < 0 ? HF_READ_FAILED : count;
}

static int write_output(void *opaque, const void *data, size_t bytes)
{
    const coding *p = opaque;
    return endpoints_try_write(p->io, data, bytes) ? 0 : -1;
}

/* Takes the result of initialising the stream. */
static hf_status pump(coding *p, hf_stream *stream, hf_status status)
{
    while (status == HF_OK) {
        status = hf_pump(stream, p->can_seek ? read_at_cursor : read_input, write_output, p);
        if (status == HF_SEEK_NEEDED) {
            cursor_seek(&p->cursor, stream->total_in);
            status = HF_OK;
        }
    }
    cursor_end(&p->cursor);
    return status;
}

/* Tells the user what came of pump(). */
static void report_outcome(const coding *p, const hf_stream *stream, hf_status status)
{
    const options *opts = p->io->meter.opts;
    if (stream->gap_bytes > 0 && (opts->action == ACTION_TEST || opts->salvage)) {
        warning(p->io->in->place.path,
                "%" PRIu64 " zero bytes stand between streams, from byte %" PRIu64
                ": padding, or streams that were lost",
                stream->gap_bytes, stream->gap_offset);
    }
    if (status != HF_STREAM_END) {
        endpoints_fail(p->io, stream, status);
    }
}

static hf_status run(coding *p, hf_stream *stream, hf_status status)
{
    status = pump(p, stream, status);
    report_outcome(p, stream, status);
    return status;
}

/* As run(), on the coding's own stream, which it ends. */
static hf_status run_stream(coding *p, hf_status status)
{
    status = run(p, &p->stream, status);
    hf_end(&p->stream);
    return status;
}

/*
 * For plain coding, of which a run of the program does only one kind. Small files take less time
 * than a stream's memory does to get and give back, so one stream serves them all.
 */
static bool run_lasting_stream(coding *p, hf_status (*init)(hf_stream *, const hf_options *))
{
    static hf_stream stream = HF_STREAM_INIT;
    static int threads;
    const hf_options codec = endpoints_codec(p->io, p->io->meter.opts);
    if (codec.threads != threads) {
        hf_end(&stream);
        threads = codec.threads;
    }
    const hf_status status = stream.state != NULL ? hf_reset(&stream) : init(&stream, &codec);
    stream.next_in = p->stream.next_in;
    stream.avail_in = p->stream.avail_in;
    return run(p, &stream, status) == HF_STREAM_END;
}

bool coding_compress(endpoints *io, const options *opts)
{
    coding p = start_coding(io);
    p.flush_timeout_ms = opts->flush_timeout_ms;
    return run_lasting_stream(&p, hf_compress_init);
}

/* ---- Decoding ---------------------------------------------------------- */

/* Enough of the input to tell its format, or all there is. */
typedef struct input_head {
    uint8_t data[HEAD_BYTES];
    size_t bytes;
} input_head;

static bool read_head(endpoints *io, input_head *head)
{
    for (head->bytes = 0; head->bytes < HF_MAGIC_BYTES && !io->at_end;) {
        size_t count = 0;
        if (!endpoints_read(io, head->data + head->bytes, sizeof head->data - head->bytes, NEVER,
                            &count)) {
            return false;
        }
        head->bytes += count;
    }
    return true;
}

static bool copy_all(endpoints *io, input_head *head)
{
    while (endpoints_write(io, head->data, head->bytes)) {
        if (io->at_end) {
            return true;
        }
        if (!endpoints_read(io, head->data, sizeof head->data, NEVER, &head->bytes)) {
            return false;
        }
    }
    return false;
}

/* Gives the head to the stream, unless it shows another compressor's format. */
static bool accept_head(coding *p, const input_head *head)
{
    const char *format = foreign_format(head->data, head->bytes);
    p->stream.next_in = head->data;
    p->stream.avail_in = head->bytes;
    return format == NULL ||
           fail(p->io->in->place.path, "not in hfilter format: this looks like %s data", format);
}

bool coding_decompress(endpoints *io, const options *opts)
{
    input_head head;
    if (!read_head(io, &head)) {
        return false;
    }
    const bool ours =
        head.bytes >= HF_MAGIC_BYTES && memcmp(head.data, HF_MAGIC, HF_MAGIC_BYTES) == 0;
    if (!ours && opts->force && io->out->kind == OUTPUT_STANDARD) {
        return copy_all(io, &head);
    }
    coding p = start_coding(io);
    return accept_head(&p, &head) && run_lasting_stream(&p, hf_decompress_init);
}

/* Returns the library's options, which tell it whether it may ask for seeks. */
static hf_options offer_seeks(coding *p, const options *opts)
{
    hf_options codec = opts->codec;
    p->can_seek = cursor_start(&p->cursor, p->io, opts->salvage);
    codec.flags |= p->can_seek ? HF_SEEKABLE : 0;
    return codec;
}

static void add_size(void *opaque, const hf_block_info *block)
{
    *(uint64_t *)opaque += block->decoded_bytes;
}

/*
 * A file that is cut short, such as a log that is still being written, has no end to count back
 * from. Its range counts from the last whole block, and then the cut is reported.
 */
static bool take_tail(coding *p, const hf_options *codec, uint64_t distance, uint64_t length)
{
    uint64_t size = 0;
    hf_stream survey = p->stream;
    const hf_status ending =
        pump(p, &survey, hf_inspect_init(&survey, codec, HF_INSPECT_SIZES, add_size, &size));
    bool ok = true;
    if (ending == HF_STREAM_END || ending == HF_TRUNCATED_ERROR) {
        p->stream.avail_in = 0;
        cursor_seek(&p->cursor, 0);
        const uint64_t tail = distance < size ? distance : size;
        const uint64_t wanted = length < tail ? length : tail;
        ok = run_stream(p, hf_range_init(&p->stream, codec, size - tail, wanted)) == HF_STREAM_END;
    }
    ok = ok && (ending == HF_STREAM_END || endpoints_fail(p->io, &survey, ending));
    hf_end(&survey);
    return ok;
}

bool coding_take_range(endpoints *io, const options *opts)
{
    input_head head;
    coding p = start_coding(io);
    const hf_options codec = offer_seeks(&p, opts);
    const uint64_t offset = opts->range_offset;
    const uint64_t length = opts->range_length;
    if (opts->range_is_from_end && !p.can_seek) {
        return fail(io->in->place.path, "a range from the end needs a file: this input cannot be "
                                        "read twice; use huffcat | tail -c");
    }
    if (!read_head(io, &head) || !accept_head(&p, &head)) {
        return false;
    }
    if (opts->range_is_from_end) {
        return take_tail(&p, &codec, offset, length);
    }
    return run_stream(&p, hf_range_init(&p.stream, &codec, offset, length)) == HF_STREAM_END;
}

bool coding_salvage(endpoints *io, const options *opts)
{
    coding p = start_coding(io);
    const hf_options codec = offer_seeks(&p, opts);
    loss_log log = {.path = io->in->place.path, .shows_all = opts->verbosity == VERBOSITY_VERBOSE};
    const hf_status status =
        pump(&p, &p.stream, hf_salvage_init(&p.stream, &codec, loss_report, &log));
    loss_report_rest(&log);
    report_outcome(&p, &p.stream, status);
    hf_end(&p.stream);
    /* The zeros that stand in for a bad sector may have passed for padding. */
    io->is_salvaged = status == HF_DATA_ERROR || (status == HF_STREAM_END && p.cursor.bad_end > 0);
    return status == HF_STREAM_END && !io->is_salvaged;
}

bool coding_inspect(endpoints *io, const options *opts, hf_inspect_depth depth,
                    hf_block_visitor *visit, void *opaque)
{
    input_head head;
    coding p = start_coding(io);
    const hf_options codec = offer_seeks(&p, opts);
    return read_head(io, &head) && accept_head(&p, &head) &&
           run_stream(&p, hf_inspect_init(&p.stream, &codec, depth, visit, opaque)) ==
               HF_STREAM_END;
}
