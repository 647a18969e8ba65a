/*
 * The Channel type, which is all the state of a File: its stream, the file below, and the plain
 * bytes that wait between the caller and the stream. It is in C because a signal's handler can
 * raise between any two steps of Python code, and so part the position from the bytes.
 */
#ifndef HF_PYTHON_CHANNEL_H
#define HF_PYTHON_CHANNEL_H

#include "extension.h"

/* A bytes object that nothing else refers to. Those from `start` to `end` wait to be passed on. */
typedef struct plain_buffer {
    PyObject *object; /* NULL while `capacity` is 0. */
    char *bytes;
    size_t capacity;
    size_t start;
    size_t end;
} plain_buffer;

/* How a channel that reads stands with its stream and its file. */
typedef struct source {
    int64_t origin;   /* Where the streams start in the file, or -1 if that cannot seek. */
    uint64_t decoded; /* The position in the data of the buffer's `end`. */
    bool is_adrift;   /* The stream is not at that position, and must be moved there. */
    bool is_flowing;  /* It has given output since it was last moved. */
    bool is_in_place; /* The file stands where the stream's input ends. */
    size_t run_bytes; /* Read since the file last had to seek. */
    hf_flush flush;
} source;

typedef struct channel_object {
    PyObject ob_base;
    guard guard;
    stream_object *coder; /* NULL once closed, as `file` is. */
    PyObject *file;
    file_layer layer;
    bool owns_file;
    plain_buffer buffer;
    source source;
    PyObject *failure; /* NULL, or the exception by which a writer's output was lost. */
} channel_object;

static inline size_t held_bytes(const channel_object *self)
{
    return self->buffer.end - self->buffer.start;
}

static inline uint64_t read_position(const channel_object *self)
{
    return self->source.decoded - held_bytes(self);
}

/* Takes the reference to `object`, which may be NULL, and makes it the buffer. */
static inline void set_buffer(channel_object *self, PyObject *object, size_t end)
{
    Py_XDECREF(self->buffer.object);
    self->buffer = (plain_buffer){0};
    if (object != NULL) {
        self->buffer =
            (plain_buffer){object, PyBytes_AsString(object), (size_t)PyBytes_Size(object), 0, end};
    }
}

/* The functions below are for the holder of the guard of an open channel. */

/* ---- source.c ------------------------------------------------------------ */

bool start_source(channel_object *self, int64_t origin);

/*
 * Decodes the bytes from `source.decoded` on into `out`, and moves that past them: at least one,
 * unless the data has ended. They count, and `*stored` gives their number, even if it fails.
 */
bool decode_some(channel_object *self, char *out, size_t room, size_t *stored);

/* ---- read.c: if one of these fails, the position stays where it was ------- */

PyObject *read_bytes(channel_object *self, size_t size);
PyObject *read_ready_bytes(channel_object *self, size_t size);
PyObject *peek_bytes(channel_object *self, size_t size);
PyObject *read_into(channel_object *self, const Py_buffer *out);

/* Returns at most `limit` bytes, up to the first line end after the first `passed` of them. */
PyObject *read_line(channel_object *self, size_t limit, size_t passed);

/* Goes to `target`, or to the data's end if that comes first. */
bool seek_to(channel_object *self, uint64_t target);

/* Finds the data's size, and stays in place. */
bool find_size(channel_object *self, uint64_t *size);

/* ---- write.c ------------------------------------------------------------- */

bool start_writing(channel_object *self);
bool write_bytes(channel_object *self, const char *data, size_t size);

/* Passes the waiting bytes to the stream, and its output to the file. */
bool pass_on(channel_object *self, hf_flush flush);

#endif
