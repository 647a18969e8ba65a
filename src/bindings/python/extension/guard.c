/*
 * A lock for `with` that raises an exception where a plain one would wait for ever: in the thread
 * that holds it, as from a signal's handler, and in the child of a fork that found it held.
 */
#include "extension.h"

#include <pthread.h>

typedef struct guard_object {
    PyObject ob_base;
    PyThread_type_lock lock;
    unsigned long holder; /* A thread, or 0. */
    unsigned long forks;  /* As they stood when it was last taken. */
} guard_object;

/* How many lie between the process that loaded the module and this one. */
static unsigned long forks;

static void count_fork(void)
{
    forks++;
}

static void watch_forks(void)
{
    pthread_atfork(NULL, NULL, count_fork);
}

static PyObject *guard_new(PyTypeObject *type, PyObject *Py_UNUSED(arguments),
                           PyObject *Py_UNUSED(keywords))
{
    guard_object *self = (guard_object *)PyType_GenericAlloc(type, 0);
    if (self == NULL) {
        return NULL;
    }
    self->lock = PyThread_allocate_lock();
    if (self->lock == NULL) {
        Py_DECREF(self);
        return PyErr_NoMemory();
    }
    return &self->ob_base;
}

static void guard_dealloc(PyObject *object)
{
    guard_object *self = (guard_object *)object;
    if (self->lock != NULL) {
        PyThread_free_lock(self->lock);
    }
    free_instance(object);
}

static bool wait_for_lock(guard_object *self)
{
    PyLockStatus status;
    do {
        if (self->forks != forks || self->holder == PyThread_get_thread_ident()) {
            PyErr_SetString(PyExc_RuntimeError,
                            self->forks != forks ? "the object was in use when the process forked"
                                                 : "reentrant call");
            return false;
        }
        PyThreadState *thread = PyEval_SaveThread();
        status = PyThread_acquire_lock_timed(self->lock, -1, 1);
        PyEval_RestoreThread(thread);
    } while (status != PY_LOCK_ACQUIRED && PyErr_CheckSignals() == 0);
    return status == PY_LOCK_ACQUIRED;
}

static PyObject *guard_enter(PyObject *object, PyObject *Py_UNUSED(arguments))
{
    guard_object *self = (guard_object *)object;
    if (!PyThread_acquire_lock(self->lock, NOWAIT_LOCK) && !wait_for_lock(self)) {
        return NULL;
    }
    self->holder = PyThread_get_thread_ident();
    self->forks = forks;
    return Py_NewRef(Py_None);
}

static PyObject *guard_exit(PyObject *object, PyObject *Py_UNUSED(arguments))
{
    guard_object *self = (guard_object *)object;
    if (self->holder != 0) {
        self->holder = 0;
        PyThread_release_lock(self->lock);
    }
    return Py_NewRef(Py_None);
}

static PyMethodDef guard_methods[] = {
    {"__enter__", guard_enter, METH_NOARGS, NULL},
    {"__exit__", guard_exit, METH_VARARGS, NULL},
    {0},
};

static PyType_Slot guard_slots[] = {
    {Py_tp_new, AS_SLOT(guard_new)},
    {Py_tp_dealloc, AS_SLOT(guard_dealloc)},
    {Py_tp_methods, guard_methods},
    {0},
};

static PyType_Spec guard_spec = {
    .name = "hfilter._hfilter.Guard",
    .basicsize = sizeof(guard_object),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_IMMUTABLETYPE,
    .slots = guard_slots,
};

bool add_guard_type(PyObject *module)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, watch_forks);
    PyObject *type = PyType_FromModuleAndSpec(module, &guard_spec, NULL);
    const bool added = PyModule_AddObjectRef(module, "Guard", type) == 0;
    Py_XDECREF(type);
    return added;
}
