/*
 * Reading and seeking. A read first gathers all that it will return in the buffer, and only then
 * takes it out. So whatever is raised meanwhile, no byte is lost and the position has not moved.
 */
#include "channel.h"

enum {
    /* The buffer's size, unless one read needs more. */
    USUAL_BYTES = HF_BLOCK_SIZE_DEFAULT,
    /* Memory for a read up to this size is set aside at once. Larger sizes tend to mean "all". */
    LIKELY_READ_BYTES_MAX = 1024 * 1024 * 1024,
    PEEK_BYTES_MIN = 8 * 1024,
};

static size_t max_size(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* Empties the buffer. What follows `position` will be decoded when it is wanted. */
static void drift_to(channel_object *self, uint64_t position)
{
    self->source.is_adrift |= position != self->source.decoded;
    self->source.decoded = position;
    self->buffer.start = self->buffer.end = 0;
}

/* ---- Filling the buffer --------------------------------------------------- */

/* Takes the buffer's object away. It has as many bytes as the buffer had room for. */
static PyObject *detach_buffer(channel_object *self)
{
    PyObject *object = self->buffer.object;
    self->buffer = (plain_buffer){0};
    return object;
}

/* The bytes that wait are at the buffer's start. */
static bool resize_buffer(channel_object *self, size_t capacity)
{
    const size_t held = held_bytes(self);
    const uint64_t position = read_position(self);
    PyObject *resized = NULL;
    if (held > USUAL_BYTES) {
        resized = resize_bytes(detach_buffer(self), capacity);
    } else if ((resized = new_bytes(capacity)) != NULL && held > 0) {
        memcpy(PyBytes_AsString(resized), self->buffer.bytes, held);
    }
    if (resized != NULL) {
        set_buffer(self, resized, held);
    } else if (self->buffer.object == NULL) {
        drift_to(self, position);
    }
    return resized != NULL;
}

/* Makes room after the bytes that wait, on the way to holding `wanted`, which is more than they. */
static bool make_room(channel_object *self, size_t wanted)
{
    plain_buffer *buffer = &self->buffer;
    const size_t held = held_bytes(self);
    if (buffer->start > 0) {
        memmove(buffer->bytes, buffer->bytes + buffer->start, held);
        buffer->start = 0;
        buffer->end = held;
    }
    if (wanted <= LIKELY_READ_BYTES_MAX) {
        const size_t capacity = max_size(wanted, USUAL_BYTES);
        const bool suits = held > 0 ? buffer->capacity >= capacity : buffer->capacity == capacity;
        return suits || resize_buffer(self, capacity);
    }
    return held < buffer->capacity ||
           resize_buffer(self, min_size(held + held / 8 + USUAL_BYTES, wanted));
}

/* Adds at least one byte to the buffer, or sets `*has_ended`. */
static bool fill(channel_object *self, size_t wanted, bool *has_ended)
{
    plain_buffer *buffer = &self->buffer;
    size_t stored = 0;
    const bool filled =
        make_room(self, wanted) &&
        decode_some(self, buffer->bytes + buffer->end, buffer->capacity - buffer->end, &stored);
    buffer->end += stored;
    *has_ended = stored == 0;
    return filled;
}

/* Makes the buffer hold at least `wanted` bytes, or all that are left. */
static bool gather(channel_object *self, size_t wanted)
{
    bool has_ended = false;
    while (held_bytes(self) < wanted && !has_ended) {
        if (!fill(self, wanted, &has_ended)) {
            return false;
        }
    }
    return true;
}

/* ---- Taking from it ------------------------------------------------------- */

static PyObject *copy_out(const channel_object *self, size_t size)
{
    return size > 0 ? PyBytes_FromStringAndSize(self->buffer.bytes + self->buffer.start,
                                                (Py_ssize_t)size)
                    : new_bytes(0);
}

/* Takes `size` bytes, or as many as wait. If they are a whole large buffer, they are not copied. */
static PyObject *take(channel_object *self, size_t size)
{
    size = min_size(size, held_bytes(self));
    if (size > USUAL_BYTES && size == self->buffer.end) {
        const uint64_t position = read_position(self);
        PyObject *whole = shorten_bytes(detach_buffer(self), size);
        if (whole == NULL) {
            drift_to(self, position);
        }
        return whole;
    }
    PyObject *part = copy_out(self, size);
    self->buffer.start += part != NULL ? size : 0;
    return part;
}

PyObject *read_bytes(channel_object *self, size_t size)
{
    return gather(self, size) ? take(self, size) : NULL;
}

PyObject *read_ready_bytes(channel_object *self, size_t size)
{
    return gather(self, min_size(size, 1)) ? take(self, size) : NULL;
}

PyObject *peek_bytes(channel_object *self, size_t size)
{
    return gather(self, 1)
               ? copy_out(self, min_size(held_bytes(self), max_size(size, PEEK_BYTES_MIN)))
               : NULL;
}

PyObject *read_line(channel_object *self, size_t limit, size_t passed)
{
    for (bool has_ended = false;;) {
        const size_t reach = min_size(held_bytes(self), limit);
        if (passed < reach) {
            const char *line = self->buffer.bytes + self->buffer.start;
            const char *end = memchr(line + passed, '\n', reach - passed);
            if (end != NULL) {
                return take(self, (size_t)(end - line) + 1);
            }
            passed = reach;
        }
        if (reach == limit || has_ended) {
            return take(self, reach);
        }
        if (!fill(self, SIZE_MAX, &has_ended)) {
            return NULL;
        }
    }
}

/* ---- Into the caller's buffer --------------------------------------------- */

static size_t take_into(channel_object *self, char *out, size_t room)
{
    const size_t size = min_size(room, held_bytes(self));
    if (size > 0) {
        memcpy(out, self->buffer.bytes + self->buffer.start, size);
        self->buffer.start += size;
    }
    return size;
}

/* Undoes a read of `size` bytes. A file that cannot seek needs them kept, with room for a retry. */
static void put_back(channel_object *self, const char *bytes, size_t size, size_t room)
{
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    PyObject *kept = self->source.origin < 0 ? new_bytes(room) : NULL;
    if (kept != NULL) {
        memcpy(PyBytes_AsString(kept), bytes, size);
        set_buffer(self, kept, size);
    } else {
        drift_to(self, self->source.decoded - size);
    }
    PyErr_Restore(type, value, traceback);
}

PyObject *read_into(channel_object *self, const Py_buffer *out)
{
    char *const bytes = out->buf;
    const size_t room = (size_t)out->len;
    if (room <= max_size(self->buffer.capacity, USUAL_BYTES)) {
        return gather(self, room) ? PyLong_FromSize_t(take_into(self, bytes, room)) : NULL;
    }
    /* The stream uses its room for what it passes over, so it reaches the place in the buffer. */
    if ((self->source.is_adrift || !self->source.is_flowing) && !gather(self, 1)) {
        return NULL;
    }
    size_t size = take_into(self, bytes, room);
    self->buffer.start = self->buffer.end = 0;
    for (size_t stored = 1; stored > 0 && size < room; size += stored) {
        if (!decode_some(self, bytes + size, room - size, &stored)) {
            put_back(self, bytes, size + stored, room);
            return NULL;
        }
    }
    return PyLong_FromSize_t(size);
}

/* ---- Seeking -------------------------------------------------------------- */

static uint64_t known_size(const channel_object *self)
{
    return hf_range_known_size(&self->coder->stream);
}

/* Tries to read the byte at `position`. At the end of the data or beyond, the buffer gets none. */
static bool probe(channel_object *self, uint64_t position)
{
    drift_to(self, position);
    self->source.is_adrift = true;
    return gather(self, 1);
}

bool find_size(channel_object *self, uint64_t *size)
{
    const uint64_t position = read_position(self);
    const bool found = probe(self, UINT64_MAX);
    drift_to(self, position);
    *size = known_size(self);
    return found;
}

static bool is_damage(channel_object *self)
{
    const module_state *state = PyType_GetModuleState(Py_TYPE(&self->ob_base));
    return PyErr_ExceptionMatches(state->error);
}

bool seek_to(channel_object *self, uint64_t target)
{
    const uint64_t position = read_position(self);
    const uint64_t buffer_position = self->source.decoded - self->buffer.end;
    if (target >= buffer_position && target <= self->source.decoded) {
        self->buffer.start = (size_t)(target - buffer_position);
        return true;
    }
    /* Only the byte before the target can show that the data reaches it. */
    if (target > known_size(self)) {
        if (probe(self, target - 1) && held_bytes(self) > 0) {
            self->buffer.start++;
            return true;
        }
        /* Damage in that byte's block is for a read to report, if it comes there. */
        if (target <= known_size(self) && is_damage(self)) {
            PyErr_Clear();
        }
    }
    if (PyErr_Occurred()) {
        drift_to(self, position);
        return false;
    }
    drift_to(self, target < known_size(self) ? target : known_size(self));
    return true;
}
