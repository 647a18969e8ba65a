/*
 * hfilter._hfilter: what must be fast, or must not be cut in two by a signal's handler. Only the
 * package uses it, and _hfilter.pyi describes it. A function here that returns false or NULL has
 * set an exception.
 */
#ifndef HF_PYTHON_EXTENSION_H
#define HF_PYTHON_EXTENSION_H

/* Free-threaded Python has no stable ABI. */
#include <pyconfig.h>
#ifndef Py_GIL_DISABLED
#define Py_LIMITED_API 0x030B0000
#endif
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "hfilter.h"

/* Python's tables hold functions as `void *`, which POSIX allows and ISO C does not. */
#define AS_SLOT(function) (__extension__(void *)(function))

/* Without the GIL, these do for one object what the GIL would: they too yield to a thread's wait.
 */
#ifndef Py_BEGIN_CRITICAL_SECTION
#define Py_BEGIN_CRITICAL_SECTION(object) {
#define Py_END_CRITICAL_SECTION() }
#endif

static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* ---- module.c ----------------------------------------------------------- */

typedef struct module_state {
    PyObject *error;
    PyObject *stream_type;
} module_state;

/* The last step in freeing an instance of one of the module's types. */
void free_instance(PyObject *self);

/* If the status is an error, sets the exception for it, with the library's message. */
bool check_library(const module_state *state, hf_status status, const char *msg);

/* These two pass on a NULL `object`. An `argument` of NULL is none. */
PyObject *get_attribute(PyObject *object, const char *name);
PyObject *call_method(PyObject *object, const char *name, PyObject *argument);

/* ---- system.c ----------------------------------------------------------- */

/* A clock that never goes back. */
int64_t now_ms(void);

/* How many lie between the process that first called this and the present one. */
unsigned long count_forks(void);

/* ---- buffers.c ---------------------------------------------------------- */

/* Takes the memory of any contiguous buffer, until PyBuffer_Release(). */
bool borrow_buffer(Py_buffer *view, PyObject *exporter, bool to_write);

/* A bytes object whose contents are yet to be written. */
PyObject *new_bytes(size_t size);

/* Takes the only reference to `whole`, and returns its first `size` bytes. */
PyObject *shorten_bytes(PyObject *whole, size_t size);

/* The same, but it may also add zeros, and copies only if the system cannot avoid that. */
PyObject *resize_bytes(PyObject *whole, size_t size);

PyObject *join_bytes(PyObject *pieces);

/* ---- guard.c ------------------------------------------------------------ */

typedef struct guard {
    PyObject *owner; /* The object that it is part of, whose critical section covers the rest. */
    PyThread_type_lock lock;
    unsigned long holder; /* A thread, or 0. */
    unsigned long forks;  /* As they stood when it was last taken. */
} guard;

bool start_guard(guard *self, PyObject *owner);
void end_guard(guard *self);
bool take_guard(guard *self);
void release_guard(guard *self);

bool add_guard_type(PyObject *module);

/* ---- channel.c ---------------------------------------------------------- */

/* Which of io's layers a channel's file belongs to. */
typedef enum file_layer { OTHER_FILE, RAW_FILE, BUFFERED_FILE } file_layer;

extern PyType_Spec channel_spec;

/* ---- stream.c ----------------------------------------------------------- */

typedef struct stream_object {
    PyObject ob_base;
    hf_stream stream;
    hf_options options;
    bool is_encoder;
    hf_status status;
    bool is_busy;
    bool is_broken;  /* Output was lost. */
    PyObject *input; /* Between calls: NULL, or bytes that end with the `avail_in` still unused. */
} stream_object;

extern PyType_Spec stream_spec;

PyObject *new_encoder(PyObject *module, PyObject *arguments);
PyObject *new_decoder(PyObject *module, PyObject *arguments);

/* ---- run.c: each codes the input that the stream points to --------------- */

/* If the stream has failed, sets the exception that says why. */
bool check_status(stream_object *self);

/* Runs until the room is full or the stream stops. Returns false only for a signal. */
bool fill_room(stream_object *self, hf_flush flush, void *out, size_t room);

/* Returns at most `limit` bytes. `expected` is their number, or 0 if it is not known. */
PyObject *run_to_bytes(stream_object *self, hf_flush flush, size_t limit, size_t expected);

/* Returns how many bytes it stored. If there are any, a failure waits for the next call. */
PyObject *run_to_buffer(stream_object *self, hf_flush flush, const Py_buffer *out);

/* A raw file may take less than it is given. An interrupt leaves the stream and the file sound. */
bool run_to_file(stream_object *self, hf_flush flush, PyObject *file, bool is_raw);

#endif
