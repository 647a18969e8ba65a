#include "flow/endpoints.h"

#include "files/signals.h"
#include "report/message.h"
#include "system/descriptor.h"
#include "system/extras.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>

enum { USUAL_PIPE_BYTES = 64 * 1024 };

static pthread_mutex_t meter_lock = PTHREAD_MUTEX_INITIALIZER;

void endpoints_start(endpoints *io, const source *in, output *out, const options *opts)
{
    *io = (endpoints){.in = in, .out = out, .reader = holes_start(in), .last_bytes = -1};
    progress_start(&io->meter, in, out->is_terminal, opts);
}

/* Returns when the progress line is next due. */
static int64_t advance_meter(endpoints *io, size_t bytes_in, size_t bytes_out)
{
    pthread_mutex_lock(&meter_lock);
    io->meter.bytes_in += bytes_in;
    io->meter.bytes_out += bytes_out;
    progress_update(&io->meter);
    const int64_t due_ms = io->meter.due_ms;
    pthread_mutex_unlock(&meter_lock);
    return due_ms;
}

/* What already waits in a pipe is still taken: a slow output may have kept us from it. */
static ssize_t read_last_bytes(endpoints *io, uint8_t *buffer, size_t room)
{
    if (io->last_bytes < 0) {
        const int waiting = extras_unread_bytes(io->in->fd);
        io->last_bytes = waiting >= 0 ? waiting : USUAL_PIPE_BYTES;
    }
    if (io->last_bytes == 0 || !descriptor_has_input(io->in->fd)) {
        return 0;
    }
    const size_t most = room < (size_t)io->last_bytes ? room : (size_t)io->last_bytes;
    const ssize_t count = descriptor_read_some(io->in->fd, buffer, most);
    io->last_bytes -= count > 0 ? (int)count : 0;
    return count;
}

/* As read(), with EINTR if the deadline, a signal or the next progress line comes first. */
static ssize_t read_once(endpoints *io, uint8_t *buffer, size_t room, int64_t deadline_ms)
{
    if (signals_reading_is_over()) {
        return read_last_bytes(io, buffer, room);
    }
    const int64_t due_ms = advance_meter(io, 0, 0);
    const int64_t until_ms = due_ms < deadline_ms ? due_ms : deadline_ms;
    if (until_ms != NEVER && !descriptor_await_input(io->in->fd, until_ms)) {
        errno = EINTR;
        return -1;
    }
    return holes_read(&io->reader, buffer, room);
}

/* A terminal that is closed may fail a read before it sends its signal, or after. */
static bool terminal_is_closed(const endpoints *io)
{
    return io->out->is_capture && io->in->is_terminal &&
           (signals_stopping() || descriptor_has_hung_up(io->in->fd));
}

/* A capture that is cut off before it has begun spares the old file: it dies here, or fails. */
static bool may_end_input(const endpoints *io)
{
    if (io->meter.bytes_in > 0 || !io->out->replaces) {
        return true;
    }
    if (signals_stopping()) {
        signals_resume();
    }
    return !terminal_is_closed(io);
}

bool endpoints_try_read(endpoints *io, uint8_t *buffer, size_t room, int64_t deadline_ms,
                        size_t *count)
{
    *count = 0;
    ssize_t result = io->at_end ? 0 : read_once(io, buffer, room, deadline_ms);
    while (result < 0 && errno == EINTR) {
        if (clock_ms() >= deadline_ms) {
            return true;
        }
        result = read_once(io, buffer, room, deadline_ms);
    }
    const int error = errno;
    if (result < 0 && (error != EIO || !terminal_is_closed(io))) {
        io->read_errno = error;
        return false;
    }
    if (result <= 0 && !may_end_input(io)) {
        io->read_errno = EIO;
        return false;
    }
    *count = result > 0 ? (size_t)result : 0;
    io->at_end = *count == 0;
    gauge_count(&io->in_flow, io->in->fd, *count, room);
    advance_meter(io, *count, 0);
    return true;
}

bool endpoints_try_write(endpoints *io, const uint8_t *data, size_t bytes)
{
    gauge_count(&io->out_flow, io->out->fd, bytes, bytes);
    if (!output_write(io->out, data, bytes)) {
        io->write_errno = errno;
        return false;
    }
    advance_meter(io, 0, bytes);
    return true;
}

bool endpoints_read(endpoints *io, uint8_t *buffer, size_t room, int64_t deadline_ms, size_t *count)
{
    return endpoints_try_read(io, buffer, room, deadline_ms, count) ||
           endpoints_fail(io, NULL, HF_READ_ERROR);
}

bool endpoints_write(endpoints *io, const uint8_t *data, size_t bytes)
{
    return endpoints_try_write(io, data, bytes) || endpoints_fail(io, NULL, HF_WRITE_ERROR);
}

/*
 * On two CPUs, a second thread takes its time from the neighbours in the pipeline. That loses
 * if the work is light: between two pipes with AVX2, and beside even one with AVX-512.
 *
 * A terminal is left to the main thread. The library's block the signals by which job control
 * stops a background job, and would get an error or write regardless.
 */
hf_options endpoints_codec(const endpoints *io, const options *opts)
{
    hf_options codec = opts->codec;
    if (io->in->is_terminal || io->out->is_terminal) {
        codec.threads = 1;
    } else if (opts->threads_by_default && codec.threads == 2 &&
               (opts->decode || codec.level < 8)) {
        const int pipes = S_ISFIFO(io->in->status.st_mode) + S_ISFIFO(io->out->type);
        const char *kernels = hf_kernels_name();
        if ((pipes > 0 && strcmp(kernels, "avx512") == 0) ||
            (pipes > 1 && strcmp(kernels, "avx2") == 0)) {
            codec.threads = 1;
        }
    }
    return codec;
}

bool endpoints_set_the_pace(const endpoints *io)
{
    return gauge_level(&io->in_flow, io->in->fd) == LEVEL_LOW ||
           gauge_level(&io->out_flow, io->out->fd) == LEVEL_HIGH;
}

bool endpoints_fail(const endpoints *io, const hf_stream *stream, hf_status status)
{
    if (status == HF_READ_ERROR) {
        errno = io->read_errno;
        return fail_errno(io->in->place.path, "read error");
    }
    if (status == HF_WRITE_ERROR) {
        if (io->write_errno == EPIPE) {
            signals_resume();
            raise(SIGPIPE); /* It may have gone to one of the library's threads, which block it. */
        }
        errno = io->write_errno;
        return fail_write(io->out->path);
    }
    const bool detailed = stream != NULL && stream->msg != NULL;
    /* A damaged kind or size looks like a newer format, or like a cut. */
    const bool is_damage = status == HF_DATA_ERROR || status == HF_VERSION_ERROR ||
                           (status == HF_TRUNCATED_ERROR && io->meter.bytes_in > 0);
    return fail(io->in->place.path, "%s%s", detailed ? stream->msg : hf_status_text(status),
                is_damage && !io->meter.opts->salvage ? "; --salvage may recover more" : "");
}
