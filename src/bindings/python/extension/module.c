/* The module, its state, and small aids for the other files. */
#include "extension.h"

/* Skipping over less input than this takes less time than getting the GIL back may. */
enum { LONG_SURVEY_BYTES = 4 * 1024 * 1024 };

void free_instance(PyObject *self)
{
    PyTypeObject *type = Py_TYPE(self);
    PyObject_Free(self);
    Py_DECREF(type);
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

static PyObject *survey(PyObject *Py_UNUSED(module), PyObject *data)
{
    Py_buffer in;
    if (!borrow_buffer(&in, data, false)) {
        return NULL;
    }
    uint64_t size;
    PyThreadState *thread = in.len >= LONG_SURVEY_BYTES ? PyEval_SaveThread() : NULL;
    const hf_status status = hf_decoded_size(&size, in.buf, (size_t)in.len, NULL, NULL);
    if (thread != NULL) {
        PyEval_RestoreThread(thread);
    }
    PyObject *result = Py_BuildValue("nKO", in.len, (unsigned long long)size,
                                     status == HF_OK ? Py_True : Py_False);
    PyBuffer_Release(&in);
    return result;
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
                        add_guard_type(module) &&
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
    {"survey", survey, METH_O, NULL},
    {0},
};

static PyModuleDef_Slot module_slots[] = {{Py_mod_exec, AS_SLOT(fill_module)}, {0}};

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
