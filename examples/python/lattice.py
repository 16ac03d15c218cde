"""The Toda lattice on a DMDA, r_i' = p_{i+1} - p_i and p_i' = exp(-r_{i-1}) - exp(-r_i), with its energy as a pointwise entropy in NumPy.

It runs on any number of ranks. Compare -ts_type rk; -plot FILE draws the history.
"""
import sys

import numpy as np
import petsc4py

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402  (the options must come first)
import petscrelax  # noqa: E402

SITES = 64


def rhs(ts: PETSc.TS, t: float, U: PETSc.Vec, F: PETSc.Vec, ghosted: PETSc.Vec) -> None:
    ts.getDM().globalToLocal(U, ghosted)
    r, p = ghosted.array_r.reshape(-1, 2).T
    F.array[0::2] = p[2:] - p[1:-1]
    F.array[1::2] = np.exp(-r[:-2]) - np.exp(-r[1:-1])


def energy(first: int, u: np.ndarray, eta: np.ndarray, gradient: np.ndarray) -> None:
    """Fills eta[site] and gradient[site, component]."""
    r, p = u.real.T
    eta[:] = p * p / 2 + np.expm1(-r) + r
    gradient[:, 0] = -np.expm1(-r)
    gradient[:, 1] = p


def main() -> None:
    da = PETSc.DMDA().create([SITES], dof=2, boundary_type=["periodic"], stencil_width=1)
    U = da.createGlobalVec()
    sites = np.arange(*da.getRanges()[0])
    U.array[1::2] = 1 / np.cosh((sites - SITES / 2) / 2)

    ts = PETSc.TS().create()
    ts.setDM(da)
    ts.setRHSFunction(rhs, U.duplicate(), args=(da.createLocalVec(),))
    ts.setType("rrk")
    ts.setRKType("4")
    petscrelax.setPointwiseEntropy(ts, 2, energy)
    ts.setTimeStep(0.25)
    ts.setMaxTime(50)
    ts.setExactFinalTime(PETSc.TS.ExactFinalTime.MATCHSTEP)
    petscrelax.setHistory(ts)
    ts.setFromOptions()

    before = petscrelax.computeEntropy(ts, U)
    ts.solve(U)
    change = petscrelax.computeEntropy(ts, U) / before - 1
    PETSc.Sys.Print(f"norm: {U.norm():.15e}\nlast gamma: {petscrelax.getGamma(ts):.12f}\nrelative entropy change: {change:.3e}")
    if PETSc.Options().hasName("plot"):
        petscrelax.plot(ts, PETSc.Options().getString("plot"))


if __name__ == "__main__":
    main()
