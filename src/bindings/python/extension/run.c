/* Runs a stream without the GIL, pausing for signals, and takes its output where it is wanted. */
#include "extension.h"

enum {
    /* The most input, and the most room, that one call of the library is given. */
    SLICE_BYTES = 16 * 1024 * 1024,
    /* Getting the GIL back from a busy thread takes 5 ms, so pauses are much further apart. */
    PAUSE_AFTER_MS = 50,
    FIRST_PIECE_BYTES_MIN = 64 * 1024,
    FILE_PIECE_BYTES = 1024 * 1024,
};

/* Returns whether it stopped only because the slice ended. */
static bool run_slice(stream_object *self, hf_flush flush)
{
    hf_stream *stream = &self->stream;
    const size_t later_in = stream->avail_in - min_size(stream->avail_in, SLICE_BYTES);
    const size_t later_out = stream->avail_out - min_size(stream->avail_out, SLICE_BYTES);
    stream->avail_in -= later_in;
    stream->avail_out -= later_out;
    self->status =
        (self->is_encoder ? hf_compress : hf_decompress)(stream, later_in ? HF_NO_FLUSH : flush);
    const bool has_more =
        (stream->avail_in == 0 && later_in > 0) || (stream->avail_out == 0 && later_out > 0);
    stream->avail_in += later_in;
    stream->avail_out += later_out;
    /* A stream that can seek may yet be moved. */
    if (self->status == HF_STREAM_END && !(self->options.flags & HF_SEEKABLE)) {
        hf_end(stream);
    }
    return self->status == HF_OK && has_more;
}

/* Returns whether it paused with work left. */
static bool run_a_while(stream_object *self, hf_flush flush)
{
    if (self->status == HF_STREAM_END) {
        return false;
    }
    PyThreadState *thread = PyEval_SaveThread();
    const int64_t pause_at = now_ms() + PAUSE_AFTER_MS;
    bool has_more;
    do {
        has_more = run_slice(self, flush);
    } while (has_more && now_ms() < pause_at);
    PyEval_RestoreThread(thread);
    return has_more;
}

static void set_room(stream_object *self, void *out, size_t room)
{
    self->stream.next_out = out;
    self->stream.avail_out = room;
}

bool fill_room(stream_object *self, hf_flush flush, void *out, size_t room)
{
    set_room(self, out, room);
    bool has_more;
    do {
        has_more = run_a_while(self, flush);
        if (PyErr_CheckSignals() != 0) {
            return false;
        }
    } while (has_more);
    return true;
}

static bool needs_room(const stream_object *self)
{
    return self->stream.avail_out == 0 && self->status >= HF_OK && self->status != HF_STREAM_END;
}

bool check_status(stream_object *self)
{
    return check_library(PyType_GetModuleState(Py_TYPE(&self->ob_base)), self->status,
                         self->stream.msg);
}

/* Enough for most calls. Room that is not used is not touched, and costs little. */
static size_t likely_output(const stream_object *self)
{
    const hf_stream *stream = &self->stream;
    if (!self->is_encoder) {
        return FIRST_PIECE_BYTES_MIN + min_size(stream->avail_in, SLICE_BYTES) * 4;
    }
    const size_t block = self->options.block_size;
    const size_t held = stream->total_in < block ? (size_t)stream->total_in : block;
    return hf_compress_bound(held + stream->avail_in, &self->options);
}

/* ---- To bytes, and to a buffer ------------------------------------------ */

static bool append_piece(stream_object *self, hf_flush flush, PyObject *pieces, size_t room)
{
    PyObject *piece = new_bytes(room);
    if (piece == NULL && self->is_encoder && room > SLICE_BYTES) {
        /* A mapped file may be larger than memory, and still compress to less. */
        PyErr_Clear();
        room = SLICE_BYTES;
        piece = new_bytes(room);
    }
    if (piece == NULL) {
        return false;
    }
    if (!fill_room(self, flush, PyBytes_AsString(piece), room) || !check_status(self)) {
        Py_DECREF(piece);
        return false;
    }
    piece = shorten_bytes(piece, room - self->stream.avail_out);
    const bool appended = piece != NULL && PyList_Append(pieces, piece) == 0;
    Py_XDECREF(piece);
    return appended;
}

PyObject *run_to_bytes(stream_object *self, hf_flush flush, size_t limit, size_t expected)
{
    PyObject *pieces = PyList_New(0);
    size_t room = min_size(expected > 0 ? expected : likely_output(self), limit);
    bool ok = pieces != NULL && append_piece(self, flush, pieces, room);
    for (size_t total = room; ok && needs_room(self) && total < limit; total += room) {
        room = min_size(min_size(total, SLICE_BYTES), limit - total);
        ok = append_piece(self, flush, pieces, room);
    }
    PyObject *output = ok ? join_bytes(pieces) : NULL;
    Py_XDECREF(pieces);
    self->is_broken = output == NULL && self->status >= HF_OK;
    return output;
}

PyObject *run_to_buffer(stream_object *self, hf_flush flush, const Py_buffer *out)
{
    if (!fill_room(self, flush, out->buf, (size_t)out->len)) {
        return NULL;
    }
    const size_t stored = (size_t)out->len - self->stream.avail_out;
    return stored > 0 || check_status(self) ? PyLong_FromSize_t(stored) : NULL;
}

/* ---- To a file ---------------------------------------------------------- */

/* Returns how much of `piece` the file took, or -1. */
static Py_ssize_t write_once(PyObject *file, bool is_raw, PyObject *piece)
{
    PyObject *result = call_method(file, "write", piece);
    if (result == NULL) {
        return -1;
    }
    const Py_ssize_t taken = !is_raw             ? PyBytes_Size(piece)
                             : result == Py_None ? 0
                                                 : PyLong_AsSsize_t(result);
    Py_DECREF(result);
    if (taken <= 0 && !PyErr_Occurred()) {
        PyErr_SetString(PyExc_BlockingIOError, "the file takes no more data");
    }
    return taken > 0 ? taken : -1;
}

/* Takes the reference to `piece`. */
static bool write_whole(PyObject *file, bool is_raw, PyObject *piece)
{
    while (piece != NULL && PyBytes_Size(piece) > 0) {
        const Py_ssize_t taken = write_once(file, is_raw, piece);
        PyObject *rest = taken > 0 ? PySequence_GetSlice(piece, taken, PY_SSIZE_T_MAX) : NULL;
        Py_DECREF(piece);
        piece = rest;
    }
    const bool written = piece != NULL;
    Py_XDECREF(piece);
    return written;
}

/* A flush has little to do, and is not interrupted: that would leave the file without its end. */
bool run_to_file(stream_object *self, hf_flush flush, PyObject *file, bool is_raw)
{
    for (;;) {
        const size_t room = min_size(likely_output(self), FILE_PIECE_BYTES);
        PyObject *piece = new_bytes(room);
        if (piece == NULL) {
            return false;
        }
        set_room(self, PyBytes_AsString(piece), room);
        const bool has_more = run_a_while(self, flush) || needs_room(self);
        if (!write_whole(file, is_raw, shorten_bytes(piece, room - self->stream.avail_out))) {
            self->is_broken = true;
            return false;
        }
        if (!has_more) {
            return check_status(self);
        }
        if (flush == HF_NO_FLUSH && PyErr_CheckSignals() != 0) {
            return false;
        }
    }
}
