"""An orbit of eccentricity 0.5, with U = (x, y, x', y'), keeps its energy and its angular momentum. Compare -ts_type rk."""
import sys
import numpy as np
import petsc4py
petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402
import petscrelax  # noqa: E402

U = PETSc.Vec().createWithArray([0.5, 0, 0, 3 ** 0.5], comm=PETSc.COMM_SELF)
ts = PETSc.TS().create(PETSc.COMM_SELF)
ts.setRHSFunction(lambda ts, t, U, F: F.setArray([U[2], U[3], *(-U.array_r[:2] / np.linalg.norm(U.array_r[:2]) ** 3)]), U.duplicate())
ts.setType("rrk")
ts.setRKType("5dp")
petscrelax.setEntropy(ts, lambda ts, U: (U[2] ** 2 + U[3] ** 2) / 2 - 1 / np.linalg.norm(U.array_r[:2]),
                      lambda ts, U, G: G.setArray([*(U.array_r[:2] / np.linalg.norm(U.array_r[:2]) ** 3), U[2], U[3]]))
petscrelax.addInvariant(ts, lambda ts, U: U[0] * U[3] - U[1] * U[2], lambda ts, U, G: G.setArray([U[3], -U[2], -U[1], U[0]]))
ts.setTimeStep(0.05)
ts.setMaxTime(60)
ts.setExactFinalTime(PETSc.TS.ExactFinalTime.MATCHSTEP)
ts.setFromOptions()
ts.solve(U)
x, y, vx, vy = U.array_r.real
print(f"energy error: {(vx * vx + vy * vy) / 2 - 1 / np.hypot(x, y) + 0.5:.3e}\nangular momentum error: {x * vy - y * vx - 3 ** 0.5 / 2:.3e}")
