"""Predators and prey from petsc4py, relaxed for an entropy that is written in Python.

    x' = x (1 - y),  y' = y (x - 1)   keeps   eta = x - log x + y - log y.

Each rank has one such pair. Compare -ts_type rk with the default, rrk. -library names libpetscrelax.so, if it is not this checkout's.
"""
import ctypes
import pathlib
import sys
import traceback
from typing import Any, Callable

import numpy as np
import petsc4py

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402  (the options must come first)

Int, Real = (np.ctypeslib.as_ctypes_type(kind) for kind in (PETSc.IntType, PETSc.RealType))
Reals = ctypes.POINTER(Real)
PointwiseFn = ctypes.CFUNCTYPE(ctypes.c_int, Int, Int, Int, Reals, Reals, Reals, ctypes.c_void_p)
PETSC_ERR_USER = 83


def call(function: Any, *arguments: Any) -> None:
    """Calls a function of petscrelax.h, with petsc4py's objects as their C handles."""
    code = function(*(ctypes.c_void_p(a.handle) if isinstance(a, PETSc.Object) else a for a in arguments))
    if code:
        raise PETSc.Error(code)


def pointwise(density: Callable[[Any], tuple[Any, Any]]) -> Any:
    """Makes a TSRelaxPointwiseFn of a function from the states u[point, component] to their densities and gradients.
    The result must stay alive for as long as the TS uses it."""
    def scalars(pointer: Any, n: int, nc: int) -> Any:
        width = np.dtype(PETSc.ScalarType).itemsize // ctypes.sizeof(Real)
        return np.ctypeslib.as_array(pointer, (n, nc * width)).view(PETSc.ScalarType)

    def kernel(first: int, n: int, nc: int, u: Any, eta: Any, gradient: Any, context: Any) -> int:
        try:
            np.ctypeslib.as_array(eta, (n,))[:], scalars(gradient, n, nc)[:] = density(scalars(u, n, nc))
        except BaseException:  # ctypes would swallow it
            traceback.print_exc()
            return PETSC_ERR_USER
        return 0

    return PointwiseFn(kernel)


def entropy(u: Any) -> tuple[Any, Any]:
    with np.errstate(all="ignore"):  # NaN tells the library that a state is outside the domain
        return (u.real - np.log(u.real)).sum(axis=1), 1 - 1 / u.real


def rhs(ts: Any, t: float, U: Any, F: Any) -> None:
    x, y = U.array_r
    F.array[:] = x * (1 - y), y * (x - 1)


def total(U: Any) -> float:
    """The entropy of all ranks, found without the library."""
    parts = PETSc.Vec().createWithArray(entropy(U.array_r.reshape(-1, 2))[0], comm=U.comm)
    return float(parts.sum().real)


def main() -> None:
    built = pathlib.Path(__file__).resolve().parent.parent.parent / "build/lib/libpetscrelax.so"
    library = ctypes.CDLL(PETSc.Options().getString("library", str(built)))
    call(library.TSRelaxInitializePackage)

    U = PETSc.Vec().createMPI((2, PETSc.DETERMINE))
    U.array[:] = 1, 2 + U.comm.rank

    ts = PETSc.TS().create()
    ts.setRHSFunction(rhs, U.duplicate())
    ts.setType("rrk")
    ts.setRKType("4")
    kernel = pointwise(entropy)
    call(library.TSRelaxSetPointwiseEntropy, ts, Int(2), kernel, None)
    ts.setTimeStep(0.25)
    ts.setMaxTime(50)
    ts.setExactFinalTime(PETSc.TS.ExactFinalTime.MATCHSTEP)
    ts.setFromOptions()

    before = total(U)
    ts.solve(U)
    gamma = Real()
    call(library.TSRelaxGetGamma, ts, ctypes.byref(gamma))
    PETSc.Sys.Print(f"time: {ts.getTime():.15g}\nlast gamma: {gamma.value:.12f}\nrelative entropy change: {(total(U) - before) / before:.3e}")


if __name__ == "__main__":
    main()
