/* The Stream type: an hf_stream, and the input that it has not used yet. */
#include "extension.h"

/* ---- Making one ---------------------------------------------------------- */

static bool parse_setting(int *setting, PyObject *value, const char *name, int least, int most)
{
    if (PyBool_Check(value) || !PyIndex_Check(value)) {
        PyErr_Format(PyExc_TypeError, "%s must be an integer, not %R", name, value);
        return false;
    }
    const Py_ssize_t number = PyNumber_AsSsize_t(value, NULL);
    if (!PyErr_Occurred() && (number < least || number > most)) {
        PyErr_Format(PyExc_ValueError, "%s must be from %d to %d, not %R", name, least, most,
                     value);
    }
    *setting = (int)number;
    return !PyErr_Occurred();
}

static PyObject *new_stream(PyObject *module, const hf_options *options, bool is_encoder)
{
    const module_state *state = PyModule_GetState(module);
    stream_object *self =
        (stream_object *)PyType_GenericAlloc((PyTypeObject *)state->stream_type, 0);
    if (self == NULL) {
        return NULL;
    }
    self->options = *options;
    self->is_encoder = is_encoder;
    self->status = (is_encoder ? hf_compress_init : hf_decompress_init)(&self->stream, options);
    if (!check_status(self)) {
        Py_DECREF(self);
        return NULL;
    }
    return &self->ob_base;
}

PyObject *new_encoder(PyObject *module, PyObject *arguments)
{
    PyObject *level, *planes, *block_size, *threads;
    hf_options options = HF_OPTIONS_INIT;
    int block_bytes;
    if (!PyArg_ParseTuple(arguments, "OOOO", &level, &planes, &block_size, &threads) ||
        !parse_setting(&options.level, level, "level", HF_LEVEL_MIN, HF_LEVEL_MAX) ||
        (planes != Py_None &&
         !parse_setting(&options.planes, planes, "planes", HF_PLANES_OFF, HF_WIDTH_MAX)) ||
        !parse_setting(&block_bytes, block_size, "block_size", HF_BLOCK_SIZE_MIN,
                       HF_BLOCK_SIZE_MAX) ||
        !parse_setting(&options.threads, threads, "threads", 1, HF_THREADS_MAX)) {
        return NULL;
    }
    options.block_size = (size_t)block_bytes;
    return new_stream(module, &options, true);
}

PyObject *new_decoder(PyObject *module, PyObject *arguments)
{
    PyObject *threads;
    int is_concatenated;
    hf_options options = HF_OPTIONS_INIT;
    if (!PyArg_ParseTuple(arguments, "Op", &threads, &is_concatenated) ||
        !parse_setting(&options.threads, threads, "threads", 1, HF_THREADS_MAX)) {
        return NULL;
    }
    options.flags = is_concatenated ? HF_CONCATENATED : 0;
    return new_stream(module, &options, false);
}

static void stream_dealloc(PyObject *object)
{
    stream_object *self = (stream_object *)object;
    /* It can be busy only after a fork, which has left its state half changed. */
    if (!self->is_busy) {
        hf_end(&self->stream);
    }
    Py_XDECREF(self->input);
    free_instance(object);
}

/* ---- Input --------------------------------------------------------------- */

/* Replaces the input by a copy of what is unused, followed by `more`. */
static bool copy_input(stream_object *self, const void *more, size_t more_bytes)
{
    hf_stream *stream = &self->stream;
    PyObject *copy = new_bytes(stream->avail_in + more_bytes);
    if (copy == NULL) {
        return false;
    }
    uint8_t *to = (uint8_t *)PyBytes_AsString(copy);
    memcpy(to, stream->next_in, stream->avail_in);
    memcpy(to + stream->avail_in, more, more_bytes);
    stream->next_in = to;
    stream->avail_in += more_bytes;
    Py_XDECREF(self->input);
    self->input = copy;
    return true;
}

static bool add_input(stream_object *self, const Py_buffer *in)
{
    if (self->input != NULL) {
        return in->len == 0 || copy_input(self, in->buf, (size_t)in->len);
    }
    self->stream.next_in = in->buf;
    self->stream.avail_in = (size_t)in->len;
    if (in->obj != NULL && PyBytes_CheckExact(in->obj)) {
        self->input = Py_NewRef(in->obj);
    }
    return true;
}

static bool start_call(stream_object *self, Py_buffer *in, PyObject *data)
{
    if (!borrow_buffer(in, data, false)) {
        return false;
    }
    if (self->is_busy || self->is_broken) {
        PyErr_SetString(PyExc_RuntimeError,
                        self->is_busy ? "the stream is in use"
                                      : "an earlier call was cut short, and its output was lost");
    } else if (check_status(self) && add_input(self, in)) {
        self->is_busy = true;
        return true;
    }
    PyBuffer_Release(in);
    return false;
}

/*
 * The caller may change its buffer, so what is unused of it is copied. An encoder leaves some only
 * when it is interrupted, and then the rest is not wanted. Takes and returns the call's result.
 */
static PyObject *end_call(stream_object *self, Py_buffer *in, PyObject *result)
{
    hf_stream *stream = &self->stream;
    const bool is_wanted = stream->avail_in > 0 && !self->is_encoder && self->status >= HF_OK;
    if (is_wanted && self->input == NULL && (result == NULL || !copy_input(self, "", 0))) {
        self->is_broken = true;
        Py_CLEAR(result);
    }
    if (!is_wanted || self->is_broken) {
        stream->avail_in = 0;
        Py_CLEAR(self->input);
    }
    self->is_busy = false;
    PyBuffer_Release(in);
    return result;
}

/* ---- Methods ------------------------------------------------------------- */

static PyObject *stream_code(PyObject *object, PyObject *arguments)
{
    stream_object *self = (stream_object *)object;
    PyObject *data;
    int flush;
    PyObject *max_length = NULL;
    unsigned long long expected = 0;
    if (!PyArg_ParseTuple(arguments, "Oi|OK", &data, &flush, &max_length, &expected)) {
        return NULL;
    }
    const Py_ssize_t limit = max_length != NULL ? PyNumber_AsSsize_t(max_length, NULL) : -1;
    Py_buffer in;
    if (PyErr_Occurred() || !start_call(self, &in, data)) {
        return NULL;
    }
    PyObject *output = run_to_bytes(self, (hf_flush)flush, limit >= 0 ? (size_t)limit : SIZE_MAX,
                                    expected < SIZE_MAX ? (size_t)expected : SIZE_MAX);
    return end_call(self, &in, output);
}

static bool overlap(const Py_buffer *a, const Py_buffer *b)
{
    const uintptr_t a_start = (uintptr_t)a->buf, b_start = (uintptr_t)b->buf;
    return a_start < b_start + (size_t)b->len && b_start < a_start + (size_t)a->len;
}

static PyObject *stream_code_into(PyObject *object, PyObject *arguments)
{
    stream_object *self = (stream_object *)object;
    PyObject *data, *buffer;
    int flush;
    Py_buffer in, out;
    if (!PyArg_ParseTuple(arguments, "OiO", &data, &flush, &buffer) ||
        !borrow_buffer(&out, buffer, true)) {
        return NULL;
    }
    PyObject *stored = NULL;
    if (start_call(self, &in, data)) {
        if (overlap(&in, &out)) {
            PyErr_SetString(PyExc_ValueError, "the data and the buffer overlap");
        } else {
            stored = run_to_buffer(self, (hf_flush)flush, &out);
        }
        stored = end_call(self, &in, stored);
    }
    PyBuffer_Release(&out);
    return stored;
}

static PyObject *stream_unused(PyObject *object, PyObject *Py_UNUSED(arguments))
{
    const stream_object *self = (stream_object *)object;
    const size_t bytes = self->is_busy ? 0 : self->stream.avail_in;
    return PyBytes_FromStringAndSize((const char *)self->stream.next_in, (Py_ssize_t)bytes);
}

static PyObject *get_eof(PyObject *self, void *Py_UNUSED(closure))
{
    return PyBool_FromLong(((stream_object *)self)->status == HF_STREAM_END);
}

static PyObject *get_has_input(PyObject *self, void *Py_UNUSED(closure))
{
    return PyBool_FromLong(((stream_object *)self)->input != NULL);
}

static PyMethodDef stream_methods[] = {
    {"code", stream_code, METH_VARARGS, NULL},
    {"code_into", stream_code_into, METH_VARARGS, NULL},
    {"unused", stream_unused, METH_NOARGS, NULL},
    {0},
};

static PyGetSetDef stream_attributes[] = {
    {.name = "eof", .get = get_eof},
    {.name = "has_input", .get = get_has_input},
    {0},
};

static PyType_Slot stream_slots[] = {
    {Py_tp_dealloc, AS_SLOT(stream_dealloc)},
    {Py_tp_methods, stream_methods},
    {Py_tp_getset, stream_attributes},
    {0},
};

PyType_Spec stream_spec = {
    .name = "hfilter._hfilter.Stream",
    .basicsize = sizeof(stream_object),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_IMMUTABLETYPE | Py_TPFLAGS_DISALLOW_INSTANTIATION,
    .slots = stream_slots,
};
