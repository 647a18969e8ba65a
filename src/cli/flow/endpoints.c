#include "flow/endpoints.h"

#include "files/signals.h"
#include "report/message.h"
#include "system/descriptor.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>

static pthread_mutex_t meter_lock = PTHREAD_MUTEX_INITIALIZER;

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

/* Keeps the progress line alive meanwhile. Returns false if the deadline came first. */
static bool await_input(endpoints *io, int64_t deadline_ms)
{
    for (;;) {
        const int64_t due_ms = advance_meter(io, 0, 0);
        if (deadline_ms <= due_ms) {
            return deadline_ms == NEVER || descriptor_await_input(io->in->fd, deadline_ms);
        }
        if (descriptor_await_input(io->in->fd, due_ms)) {
            return true;
        }
    }
}

bool endpoints_try_read(endpoints *io, uint8_t *buffer, size_t room, int64_t deadline_ms,
                        size_t *count)
{
    *count = 0;
    if (io->at_end || !await_input(io, deadline_ms)) {
        return true;
    }
    const ssize_t result = descriptor_read(io->in->fd, buffer, room);
    /* A terminal that hangs up may fail the read as well as send its signal. */
    if (result < 0 && !signals_stopping()) {
        io->read_errno = errno;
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
    signals_note_output();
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

static int is_pipe(int fd)
{
    struct stat status;
    return fstat(fd, &status) == 0 && S_ISFIFO(status.st_mode);
}

/*
 * On two CPUs, a second thread takes its time from the neighbours in the pipeline. That loses
 * if the work is light: between two pipes with AVX2, and beside even one with AVX-512.
 */
hf_options endpoints_codec(const endpoints *io, const options *opts)
{
    hf_options codec = opts->codec;
    if (opts->threads_by_default && codec.threads == 2 && (opts->decode || codec.level < 8)) {
        const int pipes = is_pipe(io->in->fd) + is_pipe(io->out->fd);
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
