"""Checks each kind of argument and callback of the Python package. Its argument is a file of the library's exported functions."""
import gc
import inspect
import os
import pathlib
import re
import sys
import traceback
import typing
import weakref
from typing import Any, Callable

import numpy as np
from petsc4py import PETSc

import petscrelax

WORLD = PETSc.COMM_WORLD
ROUNDING = 100 * float(np.finfo(PETSc.RealType).eps)


def check(description: str, passed: object) -> None:
    if not passed or WORLD.rank == 0:
        print(f"{'ok' if passed else 'not ok'} - [{WORLD.size}] {description}", flush=True)


def raised(function: Callable[..., object], *arguments: object) -> Any:
    try:
        function(*arguments)
    except BaseException as error:
        return error
    return None


def refuses(kind: type, text: str, function: Callable[..., object], *arguments: object) -> None:
    error = raised(function, *arguments)
    check(f"{function.__name__} raises {kind.__name__}: {text}", isinstance(error, kind) and text in str(error))


def rotate(ts: PETSc.TS, t: float, U: PETSc.Vec, F: PETSc.Vec) -> None:
    F.array[0::2], F.array[1::2] = U.array_r[1::2], -U.array_r[0::2]


def oscillators(kind: str = "rrk", pairs: int = 1) -> tuple[PETSc.TS, PETSc.Vec]:
    U = PETSc.Vec().createMPI((2 * pairs, PETSc.DETERMINE), bsize=2)
    U.set(1)
    ts = PETSc.TS().create()
    ts.setRHSFunction(rotate, U.duplicate())
    ts.setType(kind)
    if kind == "rrk":
        ts.setRKType("2a")
    ts.setTimeStep(0.25)
    ts.setMaxSteps(8)
    ts.setExactFinalTime(PETSc.TS.ExactFinalTime.STEPOVER)
    ts.setOptionsPrefix("fixed_")
    PETSc.Options()["fixed_ts_adapt_type"] = "none"
    ts.setFromOptions()
    return ts, U


def energy(ts: PETSc.TS, U: PETSc.Vec) -> float:
    return U.dot(U) / 2


def identity(ts: PETSc.TS, U: PETSc.Vec, G: PETSc.Vec) -> None:
    U.copy(G)


def square(first: int, u: np.ndarray, eta: np.ndarray, gradient: np.ndarray) -> None:
    eta[:], gradient[:] = (abs(u) ** 2).sum(axis=1) / 2, u


def conserves(U: PETSc.Vec) -> bool:
    return abs(U.norm() ** 2 / U.size - 1) < ROUNDING


def completeness() -> None:
    """A name is matched by its words, in any order, so that this does not lean on the generator's rule."""
    def words(name: str) -> list[str]:
        return sorted(word.lower() for word in re.findall(r"RLMM|RMPRK|[A-Z]?[a-z]+|[A-Z]+?(?=[A-Z][a-z]|$)", name))

    functions = [f for f in vars(petscrelax).values() if inspect.isfunction(f)]
    offered = [words(f.__name__) for f in functions]
    exported = pathlib.Path(sys.argv[1]).read_text().split()
    lacking = [name for name in exported if words(re.sub("^TS(Relax)?", "", name)) not in offered]
    check(f"each of the {len(exported)} C functions has a Python form; lacking: {lacking}", exported and not lacking)
    bare = [f.__name__ for f in functions if len(f.__doc__ or "") < 20 or set(f.__annotations__) != {"return", *inspect.signature(f).parameters}]
    check(f"each has a docstring and annotations; lacking: {bare}", not bare)
    if sys.version_info >= (3, 10):
        check("the annotations resolve", typing.get_type_hints(petscrelax.getGamma) == {"ts": PETSc.TS, "return": float})


def values() -> None:
    ts, U = oscillators()
    petscrelax.setGammaBounds(ts, 0.75, 1.5)
    check("two reals come back as a pair", petscrelax.getGammaBounds(ts) == (0.75, 1.5))
    petscrelax.setFused(ts, False)
    check("a flag", petscrelax.getFused(ts) is False)
    petscrelax.setMode(ts, "idt")
    check("an enumeration, by its name", petscrelax.getMode(ts) is petscrelax.Mode.IDT)
    petscrelax.setEntropyType(ts, petscrelax.EntropyType.EXP)
    check("a string", petscrelax.getEntropyType(ts) == "exp" and abs(petscrelax.computeEntropy(ts, U) / U.size - np.e) < ROUNDING)
    petscrelax.setQuadraticEntropy(ts, U * 3)
    check("a vector outlives its handle", petscrelax.getEntropyWeights(ts).sum() == 3 * U.size)
    petscrelax.setQuadraticEntropy(ts)
    check("None is NULL, both ways", petscrelax.getEntropyWeights(ts) is None)
    petscrelax.setEntropyComponentWeights(ts, np.array([1, 0, 4])[::2])
    check("an array", list(petscrelax.getEntropyComponentWeights(ts)) == [1, 4] and petscrelax.computeEntropy(ts, U) == 2.5 * WORLD.size)

    ts, U = oscillators(petscrelax.Type.RLMM)
    petscrelax.setRLMMType(ts, petscrelax.RLMMType.ADAMS3)
    petscrelax.setRLMMStartingValues(ts, [-0.5, -0.25], [U * 2, U * 3])
    times, states = petscrelax.getRLMMStartingValues(ts)
    check("a list of vectors", list(times) == [-0.5, -0.25] and [state.sum() / U.size for state in states] == [2, 3])
    refuses(ValueError, "one length", petscrelax.setRLMMStartingValues, ts, [-0.5], [U, U])
    refuses(ValueError, "Choose from: relaxation, idt", petscrelax.setMode, ts, "fast")
    refuses(TypeError, "ts must be a PETSc.TS", petscrelax.getGamma, U)
    refuses(TypeError, "U must be a PETSc.Vec", petscrelax.computeEntropy, ts, None)
    refuses(ValueError, "has not been created", petscrelax.getGamma, PETSc.TS())
    refuses(TypeError, "must be callable", petscrelax.setEntropy, ts, 1.0)
    refuses(TypeError, "a sequence of", petscrelax.setEntropyComponentWeights, ts, "1,2")
    refuses(PETSc.Error, "cannot have 0 components", petscrelax.setPointwiseEntropy, ts, 0, square)


def callbacks() -> None:
    ts, U = oscillators()
    petscrelax.setEntropy(ts, energy, identity)
    check("a getter gives the callbacks back", petscrelax.getEntropy(ts) == (energy, identity))
    ts.setMaxSteps(1)
    ts.solve(U)
    # |u + gamma d| = |u| for Heun's step d = (i h - h^2 / 2) u
    check("gamma is that of Heun's method on an oscillator", abs(petscrelax.getGamma(ts) - 1 / (1 + 0.25 ** 2 / 4)) < 100 * ROUNDING and conserves(U))
    petscrelax.setEntropy(ts, lambda ts, U, a, b: a * b, args=(2,), kargs={"b": 3})
    check("args and kargs are passed on", petscrelax.computeEntropy(ts, U) == 6)
    petscrelax.registerEntropy("square", lambda ts: petscrelax.setPointwiseEntropy(ts, 2, square))
    petscrelax.registerEntropy("whole", lambda ts: petscrelax.setEntropy(ts, energy, identity))
    petscrelax.setEntropyType(ts, "square")
    check("a registered entropy is chosen by its name", petscrelax.getPointwiseEntropy(ts) == (2, square))


def pointwise() -> None:
    ts, U = oscillators(pairs=1000)
    seen = []

    def kernel(first: int, u: np.ndarray, eta: np.ndarray, gradient: np.ndarray) -> None:
        seen.append((all(isinstance(a.base, memoryview) for a in (u, eta, gradient)), u.flags.writeable, len(u)))
        square(first, u, eta, gradient)

    petscrelax.setPointwiseEntropy(ts, PETSc.DECIDE, kernel)
    petscrelax.computeEntropy(ts, U)
    check("a pointwise entropy gets views of C's memory, and cannot write the state",
          {run[:2] for run in seen} == {(True, False)} and sum(run[2] for run in seen) == 1000)
    ts.solve(U)
    check("and is conserved", conserves(U))
    petscrelax.setPointwiseEntropy(ts, 2, lambda first, u, eta, gradient: (u.sum(axis=1), u))
    refuses(TypeError, "must fill the arrays", petscrelax.computeEntropy, ts, U)


def lifetime() -> None:
    ts, U = oscillators()
    other = PETSc.Vec().createMPI(2)
    entropy = lambda ts, U: energy(ts, U)  # noqa: E731
    alive = weakref.ref(entropy)
    petscrelax.setEntropy(ts, entropy, lambda ts, U, G: U.copy(G))
    other.compose("ts", ts)
    del ts, entropy
    gc.collect()
    ts = other.query("ts")
    ts.solve(U)
    check("callbacks outlive every Python name for them and their TS", conserves(U))
    other.destroy()
    ts.destroy()
    gc.collect()
    check("and end with the TS", alive() is None)


def exceptions() -> None:
    for error in ZeroDivisionError("mine"), KeyboardInterrupt():
        def failing(*arguments: object) -> float:
            try:
                return {"other": 1.0}["cause"]
            except KeyError as cause:
                raise error from cause

        for name, state in ("entropy", (failing, identity)), ("gradient", (energy, failing)), ("kernel", (2, failing)):
            ts, U = oscillators()
            (petscrelax.setPointwiseEntropy if name == "kernel" else petscrelax.setEntropy)(ts, *state)
            caught = raised(ts.solve, U)
            check(f"a {type(error).__name__} in the {name} comes out of solve() as itself, with its frame and its cause",
                  caught is error and "failing" in [f.name for f in traceback.extract_tb(error.__traceback__)] and isinstance(error.__cause__, KeyError))
            error.__traceback__ = None
    petscrelax.setEntropy(ts, lambda ts, U: petscrelax.setPointwiseEntropy(ts, 0, square))
    caught = raised(petscrelax.computeEntropy, ts, U)
    check("PETSc's own error in a callback keeps its message", isinstance(caught, PETSc.Error) and "0 components" in f"{caught} {caught.__cause__}")
    refuses(PETSc.Error, "Unknown TS type", oscillators()[0].setType, "none such")


def multirate() -> None:
    """u_t + u_x + u_y = 0 in central differences, with fine cells in the middle: the three forms of the right-hand side give one result."""
    da = PETSc.DMDA().create([24, 6], dof=2, boundary_type=["periodic"] * 2, stencil_width=1)
    ghosted = da.createLocalVec()
    (xs, _), (xm, ym) = da.getCorners()

    def differences(u: np.ndarray) -> np.ndarray:
        return (u[:-2, 1:-1] - u[2:, 1:-1] + u[1:-1, :-2] - u[1:-1, 2:]) / 2

    def whole(ts: PETSc.TS, t: float, U: PETSc.Vec, F: PETSc.Vec) -> None:
        da.globalToLocal(U, ghosted)
        F.array[:] = differences(ghosted.array_r.reshape(ym + 2, xm + 2, 2)).ravel()

    def points(ts: PETSc.TS, t: float, U: PETSc.Vec, points: np.ndarray, F: PETSc.Vec) -> None:
        everywhere = U.duplicate()
        whole(ts, t, U, everywhere)
        F.array.reshape(-1, 2)[points] = everywhere.array_r.reshape(-1, 2)[points]

    def box(info: Any, t: float, u: np.ndarray, f: np.ndarray) -> None:
        i, j = info.xs - info.gxs, info.ys - info.gys
        f[:] = differences(u[i - 1:i + info.xm + 1, j - 1:j + info.ym + 1])

    results = []
    for setter, function in (petscrelax.setRMPRKRHSFunction, None), (petscrelax.setRMPRKRHSFunction, points), (petscrelax.setRMPRKRHSFunctionLocal, box):
        ts, _ = oscillators("rmprk")
        U, sizes = da.createGlobalVec(), da.createGlobalVec()
        U.array[:] = np.sin(np.arange(*U.getOwnershipRange()))
        sizes.array.reshape(ym, xm, 2)[:] = np.where(abs(np.arange(xs, xs + xm) - 12) < 2, 0.5, 1)[:, None]
        ts.setDM(da)
        ts.setRHSFunction(whole, U.duplicate())
        petscrelax.setRMPRKCellSizes(ts, sizes)
        setter(ts, function)
        ts.solve(U)
        results.append(U)
    levels, level, _ = petscrelax.getRMPRKLevels(ts)
    check("the levels come as arrays", levels == 2 and len(level) == xm * ym and level.dtype == PETSc.IntType)
    check("a right-hand side on points, and one on boxes", all((U - results[0]).norm() < ROUNDING * U.norm() for U in results[1:]))


def invariants() -> None:
    ts, U = oscillators(pairs=3)
    for weights in (1, 0, 0), (0, 1, 0):
        W = U.duplicate()
        W.array[:] = np.repeat(weights, 2)
        petscrelax.addInvariant(ts, lambda ts, U, W: (W * U).dot(U) / 2, lambda ts, U, G, W: G.pointwiseMult(W, U), args=(W * 2 ** weights[1],))
    check("each invariant has its own callbacks", [petscrelax.computeInvariant(ts, k, U) / WORLD.size for k in (0, 1)] == [1, 2])

    for size, cells in (PETSc.DECIDE, 3), (6, 1):
        ts, U = oscillators(pairs=3)
        shapes = set()

        def inflow(ts: PETSc.TS, t: float, U: PETSc.Vec, inflow: np.ndarray) -> None:
            shapes.add(inflow.shape)
            inflow[:] = 0

        petscrelax.setLocalEntropy(ts, size, inflow)
        ts.solve(U)
        check(f"an inflow fills an array of {cells} cells", shapes == {(cells,)} and U.norm() ** 2 / U.size < 1 + ROUNDING)


def history() -> None:
    ts, U = oscillators()
    refuses(ValueError, "setHistory", petscrelax.getHistory, ts)
    petscrelax.setMode(ts, "none")
    petscrelax.setHistory(ts)
    ts.solve(U)
    columns = petscrelax.getHistory(ts)
    # Heun's method multiplies the energy of an oscillator by 1 + h^4 / 4 at each step.
    check("the history has a row for each step", list(columns["step"]) == list(range(9)) and columns["status"][-1] == "plain"
          and np.allclose(columns["entropy"], WORLD.size * (1 + 0.25 ** 4 / 4) ** columns["step"], rtol=ROUNDING, atol=0))
    table = petscrelax.getMonitor(ts)[0].getFileName()
    if WORLD.rank == 0:
        check("a file reads the same", all((column == columns[name]).all() for name, column in petscrelax.readHistory(table).items()))
    if "IMAGE" in os.environ:
        figure = petscrelax.plot(ts, os.environ["IMAGE"])
        check("one call plots it", list(figure.axes[0].lines[0].get_ydata()) == list(columns["entropy"] - columns["entropy"][0]))
    ts.destroy()
    check("its file goes with the TS", WORLD.rank or not os.path.exists(table))


for part in completeness, values, callbacks, pointwise, lifetime, exceptions, multirate, invariants, history:
    part()
