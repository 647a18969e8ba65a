/*
 * A lock that raises an exception where a plain one would wait for ever: in the thread that holds
 * it, as from a signal's handler; in the child of a fork that found it held; and at exit, when a
 * daemon thread has been stopped while it held it. The Guard type offers it to `with`.
 */
#include "extension.h"

/* On Windows, Ctrl-C does not end a wait for a lock. So a wait pauses this often, to look for it.
 */
enum { PAUSE_MICROSECONDS = 100 * 1000 };

bool start_guard(guard *self, PyObject *owner)
{
    self->owner = owner;
    self->lock = PyThread_allocate_lock();
    if (self->lock == NULL) {
        PyErr_NoMemory();
    }
    return self->lock != NULL;
}

void end_guard(guard *self)
{
    if (self->lock != NULL) {
        PyThread_free_lock(self->lock);
    }
}

/* Returns NULL, or why the lock will never be released. */
static const char *find_deadlock(const guard *self)
{
    if (self->forks != count_forks()) {
        return "the object was in use when the process forked";
    }
    if (self->holder == PyThread_get_thread_ident()) {
        return "reentrant call";
    }
    /* This turns false at the moment from which no other thread can run again. */
    return Py_IsInitialized() ? NULL : "a daemon thread was using the object when Python ended";
}

static bool wait_for_lock(guard *self)
{
    PyLockStatus status;
    do {
        const char *deadlock = find_deadlock(self);
        if (deadlock != NULL) {
            PyErr_SetString(PyExc_RuntimeError, deadlock);
            return false;
        }
        PyThreadState *thread = PyEval_SaveThread();
        status = PyThread_acquire_lock_timed(self->lock, PAUSE_MICROSECONDS, 1);
        PyEval_RestoreThread(thread);
    } while (status != PY_LOCK_ACQUIRED && PyErr_CheckSignals() == 0);
    return status == PY_LOCK_ACQUIRED;
}

bool take_guard(guard *self)
{
    bool is_taken;
    Py_BEGIN_CRITICAL_SECTION(self->owner);
    is_taken = PyThread_acquire_lock(self->lock, NOWAIT_LOCK) || wait_for_lock(self);
    if (is_taken) {
        self->holder = PyThread_get_thread_ident();
        self->forks = count_forks();
    }
    Py_END_CRITICAL_SECTION();
    return is_taken;
}

void release_guard(guard *self)
{
    Py_BEGIN_CRITICAL_SECTION(self->owner);
    if (self->holder != 0) {
        self->holder = 0;
        PyThread_release_lock(self->lock);
    }
    Py_END_CRITICAL_SECTION();
}

/* ---- The Guard type ------------------------------------------------------- */

typedef struct guard_object {
    PyObject ob_base;
    guard guard;
} guard_object;

static PyObject *guard_new(PyTypeObject *type, PyObject *Py_UNUSED(arguments),
                           PyObject *Py_UNUSED(keywords))
{
    PyObject *self = PyType_GenericAlloc(type, 0);
    if (self != NULL && !start_guard(&((guard_object *)self)->guard, self)) {
        Py_CLEAR(self);
    }
    return self;
}

static void guard_dealloc(PyObject *self)
{
    end_guard(&((guard_object *)self)->guard);
    free_instance(self);
}

static PyObject *guard_enter(PyObject *self, PyObject *Py_UNUSED(arguments))
{
    return take_guard(&((guard_object *)self)->guard) ? Py_NewRef(Py_None) : NULL;
}

static PyObject *guard_exit(PyObject *self, PyObject *Py_UNUSED(arguments))
{
    release_guard(&((guard_object *)self)->guard);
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
    PyObject *type = PyType_FromModuleAndSpec(module, &guard_spec, NULL);
    const bool added = PyModule_AddObjectRef(module, "Guard", type) == 0;
    Py_XDECREF(type);
    return added;
}
