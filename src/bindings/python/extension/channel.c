/* The Channel type's methods: their arguments, and the guard that each of them holds. */
#include "channel.h"

typedef enum direction { READING, WRITING, EITHER_WAY } direction;

/* Raises io.UnsupportedOperation, and returns NULL. */
static PyObject *refuse(const char *why)
{
    PyObject *io = PyImport_ImportModule("io");
    PyObject *type = get_attribute(io, "UnsupportedOperation");
    if (type != NULL) {
        PyErr_SetString(type, why);
    }
    Py_XDECREF(type);
    Py_XDECREF(io);
    return NULL;
}

static bool check_open(const channel_object *self)
{
    if (self->file == NULL) {
        PyErr_SetString(PyExc_ValueError, "I/O operation on closed file");
    }
    return self->file != NULL;
}

static bool enter(channel_object *self, direction way)
{
    if (!take_guard(&self->guard)) {
        return false;
    }
    if (check_open(self)) {
        if (way == EITHER_WAY || (way == WRITING) == self->coder->is_encoder) {
            self->coder->is_busy = true;
            return true;
        }
        refuse(way == WRITING ? "the file is not open for writing"
                              : "the file is not open for reading");
    }
    release_guard(&self->guard);
    return false;
}

/* Takes and returns the call's result. */
static PyObject *leave(channel_object *self, PyObject *result)
{
    self->coder->is_busy = false;
    release_guard(&self->guard);
    return result;
}

/* ---- Making and closing one ----------------------------------------------- */

static PyObject *channel_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords))
{
    const module_state *state = PyType_GetModuleState(type);
    PyObject *coder, *file;
    int layer, owns_file;
    long long origin;
    if (!PyArg_ParseTuple(arguments, "O!OipL", state->stream_type, &coder, &file, &layer,
                          &owns_file, &origin)) {
        return NULL;
    }
    channel_object *self = (channel_object *)PyType_GenericAlloc(type, 0);
    if (self == NULL) {
        return NULL;
    }
    self->coder = (stream_object *)Py_NewRef(coder);
    self->file = Py_NewRef(file);
    self->layer = (file_layer)layer;
    self->owns_file = owns_file;
    if (!start_guard(&self->guard, &self->ob_base) ||
        !(self->coder->is_encoder ? start_writing(self) : start_source(self, origin))) {
        Py_DECREF(self);
        return NULL;
    }
    return &self->ob_base;
}

static int channel_traverse(PyObject *object, visitproc visit, void *arg)
{
    const channel_object *self = (channel_object *)object;
    Py_VISIT(Py_TYPE(object));
    Py_VISIT(self->file);
    Py_VISIT(self->failure);
    return 0;
}

static void let_go(channel_object *self)
{
    Py_CLEAR(self->file);
    Py_CLEAR(self->coder);
    Py_CLEAR(self->failure);
    set_buffer(self, NULL, 0);
}

static void channel_dealloc(PyObject *object)
{
    channel_object *self = (channel_object *)object;
    PyObject_GC_UnTrack(object);
    let_go(self);
    end_guard(&self->guard);
    free_instance(object);
}

/* An exception that is already set is the one that stays. */
static void close_file(PyObject *file)
{
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    Py_XDECREF(call_method(file, "close", NULL));
    if (type != NULL) {
        PyErr_Restore(type, value, traceback);
    }
}

static PyObject *channel_close(PyObject *object, PyObject *Py_UNUSED(arguments))
{
    channel_object *self = (channel_object *)object;
    if (!take_guard(&self->guard)) {
        return NULL;
    }
    if (self->file != NULL) {
        self->coder->is_busy = true;
        if (self->coder->is_encoder) {
            pass_on(self, HF_FINISH);
        }
        self->coder->is_busy = false;
        if (self->owns_file) {
            close_file(self->file);
        }
        Py_BEGIN_CRITICAL_SECTION(object); /* The attributes are read without the guard. */
        let_go(self);
        Py_END_CRITICAL_SECTION();
    }
    release_guard(&self->guard);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

/* ---- Reading --------------------------------------------------------------- */

/* None and negative numbers give `otherwise`. */
static bool parse_size(size_t *size, PyObject *value, size_t otherwise)
{
    const Py_ssize_t number = value == Py_None ? -1 : PyNumber_AsSsize_t(value, NULL);
    *size = number >= 0 ? (size_t)number : otherwise;
    return number >= 0 || !PyErr_Occurred();
}

static PyObject *read_with(PyObject *(*read)(channel_object *, size_t), PyObject *object,
                           PyObject *argument, size_t otherwise)
{
    channel_object *self = (channel_object *)object;
    size_t size;
    return parse_size(&size, argument, otherwise) && enter(self, READING)
               ? leave(self, read(self, size))
               : NULL;
}

static PyObject *read_one_line(channel_object *self, size_t limit)
{
    return read_line(self, limit, 0);
}

static PyObject *read_lines_past(channel_object *self, size_t size)
{
    return read_line(self, SIZE_MAX, size);
}

static PyObject *channel_read(PyObject *self, PyObject *size)
{
    return read_with(read_bytes, self, size, SIZE_MAX);
}

static PyObject *channel_read1(PyObject *self, PyObject *size)
{
    return read_with(read_ready_bytes, self, size, SIZE_MAX);
}

static PyObject *channel_peek(PyObject *self, PyObject *size)
{
    return read_with(peek_bytes, self, size, 0);
}

static PyObject *channel_readline(PyObject *self, PyObject *size)
{
    return read_with(read_one_line, self, size, SIZE_MAX);
}

static PyObject *channel_read_lines_past(PyObject *self, PyObject *size)
{
    return read_with(read_lines_past, self, size, SIZE_MAX);
}

static PyObject *channel_readinto(PyObject *object, PyObject *buffer)
{
    channel_object *self = (channel_object *)object;
    Py_buffer out;
    if (!borrow_buffer(&out, buffer, true)) {
        return NULL;
    }
    PyObject *size = enter(self, READING) ? leave(self, read_into(self, &out)) : NULL;
    PyBuffer_Release(&out);
    return size;
}

/* ---- Writing --------------------------------------------------------------- */

static PyObject *channel_write(PyObject *object, PyObject *data)
{
    channel_object *self = (channel_object *)object;
    if (!enter(self, WRITING)) {
        return NULL;
    }
    Py_buffer in;
    PyObject *size = NULL;
    if (borrow_buffer(&in, data, false)) {
        size = write_bytes(self, in.buf, (size_t)in.len) ? PyLong_FromSsize_t(in.len) : NULL;
        PyBuffer_Release(&in);
    }
    return leave(self, size);
}

static PyObject *flush_file(PyObject *file)
{
    PyObject *method = get_attribute(file, "flush");
    if (method == NULL && PyErr_ExceptionMatches(PyExc_AttributeError)) {
        PyErr_Clear();
        return Py_NewRef(Py_None);
    }
    PyObject *result = method != NULL ? PyObject_CallNoArgs(method) : NULL;
    Py_XDECREF(method);
    return result;
}

static PyObject *channel_flush(PyObject *object, PyObject *Py_UNUSED(arguments))
{
    channel_object *self = (channel_object *)object;
    return enter(self, WRITING)
               ? leave(self, pass_on(self, HF_SYNC_FLUSH) ? flush_file(self->file) : NULL)
               : NULL;
}

/* ---- The position ---------------------------------------------------------- */

static uint64_t position_of(const channel_object *self)
{
    return self->coder->is_encoder ? self->coder->stream.total_in + held_bytes(self)
                                   : read_position(self);
}

static PyObject *channel_tell(PyObject *object, PyObject *Py_UNUSED(arguments))
{
    channel_object *self = (channel_object *)object;
    return enter(self, EITHER_WAY) ? leave(self, PyLong_FromUnsignedLongLong(position_of(self)))
                                   : NULL;
}

static PyObject *seek(channel_object *self, long long offset, int whence)
{
    const bool is_writing = self->coder->is_encoder;
    if (!is_writing && self->source.origin < 0) {
        return refuse("the file below cannot seek");
    }
    uint64_t base = whence == SEEK_SET ? 0 : position_of(self);
    if (whence == SEEK_END && !is_writing && !find_size(self, &base)) {
        return NULL;
    }
    const bool is_before_start = offset < 0 && 0 - (uint64_t)offset > base;
    const uint64_t target = is_before_start ? 0 : base + (uint64_t)offset;
    if (is_writing && (is_before_start || target != position_of(self))) {
        return refuse("a file that is being written cannot move");
    }
    return is_writing || seek_to(self, target) ? PyLong_FromUnsignedLongLong(position_of(self))
                                               : NULL;
}

static PyObject *channel_seek(PyObject *object, PyObject *arguments)
{
    channel_object *self = (channel_object *)object;
    long long offset;
    int whence;
    if (!PyArg_ParseTuple(arguments, "Li", &offset, &whence)) {
        return NULL;
    }
    if (whence != SEEK_SET && whence != SEEK_CUR && whence != SEEK_END) {
        return PyErr_Format(PyExc_ValueError, "invalid whence: %d", whence);
    }
    return enter(self, EITHER_WAY) ? leave(self, seek(self, offset, whence)) : NULL;
}

/* ---- The type -------------------------------------------------------------- */

static PyObject *get_closed(PyObject *self, void *Py_UNUSED(closure))
{
    bool is_closed;
    Py_BEGIN_CRITICAL_SECTION(self);
    is_closed = ((channel_object *)self)->file == NULL;
    Py_END_CRITICAL_SECTION();
    return PyBool_FromLong(is_closed);
}

static PyObject *get_file(PyObject *object, void *Py_UNUSED(closure))
{
    const channel_object *self = (channel_object *)object;
    PyObject *file;
    Py_BEGIN_CRITICAL_SECTION(object);
    file = check_open(self) ? Py_NewRef(self->file) : NULL;
    Py_END_CRITICAL_SECTION();
    return file;
}

static PyMethodDef channel_methods[] = {
    {"close", channel_close, METH_NOARGS, NULL},
    {"flush", channel_flush, METH_NOARGS, NULL},
    {"peek", channel_peek, METH_O, NULL},
    {"read", channel_read, METH_O, NULL},
    {"read1", channel_read1, METH_O, NULL},
    {"read_lines_past", channel_read_lines_past, METH_O, NULL},
    {"readinto", channel_readinto, METH_O, NULL},
    {"readline", channel_readline, METH_O, NULL},
    {"seek", channel_seek, METH_VARARGS, NULL},
    {"tell", channel_tell, METH_NOARGS, NULL},
    {"write", channel_write, METH_O, NULL},
    {0},
};

static PyGetSetDef channel_attributes[] = {
    {.name = "closed", .get = get_closed},
    {.name = "file", .get = get_file},
    {0},
};

static PyType_Slot channel_slots[] = {
    {Py_tp_new, AS_SLOT(channel_new)},           {Py_tp_dealloc, AS_SLOT(channel_dealloc)},
    {Py_tp_traverse, AS_SLOT(channel_traverse)}, {Py_tp_methods, channel_methods},
    {Py_tp_getset, channel_attributes},          {0},
};

PyType_Spec channel_spec = {
    .name = "hfilter._hfilter.Channel",
    .basicsize = sizeof(channel_object),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_IMMUTABLETYPE | Py_TPFLAGS_HAVE_GC,
    .slots = channel_slots,
};
