/* The module, its state, and small aids for the other files. */
#include "extension.h"

/* Skipping over less input than this takes less time than getting the GIL back may. */
enum { LONG_SURVEY_BYTES = 4 * 1024 * 1024 };

void free_instance(PyObject *self)
{
    PyTypeObject *type = Py_TYPE(self);
    if (PyType_IS_GC(type)) {
        PyObject_GC_Del(self);
    } else {
        PyObject_Free(self);
    }
    Py_DECREF(type);
}

bool check_library(const module_state *state, hf_status status, const char *msg)
{
    if (status >= HF_OK) {
        return true;
    }
    PyObject *type = status == HF_TRUNCATED_ERROR ? PyExc_EOFError
                     : status == HF_MEM_ERROR     ? PyExc_MemoryError
                     : status == HF_OPTIONS_ERROR ? PyExc_ValueError
                     : status == HF_USAGE_ERROR   ? PyExc_RuntimeError
                                                  : state->error;
    PyErr_SetString(type, msg);
    return false;
}

/* A name that is not interned would take a new place in the interpreter's cache at every call. */
PyObject *get_attribute(PyObject *object, const char *name)
{
    PyObject *key = object != NULL ? PyUnicode_InternFromString(name) : NULL;
    PyObject *value = key != NULL ? PyObject_GetAttr(object, key) : NULL;
    Py_XDECREF(key);
    return value;
}

PyObject *call_method(PyObject *object, const char *name, PyObject *argument)
{
    PyObject *method = get_attribute(object, name);
    PyObject *result = method != NULL ? PyObject_CallFunctionObjArgs(method, argument, NULL) : NULL;
    Py_XDECREF(method);
    return result;
}

static PyObject *survey(PyObject *module, PyObject *arguments)
{
    PyObject *data;
    int must_be_sound;
    Py_buffer in;
    if (!PyArg_ParseTuple(arguments, "Op", &data, &must_be_sound) ||
        !borrow_buffer(&in, data, false)) {
        return NULL;
    }
    uint64_t size;
    char msg[HF_MSG_BYTES];
    PyThreadState *thread = in.len >= LONG_SURVEY_BYTES ? PyEval_SaveThread() : NULL;
    const hf_status status = hf_decoded_size(&size, in.buf, (size_t)in.len, NULL, msg);
    if (thread != NULL) {
        PyEval_RestoreThread(thread);
    }
    PyObject *result = NULL;
    if (!must_be_sound || check_library(PyModule_GetState(module), status, msg)) {
        result = Py_BuildValue("nKO", in.len, (unsigned long long)size,
                               status == HF_OK ? Py_True : Py_False);
    }
    PyBuffer_Release(&in);
    return result;
}

static bool add_channel_type(PyObject *module)
{
    PyObject *type = PyType_FromModuleAndSpec(module, &channel_spec, NULL);
    const bool added = PyModule_AddObjectRef(module, "Channel", type) == 0 &&
                       PyModule_AddIntMacro(module, OTHER_FILE) == 0 &&
                       PyModule_AddIntMacro(module, RAW_FILE) == 0 &&
                       PyModule_AddIntMacro(module, BUFFERED_FILE) == 0;
    Py_XDECREF(type);
    return added;
}

static int fill_module(PyObject *module)
{
    module_state *state = PyModule_GetState(module);
    state->error = PyErr_NewExceptionWithDoc(
        "hfilter.Error", "The data is damaged, in another format, or larger than was allowed.",
        NULL, NULL);
    if (PyModule_AddObjectRef(module, "Error", state->error) != 0) {
        return -1;
    }
    state->stream_type = PyType_FromModuleAndSpec(module, &stream_spec, NULL);
    const bool filled = PyModule_AddObjectRef(module, "Stream", state->stream_type) == 0 &&
                        add_guard_type(module) && add_channel_type(module) &&
                        PyModule_AddStringConstant(module, "VERSION", hf_version()) == 0 &&
                        PyModule_AddIntConstant(module, "NO_FLUSH", HF_NO_FLUSH) == 0 &&
                        PyModule_AddIntConstant(module, "SYNC_FLUSH", HF_SYNC_FLUSH) == 0 &&
                        PyModule_AddIntConstant(module, "FINISH", HF_FINISH) == 0 &&
                        PyModule_AddIntConstant(module, "LEVEL", HF_LEVEL_DEFAULT) == 0 &&
                        PyModule_AddIntConstant(module, "BLOCK_SIZE", HF_BLOCK_SIZE_DEFAULT) == 0;
    return filled ? 0 : -1;
}

static int traverse_module(PyObject *module, visitproc visit, void *arg)
{
    const module_state *state = PyModule_GetState(module);
    Py_VISIT(state->error);
    Py_VISIT(state->stream_type);
    return 0;
}

static int clear_module(PyObject *module)
{
    module_state *state = PyModule_GetState(module);
    Py_CLEAR(state->error);
    Py_CLEAR(state->stream_type);
    return 0;
}

static void free_module(void *module)
{
    clear_module(module);
}

static PyMethodDef module_functions[] = {
    {"encoder", new_encoder, METH_VARARGS, NULL},
    {"decoder", new_decoder, METH_VARARGS, NULL},
    {"survey", survey, METH_VARARGS, NULL},
    {0},
};

static PyModuleDef_Slot module_slots[] = {
    {Py_mod_exec, AS_SLOT(fill_module)},
#ifdef Py_GIL_DISABLED
    /* A Stream has no lock, but the package keeps each one to a single call, or under a guard. */
    {Py_mod_gil, Py_MOD_GIL_NOT_USED},
#endif
    {0},
};

static PyModuleDef module_definition = {
    PyModuleDef_HEAD_INIT,         .m_name = "hfilter._hfilter", .m_size = sizeof(module_state),
    .m_methods = module_functions, .m_slots = module_slots,      .m_traverse = traverse_module,
    .m_clear = clear_module,       .m_free = free_module,
};

PyMODINIT_FUNC PyInit__hfilter(void);

PyMODINIT_FUNC PyInit__hfilter(void)
{
    return PyModuleDef_Init(&module_definition);
}
