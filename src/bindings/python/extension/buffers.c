/* The caller's buffers, and bytes objects for output. */
#include "extension.h"

/*
 * Up to this size, glibc's malloc() hands out again what was freed whole, and a copy costs less
 * than the page faults of fresh memory. Above it, all memory is fresh.
 */
enum { REUSED_BYTES_MAX = 32 * 1024 * 1024 };

/* A copy of this size takes long enough for another thread to make use of the GIL. */
enum { LONG_COPY_BYTES = 256 * 1024 };

/* Such an array exports pointers. The buffer's format would tell, but numpy has none for dates. */
static bool holds_objects(PyObject *exporter)
{
    if (PyBytes_Check(exporter) || PyByteArray_Check(exporter) || PyMemoryView_Check(exporter)) {
        return false;
    }
    PyObject *type = get_attribute(exporter, "dtype");
    PyObject *answer = get_attribute(type, "hasobject");
    const bool holds = answer == Py_True;
    if (answer == NULL && PyErr_ExceptionMatches(PyExc_AttributeError)) {
        PyErr_Clear();
    }
    Py_XDECREF(answer);
    Py_XDECREF(type);
    return holds;
}

bool borrow_buffer(Py_buffer *view, PyObject *exporter, bool to_write)
{
    if (holds_objects(exporter)) {
        PyErr_SetString(PyExc_TypeError, "an array of Python objects is not bytes-like");
    }
    if (PyErr_Occurred() || PyObject_GetBuffer(exporter, view, PyBUF_STRIDES) != 0) {
        return false;
    }
    if (to_write && view->readonly) {
        PyErr_SetString(PyExc_TypeError, "the buffer is read-only");
    } else if (!PyBuffer_IsContiguous(view, 'A')) {
        PyErr_SetString(PyExc_ValueError, "the buffer is not contiguous");
    } else {
        return true;
    }
    PyBuffer_Release(view);
    return false;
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

/* The stable ABI cannot resize bytes, but a BytesIO does so to those that only it refers to. */
static PyObject *shorten_in_place(PyObject *whole, size_t size)
{
    PyObject *io = PyImport_ImportModule("io");
    PyObject *file = call_method(io, "BytesIO", whole);
    Py_DECREF(whole);
    PyObject *end = file != NULL ? PyLong_FromSize_t(size) : NULL;
    PyObject *cut = end != NULL ? call_method(file, "truncate", end) : NULL;
    PyObject *part = cut != NULL ? call_method(file, "getvalue", NULL) : NULL;
    Py_XDECREF(end);
    Py_XDECREF(cut);
    Py_XDECREF(file);
    Py_XDECREF(io);
    return part;
}

PyObject *shorten_bytes(PyObject *whole, size_t size)
{
    const size_t room = (size_t)PyBytes_Size(whole);
    if (size == room) {
        return whole;
    }
    return room <= REUSED_BYTES_MAX ? shorten_by_copying(whole, size)
                                    : shorten_in_place(whole, size);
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
