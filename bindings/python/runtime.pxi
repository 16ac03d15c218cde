# The conversions that the generated functions of _core.pyx call. Cython 0.29 and 3 both read this file.
import re
from collections import namedtuple
from operator import index

import numpy
import petsc4py
from petsc4py import PETSc

from cpython.buffer cimport PyBUF_READ, PyBUF_WRITE
from cpython.ref cimport PyObject, Py_INCREF
from libc.stdint cimport uintptr_t

cdef extern from "Python.h":
    object PyMemoryView_FromMemory(char *, Py_ssize_t, int)
    void PyErr_Restore(PyObject *, PyObject *, PyObject *)

# The C compiler knows the true widths of these.
cdef extern from "support.h":
    ctypedef int PetscErrorCode
    ctypedef int PetscBool
    ctypedef long PetscInt
    ctypedef double PetscReal
    ctypedef struct PetscScalar:
        pass
    ctypedef void *PetscObject
    ctypedef void *TS
    ctypedef void *Vec
    ctypedef void *Mat
    ctypedef void *IS
    ctypedef void *DM
    ctypedef void *PetscViewer
    ctypedef struct DMDALocalInfo:
        PetscInt dim, dof, sw, mx, my, mz, xs, ys, zs, xm, ym, zm, gxs, gys, gzs, gxm, gym, gzm
        DM da
    ctypedef PetscErrorCode TSRMPRKRHSFunctionLocalFn(DMDALocalInfo *, PetscReal, void *, void *, void *) except -1
    ctypedef PetscErrorCode SlotCallFn(TS, void *) except -1
    enum: PETSC_ERR_MAX_VALUE
    PetscScalar *BoxPoint(const DMDALocalInfo *, void *, PetscInt, PetscInt, PetscInt)
    PetscErrorCode SlotRegister(const char *, SlotCallFn *, void *)
    PetscErrorCode initialize "TSRelaxInitializePackage"()

cdef extern from "petsc4py/petsc4py.h":
    int import_petsc4py() except -1
    int PyPetscError_Set(PetscErrorCode)
    object PyPetscObject_New(PetscObject)
    PetscObject PyPetscObject_Get(object) except? NULL

if initialize():
    raise ImportError(f"petscrelax was built for another PETSc than that of petsc4py, which is in {petsc4py.get_config()['PETSC_DIR']}. "
                      "Install it again, with pip's --no-cache-dir --force-reinstall")
import_petsc4py()


# Errors

WRAPS_EXCEPTIONS = [int(part) for part in re.findall(r"\d+", petsc4py.__version__)[:3]] >= [3, 22, 1]
# Up to 3.22.0, petsc4py passes on an exception that is set when PETSc returns this code.
cdef PetscErrorCode EXCEPTION_IS_SET = -1
# Later it raises PETSc.Error(code) for every code, with the exception that is set for its cause. Nothing else returns this code.
cdef PetscErrorCode EXCEPTION_IS_HELD = PETSC_ERR_MAX_VALUE + 1


cdef int check(PetscErrorCode code) except -1:
    if code == 0:
        return 0
    if code != EXCEPTION_IS_SET:
        PyPetscError_Set(code)
    return -1


def hold(error):
    """Makes the next PETSc.Error(EXCEPTION_IS_HELD) give this exception, and then leaves the class as it was."""
    def new(cls, *args):
        if args != (EXCEPTION_IS_HELD,):
            return RuntimeError.__new__(cls, *args)
        del PETSc.Error.__new__
        return error

    vars(error)["_traceback"] = []  # where petsc4py puts PETSc's stack
    PETSc.Error.__new__ = staticmethod(new)


cdef PetscErrorCode fail(error) except -1:
    """What a callback returns to C, so that its exception reaches the Python code that called PETSc."""
    if not WRAPS_EXCEPTIONS:
        raise error
    if isinstance(error, PETSc.Error) and error.ierr > 0:  # petsc4py would overwrite its message, so it becomes the cause of its like
        code, cause = error.ierr, error
    else:
        hold(error)
        code, cause = EXCEPTION_IS_HELD, error.__cause__
    if cause is not None and cause.__traceback__ is not None:
        parts = type(cause), cause, cause.__traceback__
        for part in parts:
            Py_INCREF(part)
        PyErr_Restore(<PyObject *>parts[0], <PyObject *>parts[1], <PyObject *>parts[2])
    return code


# Objects and strings

cdef PetscObject unwrap(value, kind, name, bint optional) except? NULL:
    if value is None and optional:
        return NULL
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a PETSc.{kind.__name__}, not {type(value).__name__}")
    if not value.handle:
        raise ValueError(f"{name} has not been created, or has been destroyed")
    return PyPetscObject_Get(value)


cdef wrap(PetscObject handle):
    return PyPetscObject_New(handle) if handle != NULL else None


cdef wrap_all(PetscObject *array, PetscInt n):
    return [wrap(array[i]) for i in range(n)] if array != NULL or n == 0 else None


cdef bytes encode(text, name):
    if not isinstance(text, str):
        raise TypeError(f"{name} must be a str, not {type(text).__name__}")
    return text.encode()


cdef decode(const char *text):
    return text.decode() if text != NULL else None


# Arrays

cdef numbers(values, dtype, name, bint optional):
    if values is None and optional:
        return None
    array = numpy.asarray(values)
    if array.ndim != 1 or (array.size and not numpy.can_cast(array.dtype, dtype, "same_kind")):
        raise TypeError(f"{name} must be a sequence of {numpy.dtype(dtype)}")
    return numpy.ascontiguousarray(array, dtype)


cdef handles(values, kind, name, bint optional):
    if values is None and optional:
        return None
    if not isinstance(values, (list, tuple)):  # an iterator would not keep its objects alive
        raise TypeError(f"{name} must be a list or tuple of PETSc.{kind.__name__}")
    return numpy.array([<uintptr_t>unwrap(value, kind, f"each of {name}", kind is PETSc.IS) for value in values], numpy.uintp)


cdef PetscInt common_length(dict arrays) except -1:
    lengths = {name: len(array) for name, array in arrays.items() if array is not None}
    if len(set(lengths.values())) > 1:
        raise ValueError(f"these must have one length: {lengths}")
    return max(lengths.values(), default=0)


cdef const void *address(array) except? NULL:
    return <const void *><uintptr_t>array.ctypes.data if array is not None else NULL


cdef view(const void *data, tuple shape, dtype, bint writable, strides=None):
    """An array on C's memory, with no copy."""
    cdef Py_ssize_t size = numpy.dtype(dtype).itemsize
    if data == NULL or 0 in shape:
        return numpy.empty((0,) + shape[1:] if data == NULL else shape, dtype)
    if strides is None:
        for n in shape:
            size *= n
    else:
        for n, stride in zip(shape, strides):
            size += (n - 1) * stride
    return numpy.ndarray(shape, dtype, PyMemoryView_FromMemory(<char *>data, size, PyBUF_WRITE if writable else PyBUF_READ), 0, strides)


cdef extern from "petscsys.h":
    ctypedef void *MPI_Comm
    ctypedef void *MPI_Datatype
    MPI_Datatype MPI_BYTE
    enum: PETSC_ERR_MPI
    MPI_Comm PetscObjectComm(PetscObject)
    int MPI_Bcast(void *, int, MPI_Datatype, int, MPI_Comm)


def broadcast(ts, bytes data):
    """Gives every rank the data of the first. petsc4py does this only through mpi4py, which it does not require."""
    cdef MPI_Comm comm = PetscObjectComm(unwrap(ts, PETSc.TS, "ts", False))
    cdef int n = len(data)
    check(PETSC_ERR_MPI if MPI_Bcast(&n, sizeof(n), MPI_BYTE, 0, comm) else 0)
    cdef bytearray shared = bytearray(data.ljust(n)[:n])
    check(PETSC_ERR_MPI if MPI_Bcast(<char *>shared, n, MPI_BYTE, 0, comm) else 0)
    return bytes(shared)


# Callbacks

cdef class Callbacks:
    """The context that C holds: Python's functions, by the name of their C type."""
    cdef dict functions, kargs
    cdef tuple args

    cdef call(self, name, tuple passed):
        return self.functions[name](*passed, *self.args, **self.kargs)


cdef Callbacks keep(ts, dict functions, args, kargs):
    """The TS itself holds the context, and so it outlives this Python handle."""
    cdef Callbacks kept = Callbacks()
    unwrap(ts, PETSc.TS, "ts", False)
    for function in functions.values():
        if function is not None and not callable(function):
            raise TypeError(f"a callback must be callable, and a {type(function).__name__} is not")
    kept.functions, kept.args, kept.kargs = functions, () if args is None else tuple(args), {} if kargs is None else dict(kargs)
    if ts.getAttr("__petscrelax_callbacks__") is None:
        ts.setAttr("__petscrelax_callbacks__", [])
    ts.getAttr("__petscrelax_callbacks__").append(kept)
    return kept


cdef returned(result):
    """With complex scalars, a real quantity such as U.dot(U) comes as a complex number."""
    if result is None:
        raise TypeError("the callback must return a number, and returned None")
    return result.real if isinstance(result, complex) else result


cdef check_filled(result, tuple passed):
    if result is not None and id(result) not in [id(argument) for argument in passed]:
        raise TypeError("the callback must fill the arrays that it is given, as in eta[:] = ..., and return nothing")


cdef cells(TS ts, Vec U):
    """The number of cells on this rank, for the local inequalities."""
    size, state = globals()["TSRelaxGetLocalEntropy"](wrap(<PetscObject>ts))[0], wrap(<PetscObject>U)
    return state.getLocalSize() // (state.getBlockSize() if size == PETSc.DECIDE else size)


Box = namedtuple("Box", "dim dof sw mx my mz xs ys zs xm ym zm gxs gys gzs gxm gym gzm da")


cdef box_view(DMDALocalInfo *info, void *array, corner, sizes, bint writable):
    i, j, k = corner
    cdef char *first = <char *>BoxPoint(info, array, i, j, k)
    strides = [
        info.dof * sizeof(PetscScalar),
        <char *>BoxPoint(info, array, i, j + 1, k) - first if sizes[1] > 1 else 0,
        <char *>BoxPoint(info, array, i, j, k + 1) - first if sizes[2] > 1 else 0,
    ]
    return view(first, (*sizes[:info.dim], info.dof), PETSc.ScalarType, writable, (*strides[:info.dim], sizeof(PetscScalar)))


cdef PetscErrorCode call_TSRMPRKRHSFunctionLocalFn(DMDALocalInfo *info, PetscReal t, void *u, void *f, void *context) except -1 with gil:
    try:
        box = Box(info.dim, info.dof, info.sw, info.mx, info.my, info.mz, info.xs, info.ys, info.zs, info.xm, info.ym, info.zm,
                  info.gxs, info.gys, info.gzs, info.gxm, info.gym, info.gzm, wrap(<PetscObject>info.da))
        passed = (box, t, box_view(info, u, (box.gxs, box.gys, box.gzs), (box.gxm, box.gym, box.gzm), False),
                  box_view(info, f, (box.xs, box.ys, box.zs), (box.xm, box.ym, box.zm), True))
        check_filled((<Callbacks>context).call("TSRMPRKRHSFunctionLocalFn", passed), passed)
    except BaseException as error:
        return fail(error)
    return 0


cdef dict registered = {}


cdef PetscErrorCode call_registered(TS ts, void *create) except -1 with gil:
    try:
        (<object>create)(wrap(<PetscObject>ts))
    except BaseException as error:
        return fail(error)
    return 0


def TSRelaxEntropyRegister(name, create):
    if not callable(create):
        raise TypeError(f"create must be callable, and a {type(create).__name__} is not")
    encoded = encode(name, "name")
    check(SlotRegister(encoded, &call_registered, <void *>create))
    registered[name] = create
