/* Two byte rings in one piece of shared memory, one for each direction, each with a single writer.
 *
 * This is in C because Python has no atomic loads and stores. A side writes only its own cursors, which count
 * bytes and never wrap. A side that is about to sleep says so, and the other then wakes it with a byte on a socket.
 * Every atomic operation is sequentially consistent: of "publish, then look for a sleeper" and "say that I sleep,
 * then look for data", at least one sees the other.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdatomic.h>
#include <sys/socket.h>

enum { AWAITS_DATA = 1, AWAITS_ROOM = 2, HEADER_SIZE = 4096 };

typedef struct {
    _Alignas(128) _Atomic uint64_t written; /* into this side's ring */
    _Alignas(128) _Atomic uint64_t read;    /* from the other side's ring */
    _Alignas(128) _Atomic uint64_t asleep;
} Side;

typedef struct {
    PyObject_HEAD
    Py_buffer memory;
    Side *mine, *theirs;
    char *out, *in;
    uint64_t capacity;
    int doorbell;
} End;

static PyObject *End_new(PyTypeObject *type, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    int side;
    End *self = (End *)type->tp_alloc(type, 0);
    if (self && PyArg_ParseTuple(args, "w*pi", &self->memory, &side, &self->doorbell)) {
        if (self->memory.len >= HEADER_SIZE + 2) {
            char *rings = (char *)self->memory.buf + HEADER_SIZE;
            self->capacity = (self->memory.len - HEADER_SIZE) / 2;
            self->mine = (Side *)self->memory.buf + side;
            self->theirs = (Side *)self->memory.buf + !side;
            self->out = rings + side * self->capacity;
            self->in = rings + !side * self->capacity;
            return (PyObject *)self;
        }
        PyErr_SetString(PyExc_ValueError, "the memory is too small for a ring");
    }
    Py_XDECREF(self);
    return NULL;
}

static void End_dealloc(End *self) {
    PyBuffer_Release(&self->memory);
    Py_TYPE(self)->tp_free(self);
}

/* Never more than the capacity, whatever the other side has scribbled. */
static uint64_t used(End *self, Side *writer, Side *reader) {
    uint64_t count = atomic_load(&writer->written) - atomic_load(&reader->read);
    return Py_MIN(count, self->capacity);
}

static void wake(End *self, uint64_t awaited) {
    if (atomic_load(&self->theirs->asleep) & awaited && atomic_exchange(&self->theirs->asleep, 0))
        (void)send(self->doorbell, "", 1, MSG_DONTWAIT); /* if it fails, the bell is ringing or the peer is gone */
}

static PyObject *End_write(End *self, PyObject *argument) {
    Py_buffer data;
    if (PyObject_GetBuffer(argument, &data, PyBUF_SIMPLE) < 0) return NULL;
    uint64_t room = self->capacity - used(self, self->mine, self->theirs), count = Py_MIN((uint64_t)data.len, room);
    uint64_t cursor = atomic_load(&self->mine->written), at = cursor % self->capacity;
    uint64_t first = Py_MIN(count, self->capacity - at);
    memcpy(self->out + at, data.buf, first);
    memcpy(self->out, (char *)data.buf + first, count - first);
    PyBuffer_Release(&data);
    if (count) {
        atomic_store(&self->mine->written, cursor + count);
        wake(self, AWAITS_DATA);
    }
    return PyLong_FromUnsignedLongLong(count);
}

static PyObject *End_read(End *self, PyObject *Py_UNUSED(unused)) {
    if (atomic_load(&self->mine->asleep)) atomic_store(&self->mine->asleep, 0);
    uint64_t count = used(self, self->theirs, self->mine);
    PyObject *data = PyBytes_FromStringAndSize(NULL, count);
    if (data && count) {
        uint64_t cursor = atomic_load(&self->mine->read), at = cursor % self->capacity;
        uint64_t first = Py_MIN(count, self->capacity - at);
        memcpy(PyBytes_AS_STRING(data), self->in + at, first);
        memcpy(PyBytes_AS_STRING(data) + first, self->in, count - first);
        atomic_store(&self->mine->read, cursor + count);
        wake(self, AWAITS_ROOM);
    }
    return data;
}

static PyObject *End_may_sleep(End *self, PyObject *argument) {
    int awaits_room = argument == Py_True;
    atomic_store(&self->mine->asleep, awaits_room ? AWAITS_DATA | AWAITS_ROOM : AWAITS_DATA);
    int has_room = used(self, self->mine, self->theirs) < self->capacity;
    return PyBool_FromLong(!used(self, self->theirs, self->mine) && !(awaits_room && has_room));
}

static PyObject *End_depth(End *self, PyObject *Py_UNUSED(unused)) {
    return PyLong_FromUnsignedLongLong(used(self, self->mine, self->theirs));
}

static PyMethodDef methods[] = {
    {"write", (PyCFunction)End_write, METH_O, NULL},
    {"read", (PyCFunction)End_read, METH_NOARGS, NULL},
    {"may_sleep", (PyCFunction)End_may_sleep, METH_O, NULL},
    {"depth", (PyCFunction)End_depth, METH_NOARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyTypeObject EndType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "crossbook.transport._ring.End",
    .tp_basicsize = sizeof(End),
    .tp_new = End_new,
    .tp_dealloc = (destructor)End_dealloc,
    .tp_methods = methods,
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_ring", .m_size = -1};

PyMODINIT_FUNC PyInit__ring(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && (PyModule_AddType(module, &EndType) < 0 || PyModule_AddIntMacro(module, HEADER_SIZE) < 0))
        Py_CLEAR(module);
    return module;
}
