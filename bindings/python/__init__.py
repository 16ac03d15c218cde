"""Relaxation methods for petsc4py's time steppers.

Importing this package registers the types rrk, rarkimex, rmprk, rlmm and relax. It starts PETSc, so call petsc4py.init(sys.argv) before.

    ts.setType("rrk")
    petscrelax.setEntropy(ts, eta, gradient)  # eta(ts, U) -> float; gradient(ts, U, G)
    ts.solve(U)

Each function of petscrelax.h is here under petsc4py's spelling: TSRelaxSetMode() is setMode(), and TSRLMMSetType() is setRLMMType().
"""
from ._api import *  # noqa: F401, F403
from ._api import __version__  # noqa: F401
from ._history import getHistory as getHistory, plot as plot, readHistory as readHistory, setHistory as setHistory  # noqa: F401
