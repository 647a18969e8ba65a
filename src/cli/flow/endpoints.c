#include "flow/endpoints.h"

#include "report/message.h"
#include "system/descriptor.h"

/* Keeps the progress line alive meanwhile. Returns false if the deadline came first. */
static bool await_input(endpoints *io, int64_t deadline_ms)
{
    for (;;) {
        progress_update(&io->meter);
        if (deadline_ms <= io->meter.due_ms) {
            return deadline_ms == NEVER || descriptor_await_input(io->in->fd, deadline_ms);
        }
        if (descriptor_await_input(io->in->fd, io->meter.due_ms)) {
            return true;
        }
    }
}

bool endpoints_read(endpoints *io, uint8_t *buffer, size_t room, int64_t deadline_ms, size_t *count)
{
    *count = 0;
    if (!await_input(io, deadline_ms)) {
        return true;
    }
    const ssize_t result = descriptor_read(io->in->fd, buffer, room);
    if (result < 0) {
        return fail_errno(io->in->place.path, "read error");
    }
    *count = (size_t)result;
    io->at_end = result == 0;
    io->meter.bytes_in += *count;
    return true;
}

bool endpoints_write(endpoints *io, const uint8_t *data, size_t bytes)
{
    if (!output_write(io->out, data, bytes)) {
        return fail_write(io->out->path);
    }
    io->meter.bytes_out += bytes;
    progress_update(&io->meter);
    return true;
}

bool endpoints_fail(const endpoints *io, const hf_stream *stream, hf_status status)
{
    const bool detailed = stream != NULL && stream->msg != NULL;
    return fail(io->in->place.path, "%s", detailed ? stream->msg : hf_status_text(status));
}
