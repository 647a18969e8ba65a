/* The caller's buffers, and bytes objects for output. */
#include "extension.h"

/*
 * Up to this size, glibc's malloc() hands out again what was freed whole, and a copy costs less
 * than the page faults of fresh memory. Above it, all memory is fresh. Windows' heap reuses only
 * small blocks.
 */
#ifdef _WIN32
enum { REUSED_BYTES_MAX = 512 * 1024 };
#else
enum { REUSED_BYTES_MAX = 32 * 1024 * 1024 };
#endif

/* A copy of this size takes long enough for another thread to make use of the GIL. */
enum { LONG_COPY_BYTES = 256 * 1024 };

/* In a buffer's format, "O" is a pointer to an object, and a field's name stands between colons. */
static bool format_has_objects(const char *format)
{
    for (bool is_name = false; format != NULL && *format != '\0'; format++) {
        is_name ^= *format == ':';
        if (*format == 'O' && !is_name) {
            return true;
        }
    }
    return false;
}

/* An array is asked for its type, as numpy has no format for dates. This may set an exception. */
static bool exports_objects(PyObject *exporter)
{
    PyObject *type = get_attribute(exporter, "dtype");
    PyObject *answer = get_attribute(type, "hasobject");
    bool has_objects = answer == Py_True;
    if (answer == NULL && PyErr_ExceptionMatches(PyExc_AttributeError)) {
        PyErr_Clear();
        Py_buffer view;
        if (PyObject_GetBuffer(exporter, &view, PyBUF_RECORDS_RO) == 0) {
            has_objects = format_has_objects(view.format);
            PyBuffer_Release(&view);
        } else {
            PyErr_Clear(); /* It has no format to give. */
        }
    }
    Py_XDECREF(answer);
    Py_XDECREF(type);
    return has_objects;
}

/* A memoryview can be cast to bytes, so it is what lies under the views that counts. */
static bool holds_objects(PyObject *exporter)
{
    if (exporter == NULL || exporter == Py_None || PyBytes_CheckExact(exporter) ||
        PyByteArray_CheckExact(exporter)) {
        return false;
    }
    PyObject *under = Py_NewRef(exporter);
    while (under != NULL && PyMemoryView_Check(under)) {
        PyObject *view = under;
        under = get_attribute(view, "obj");
        Py_DECREF(view);
    }
    const bool holds = under != NULL && exports_objects(under);
    Py_XDECREF(under);
    return holds;
}

/* Exporters refuse to be written with exceptions of various types, and callers get just one. */
static bool get_buffer(Py_buffer *view, PyObject *exporter, bool to_write)
{
    if (PyObject_GetBuffer(exporter, view, to_write ? PyBUF_STRIDED : PyBUF_STRIDED_RO) == 0) {
        return true;
    }
    if (to_write &&
        (PyErr_ExceptionMatches(PyExc_BufferError) || PyErr_ExceptionMatches(PyExc_ValueError))) {
        PyErr_Clear();
        if (PyObject_GetBuffer(exporter, view, PyBUF_STRIDED_RO) == 0) {
            PyBuffer_Release(view);
            PyErr_SetString(PyExc_TypeError, "the buffer is read-only");
        }
    }
    return false;
}

bool borrow_buffer(Py_buffer *view, PyObject *exporter, bool to_write)
{
    if (!get_buffer(view, exporter, to_write)) {
        return false;
    }
    /* The two differ if the exporter passes on the memory of another. */
    if (holds_objects(view->obj) ||
        (view->obj != exporter && !PyErr_Occurred() && holds_objects(exporter))) {
        PyErr_SetString(PyExc_TypeError, "an array of Python objects is not bytes-like");
    } else if (!PyErr_Occurred() && !PyBuffer_IsContiguous(view, 'A')) {
        PyErr_SetString(PyExc_ValueError, "the buffer is not contiguous");
    }
    if (PyErr_Occurred()) {
        PyBuffer_Release(view);
        return false;
    }
    return true;
}

PyObject *new_bytes(size_t size)
{
    return size < PY_SSIZE_T_MAX ? PyBytes_FromStringAndSize(NULL, (Py_ssize_t)size)
                                 : PyErr_NoMemory();
}

static PyObject *shorten_by_copying(PyObject *whole, size_t size)
{
    PyObject *part = new_bytes(size);
    if (part != NULL) {
        char *to = PyBytes_AsString(part);
        const char *from = PyBytes_AsString(whole);
        PyThreadState *thread = size >= LONG_COPY_BYTES ? PyEval_SaveThread() : NULL;
        memcpy(to, from, size);
        if (thread != NULL) {
            PyEval_RestoreThread(thread);
        }
    }
    Py_DECREF(whole);
    return part;
}

/* Takes the reference to `argument`, and returns whether the call succeeded. */
static bool call_for_effect(PyObject *object, const char *name, PyObject *argument)
{
    PyObject *result = argument != NULL ? call_method(object, name, argument) : NULL;
    Py_XDECREF(argument);
    Py_XDECREF(result);
    return result != NULL;
}

/* The stable ABI cannot resize bytes, but a BytesIO does so to those that only it refers to. */
PyObject *resize_bytes(PyObject *whole, size_t size)
{
    const bool grows = size > (size_t)PyBytes_Size(whole);
    PyObject *io = PyImport_ImportModule("io");
    PyObject *file = call_method(io, "BytesIO", whole);
    Py_DECREF(whole);
    Py_XDECREF(io);
    if (file == NULL) {
        return NULL;
    }
    const bool is_resized =
        grows ? call_for_effect(file, "seek", PyLong_FromSize_t(size - 1)) &&
                    call_for_effect(file, "write", PyBytes_FromStringAndSize("", 1))
              : call_for_effect(file, "truncate", PyLong_FromSize_t(size));
    PyObject *resized = is_resized ? call_method(file, "getvalue", NULL) : NULL;
    Py_DECREF(file);
    return resized;
}

PyObject *shorten_bytes(PyObject *whole, size_t size)
{
    const size_t room = (size_t)PyBytes_Size(whole);
    if (size == room) {
        return whole;
    }
    return room <= REUSED_BYTES_MAX ? shorten_by_copying(whole, size) : resize_bytes(whole, size);
}

PyObject *join_bytes(PyObject *pieces)
{
    if (PyList_Size(pieces) == 1) {
        return Py_NewRef(PyList_GetItem(pieces, 0));
    }
    PyObject *empty = new_bytes(0);
    PyObject *joined = call_method(empty, "join", pieces);
    Py_XDECREF(empty);
    return joined;
}
