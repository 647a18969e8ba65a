/* Feeds a reading channel's stream from its file. */
#include "channel.h"

#include <errno.h>

/*
 * Most seeks are for one prefix, so the read after a seek is tiny, and the next ones double.
 * Beyond a part of a block, they grow only while output flows, and by a quarter at a time. So
 * little is read past the blocks that are wanted, and no one call of the library has so much to
 * pass over that Ctrl-C would wait long.
 */
enum {
    FIRST_READ_BYTES = 64,
    BLOCK_READ_BYTES = 32 * 1024,
    LONG_READ_BYTES = 1024 * 1024,
};

static size_t next_read_bytes(const source *from)
{
    if (from->origin < 0) {
        return LONG_READ_BYTES;
    }
    if (from->is_flowing && from->run_bytes / 4 > BLOCK_READ_BYTES) {
        return from->run_bytes / 4;
    }
    return min_size(FIRST_READ_BYTES + from->run_bytes, BLOCK_READ_BYTES);
}

bool start_source(channel_object *self, int64_t origin)
{
    self->source = (source){.origin = origin, .is_adrift = origin >= 0, .is_in_place = true};
    if (origin < 0) {
        return true;
    }
    stream_object *coder = self->coder;
    hf_end(&coder->stream);
    coder->options.flags = HF_SEEKABLE;
    coder->status = hf_range_init(&coder->stream, &coder->options, 0, 0);
    return check_status(coder);
}

/* ---- The file ------------------------------------------------------------ */

static PyObject *call_with_number(PyObject *file, const char *name, uint64_t number)
{
    PyObject *argument = PyLong_FromUnsignedLongLong(number);
    PyObject *result = argument != NULL ? call_method(file, name, argument) : NULL;
    Py_XDECREF(argument);
    return result;
}

/*
 * A buffered file's read() would wait for all that is asked, though a live stream has less to
 * give. But its read1() does not tell the end from "nothing yet", as read() does with None.
 */
static PyObject *read_file(const channel_object *self, size_t size)
{
    if (self->layer != BUFFERED_FILE) {
        return call_with_number(self->file, "read", size);
    }
    PyObject *data = call_with_number(self->file, "read1", size);
    if (data == NULL || !PyBytes_Check(data) || PyBytes_Size(data) > 0) {
        return data;
    }
    Py_DECREF(data);
    return call_with_number(self->file, "read", 1);
}

static bool put_file_in_place(channel_object *self)
{
    const source *from = &self->source;
    if (from->is_in_place || from->origin < 0) {
        return true;
    }
    const uint64_t offset = (uint64_t)from->origin + self->coder->stream.total_in;
    PyObject *result = call_with_number(self->file, "seek", offset);
    Py_XDECREF(result);
    return result != NULL;
}

static bool fetch_input(channel_object *self)
{
    stream_object *coder = self->coder;
    source *from = &self->source;
    Py_CLEAR(coder->input); /* First, so that the next input can have its memory. */
    if (!put_file_in_place(self)) {
        return false;
    }
    from->is_in_place = false; /* A read that fails may still have moved the file. */
    PyObject *data = read_file(self, next_read_bytes(from));
    if (data == Py_None) {
        errno = EAGAIN;
        PyErr_SetFromErrno(PyExc_BlockingIOError);
    }
    PyObject *input = data != NULL && data != Py_None ? PyBytes_FromObject(data) : NULL;
    Py_XDECREF(data);
    if (input == NULL) {
        return false;
    }
    coder->input = input;
    coder->stream.next_in = (const uint8_t *)PyBytes_AsString(input);
    coder->stream.avail_in = (size_t)PyBytes_Size(input);
    from->is_in_place = true;
    from->run_bytes =
        min_size(from->run_bytes + coder->stream.avail_in, 4 * (size_t)LONG_READ_BYTES);
    from->flush = coder->stream.avail_in > 0 ? HF_NO_FLUSH : HF_FINISH;
    return true;
}

/* ---- The stream ---------------------------------------------------------- */

static bool move_stream(channel_object *self)
{
    source *from = &self->source;
    if (from->origin < 0) {
        PyErr_SetString(PyExc_RuntimeError, "an earlier call ran out of memory, and data was lost");
        return false;
    }
    self->coder->status = hf_range_move(&self->coder->stream, from->decoded, UINT64_MAX);
    from->is_adrift = self->coder->status != HF_OK;
    from->is_flowing = false;
    from->flush = HF_NO_FLUSH;
    return check_status(self->coder);
}

/* Returns false only for a signal. */
static bool run_stream(channel_object *self, char *out, size_t room, size_t *stored)
{
    stream_object *coder = self->coder;
    source *from = &self->source;
    const bool has_run = fill_room(coder, from->flush, out, room);
    *stored = room - coder->stream.avail_out;
    from->decoded += *stored;
    from->is_flowing |= *stored > 0;
    if (coder->status == HF_SEEK_NEEDED) {
        coder->stream.avail_in = 0;
        from->is_in_place = false;
        from->run_bytes = 0;
        from->flush = HF_NO_FLUSH;
    }
    return has_run;
}

bool decode_some(channel_object *self, char *out, size_t room, size_t *stored)
{
    stream_object *coder = self->coder;
    *stored = 0;
    if (self->source.is_adrift && !move_stream(self)) {
        return false;
    }
    while (run_stream(self, out, room, stored)) {
        if (*stored > 0 || coder->status == HF_STREAM_END) {
            return true;
        }
        if (!check_status(coder)) {
            /* The next read tries again, since a file that was cut short may have grown. */
            self->source.is_adrift = self->source.origin >= 0;
            return false;
        }
        if (coder->stream.avail_in == 0 && !fetch_input(self)) {
            return false;
        }
    }
    return false;
}
