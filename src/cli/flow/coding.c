#include "flow/coding.h"

#include "report/foreign.h"
#include "report/message.h"
#include "system/descriptor.h"
#include "system/extras.h"

#include <stdlib.h>
#include <string.h>

enum {
    BUFFER_BYTES = 1 << 19, /* Input and output together stay in a second-level cache. */
    BUFFER_ALIGNMENT = 64,  /* A cache line, and the widest vector. */
    PIPE_BYTES = 1 << 20    /* The most that Linux grants an ordinary user by default. */
};

typedef struct coding {
    endpoints *io;
    hf_stream stream;
    uint8_t *in;
    size_t in_room;
    uint8_t *out;
    size_t out_room;
} coding;

/* ---- Buffers ----------------------------------------------------------- */

/* Whole blocks, which the library codes in place, and at least one for each thread. */
static size_t batch_bytes(size_t block_size, int threads)
{
    const size_t blocks = BUFFER_BYTES / block_size;
    return block_size * (blocks > (size_t)threads ? blocks : (size_t)threads);
}

static size_t aligned(size_t bytes)
{
    return (bytes + BUFFER_ALIGNMENT - 1) / BUFFER_ALIGNMENT * BUFFER_ALIGNMENT;
}

/* Takes the result of initialising the stream. Call release() whether or not this succeeds. */
static bool prepare(coding *p, hf_status init_status, size_t in_room, size_t out_room)
{
    if (init_status != HF_OK) {
        endpoints_fail(p->io, &p->stream, init_status);
        return false;
    }
    p->in = aligned_alloc(BUFFER_ALIGNMENT, aligned(in_room) + aligned(out_room));
    if (p->in == NULL) {
        endpoints_fail(p->io, NULL, HF_MEM_ERROR);
        return false;
    }
    p->in_room = in_room;
    p->out = p->in + aligned(in_room);
    p->out_room = out_room;
    /* The usual 64 KiB costs several context switches a block. */
    extras_enlarge_pipe(p->io->in->fd, PIPE_BYTES);
    extras_enlarge_pipe(p->io->out->fd, PIPE_BYTES);
    return true;
}

static void release(coding *p)
{
    hf_end(&p->stream);
    free(p->in);
}

/* Gives `bytes` to hf_compress() or hf_decompress(), and writes out all that they lead to. */
static bool push(coding *p, hf_status (*code)(hf_stream *, hf_flush), const uint8_t *data,
                 size_t bytes, hf_flush flush)
{
    hf_stream *stream = &p->stream;
    stream->next_in = data;
    stream->avail_in = bytes;
    for (;;) {
        stream->next_out = p->out;
        stream->avail_out = p->out_room;
        const hf_status status = code(stream, flush);

        /* Good blocks go out even if the same call went on to meet a bad one. */
        if (!endpoints_write(p->io, p->out, p->out_room - stream->avail_out)) {
            return false;
        }
        const bool drained = stream->avail_in == 0 && stream->avail_out > 0;
        if (status == HF_STREAM_END || (status >= HF_OK && drained && flush != HF_FINISH)) {
            return true;
        }
        if (status != HF_OK) {
            return endpoints_fail(p->io, stream, status);
        }
    }
}

/* ---- Compressing ------------------------------------------------------- */

/*
 * in[start, end) has been read but not coded. `start` and `in_room` are multiples of the block
 * size, so a part block always has room to be completed where it lies.
 */
static bool compress_all(coding *p, size_t block_size, int flush_timeout_ms)
{
    size_t start = 0;
    size_t end = 0;
    int64_t flush_due_ms = NEVER; /* Set by the oldest byte that has not been flushed. */
    for (;;) {
        size_t count = 0;
        if (!endpoints_read(p->io, p->in + end, p->in_room - end, flush_due_ms, &count)) {
            return false;
        }
        end += count;
        if (p->io->at_end) {
            return push(p, hf_compress, p->in + start, end - start, HF_FINISH);
        }

        size_t bytes = end - start;
        hf_flush flush = HF_NO_FLUSH;
        if (count == 0) {
            flush = HF_SYNC_FLUSH;
            flush_due_ms = NEVER;
        } else {
            bytes -= bytes % block_size;
            if (flush_timeout_ms > 0 && flush_due_ms == NEVER) {
                flush_due_ms = clock_ms() + flush_timeout_ms;
            }
        }
        if ((bytes > 0 || flush != HF_NO_FLUSH) &&
            !push(p, hf_compress, p->in + start, bytes, flush)) {
            return false;
        }
        start += bytes;
        if (start == end) {
            start = end = 0;
        }
    }
}

bool coding_compress(endpoints *io, const options *opts)
{
    const hf_options *codec = &opts->codec;
    const size_t in_room = batch_bytes(codec->block_size, codec->threads);
    coding p = {.io = io, .stream = HF_STREAM_INIT};
    const hf_status status = hf_compress_init(&p.stream, codec);
    const bool ok = prepare(&p, status, in_room, hf_compress_bound(in_room, codec)) &&
                    compress_all(&p, codec->block_size, opts->flush_timeout_ms);
    release(&p);
    return ok;
}

/* ---- Decoding ---------------------------------------------------------- */

/* Reads enough to tell the format, or all there is. */
static bool read_head(coding *p, size_t *bytes)
{
    for (*bytes = 0; *bytes < HF_MAGIC_BYTES && !p->io->at_end;) {
        size_t count = 0;
        if (!endpoints_read(p->io, p->in + *bytes, p->in_room - *bytes, NEVER, &count)) {
            return false;
        }
        *bytes += count;
    }
    return true;
}

static bool decode_all(coding *p, bool copy_other_data)
{
    size_t bytes = 0;
    if (!read_head(p, &bytes)) {
        return false;
    }
    const bool ours = bytes >= HF_MAGIC_BYTES && memcmp(p->in, HF_MAGIC, HF_MAGIC_BYTES) == 0;
    const bool copy = !ours && copy_other_data;
    const char *format = foreign_format(p->in, bytes);
    if (format != NULL && !copy) {
        return fail(p->io->in->place.path, "not in hfilter format: this looks like %s data",
                    format);
    }
    for (;;) {
        const hf_flush flush = p->io->at_end ? HF_FINISH : HF_NO_FLUSH;
        const bool ok = copy ? endpoints_write(p->io, p->in, bytes)
                             : push(p, hf_decompress, p->in, bytes, flush);
        if (!ok || flush == HF_FINISH) {
            return ok;
        }
        if (!endpoints_read(p->io, p->in, p->in_room, NEVER, &bytes)) {
            return false;
        }
    }
}

static bool decode(coding *p, hf_status init_status, int threads, bool copy_other_data)
{
    const size_t room = batch_bytes(HF_BLOCK_SIZE_DEFAULT, threads);
    const bool ok = prepare(p, init_status, room, room) && decode_all(p, copy_other_data);
    release(p);
    return ok;
}

bool coding_decompress(endpoints *io, const options *opts)
{
    coding p = {.io = io, .stream = HF_STREAM_INIT};
    const hf_status status = hf_decompress_init(&p.stream, &opts->codec);
    return decode(&p, status, opts->codec.threads, opts->force && io->out->kind == OUTPUT_STANDARD);
}

bool coding_inspect(endpoints *io, const options *opts, hf_inspect_depth depth,
                    hf_block_visitor *visit, void *opaque)
{
    coding p = {.io = io, .stream = HF_STREAM_INIT};
    const hf_status status = hf_inspect_init(&p.stream, &opts->codec, depth, visit, opaque);
    return decode(&p, status, 1, false);
}
