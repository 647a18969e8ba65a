/* Writing. Short pieces wait in the buffer, as a call of the stream costs much more than a copy. */
#include "channel.h"

enum { WAITING_BYTES_MAX = 32 * 1024 };

bool start_writing(channel_object *self)
{
    set_buffer(self, new_bytes(WAITING_BYTES_MAX), 0);
    return self->buffer.object != NULL;
}

/* Once output is lost, no later call may seem to succeed, nor hide why. */
static bool check_failure(const channel_object *self)
{
    if (self->failure != NULL) {
        PyErr_SetObject((PyObject *)Py_TYPE(self->failure), self->failure);
    }
    return self->failure == NULL;
}

static void keep_failure(channel_object *self)
{
    PyObject *type, *traceback;
    PyErr_Fetch(&type, &self->failure, &traceback);
    PyErr_NormalizeException(&type, &self->failure, &traceback);
    PyErr_Restore(type, Py_XNewRef(self->failure), traceback);
}

/* Sets `*left` to how much of the data the stream did not take, which is none unless it fails. */
static bool encode(channel_object *self, const char *data, size_t *left, hf_flush flush)
{
    hf_stream *stream = &self->coder->stream;
    stream->next_in = (const uint8_t *)data;
    stream->avail_in = *left;
    const bool written = run_to_file(self->coder, flush, self->file, self->layer == RAW_FILE);
    *left = stream->avail_in;
    stream->avail_in = 0;
    if (!written && self->coder->is_broken) {
        keep_failure(self);
    }
    return written;
}

bool pass_on(channel_object *self, hf_flush flush)
{
    plain_buffer *buffer = &self->buffer;
    size_t left = held_bytes(self);
    const bool written =
        check_failure(self) && encode(self, buffer->bytes + buffer->start, &left, flush);
    buffer->end = left > 0 ? buffer->end : 0;
    buffer->start = buffer->end - left;
    return written;
}

bool write_bytes(channel_object *self, const char *data, size_t size)
{
    plain_buffer *buffer = &self->buffer;
    const bool fits = size <= buffer->capacity - buffer->end;
    if (!check_failure(self) || (!fits && buffer->end > 0 && !pass_on(self, HF_NO_FLUSH))) {
        return false;
    }
    if (size > buffer->capacity) {
        return encode(self, data, &size, HF_NO_FLUSH);
    }
    if (size > 0) {
        memcpy(buffer->bytes + buffer->end, data, size);
        buffer->end += size;
    }
    return true;
}
