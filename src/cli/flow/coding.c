#include "flow/coding.h"

#include "flow/cursor.h"
#include "report/foreign.h"
#include "report/loss.h"
#include "report/message.h"
#include "system/descriptor.h"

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
    if (!endpoints_try_read(p->io, buffer, room, deadline_ms, &count)) {
        return HF_READ_FAILED;
    }
    if (count > 0 || p->io->at_end) {
        if (p->flush_timeout_ms > 0 && p->flush_due_ms == NEVER) {
            p->flush_due_ms = clock_ms() + p->flush_timeout_ms;
        }
        return (ptrdiff_t)count;
    }
    if (deadline_ms < p->flush_due_ms) {
        return HF_READ_LATER;
    }
    p->flush_due_ms = NEVER;
    return HF_READ_FLUSH;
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

/* Takes the result of initialising the stream, and ends it. */
static hf_status run_stream(coding *p, hf_status status)
{
    while (status == HF_OK) {
        status = hf_pump(&p->stream, p->can_seek ? read_at_cursor : read_input, write_output, p);
        if (status == HF_SEEK_NEEDED) {
            cursor_seek(&p->cursor, p->stream.total_in);
            status = HF_OK;
        }
    }
    if (status != HF_STREAM_END) {
        endpoints_fail(p->io, &p->stream, status);
    }
    hf_end(&p->stream);
    return status;
}

static bool pump(coding *p, hf_status status)
{
    return run_stream(p, status) == HF_STREAM_END;
}

bool coding_compress(endpoints *io, const options *opts)
{
    coding p = start_coding(io);
    p.flush_timeout_ms = opts->flush_timeout_ms;
    const hf_options codec = endpoints_codec(io, opts);
    return pump(&p, hf_compress_init(&p.stream, &codec));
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
    const hf_options codec = endpoints_codec(io, opts);
    return accept_head(&p, &head) && pump(&p, hf_decompress_init(&p.stream, &codec));
}

/* Returns the library's options, which tell it whether it may ask for seeks. */
static hf_options offer_seeks(coding *p, const options *opts)
{
    hf_options codec = opts->codec;
    p->can_seek = cursor_start(&p->cursor, p->io, opts->salvage);
    codec.flags |= p->can_seek ? HF_SEEKABLE : 0;
    return codec;
}

bool coding_take_range(endpoints *io, const options *opts)
{
    input_head head;
    coding p = start_coding(io);
    const hf_options codec = offer_seeks(&p, opts);
    return read_head(io, &head) && accept_head(&p, &head) &&
           pump(&p, hf_range_init(&p.stream, &codec, opts->range_offset, opts->range_length));
}

static void report_loss(void *opaque, const hf_loss *loss)
{
    const endpoints *io = opaque;
    loss_report(io->in->place.path, loss);
}

bool coding_salvage(endpoints *io, const options *opts)
{
    coding p = start_coding(io);
    const hf_options codec = offer_seeks(&p, opts);
    const hf_status status = run_stream(&p, hf_salvage_init(&p.stream, &codec, report_loss, io));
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
           pump(&p, hf_inspect_init(&p.stream, &codec, depth, visit, opaque));
}
