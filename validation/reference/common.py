"""Runge-Kutta steps, the relaxation parameter, and the ways of ending a run."""
import math
from dataclasses import dataclass
from typing import Any, Callable, Iterator, Optional, Sequence

import numpy as np

Array = Any  # of numpy
Field = Callable[[Array], Array]
Rows = Iterator[tuple[str, Sequence[float]]]  # the key and the numbers of each row of a table
EPS = float(np.finfo(float).eps)


@dataclass
class System:
    """u' = f(u), with an entropy and its gradient."""
    f: Field
    eta: Callable[[Array], float]
    gradient: Field

    def production(self, u: Array) -> float:
        return float(np.vdot(self.gradient(u), self.f(u)))


def quadratic(f: Field, weigh: Field = lambda u: u) -> System:
    """The system with the entropy <u, weigh(u)> / 2."""
    return System(f, lambda u: float(np.vdot(u, weigh(u))) / 2, weigh)


Tableau = tuple[list[list[float]], list[float]]  # the rows of A below the diagonal, and b
TABLEAUX: dict[str, Tableau] = {
    "ssprk33": ([[], [1], [1 / 4, 1 / 4]], [1 / 6, 1 / 6, 2 / 3]),
    "heun3": ([[], [1 / 3], [0, 2 / 3]], [1 / 4, 0, 3 / 4]),
    "4": ([[], [1 / 2], [0, 1 / 2], [0, 0, 1]], [1 / 6, 1 / 3, 1 / 3, 1 / 6]),
    "verner6": ([[], [1 / 6], [4 / 75, 16 / 75], [5 / 6, -8 / 3, 5 / 2], [-165 / 64, 55 / 6, -425 / 64, 85 / 96], [12 / 5, -8, 4015 / 612, -11 / 36, 88 / 255],
                 [-8263 / 15000, 124 / 75, -643 / 680, -81 / 250, 2484 / 10625, 0],
                 [3501 / 1720, -300 / 43, 297275 / 52632, -319 / 2322, 24068 / 84065, 0, 3850 / 26703]],
                [3 / 40, 0, 875 / 2244, 23 / 72, 264 / 1955, 0, 125 / 11592, 43 / 616]),
}


def rk_increment(system: System, tableau: str, u: Array, h: float) -> tuple[Array, float]:
    """The step's change of u, and its stages' estimate of the change of the entropy."""
    rows, b = TABLEAUX[tableau]
    slopes: list[Array] = []
    estimate = 0.0
    for row, weight in zip(rows, b):
        stage = u + h * sum(a * slope for a, slope in zip(row, slopes))
        slopes.append(system.f(stage))
        estimate += h * weight * float(np.vdot(system.gradient(stage), slopes[-1]))
    return h * sum(weight * slope for weight, slope in zip(b, slopes)), estimate


def newton(system: System, u: Array, d: Array, residual: Callable[[float], float], rate: float, x: float) -> float:
    """The root of residual(x) = eta(u + x d) - rate x - constant, from the guess x. It stops where rounding keeps the residual from falling."""
    r = residual(x)
    for _ in range(100):
        trial = x - r / (float(np.vdot(system.gradient(u + x * d), d)) - rate)
        r_trial = residual(trial)
        if abs(r_trial) >= abs(r) and abs(r) <= 1e-12 * abs(system.eta(u)):
            return x
        x, r = trial, r_trial
    raise ArithmeticError("Newton's method found no root")


def find_gamma(system: System, u: Array, d: Array, estimate: float, guess: float = 1, level: Optional[float] = None) -> float:
    """The root of eta(u + gamma d) - level - gamma estimate near the guess, or 1 if that is one to rounding. The level is eta(u) unless it is given."""
    old = system.eta(u) if level is None else level

    def residual(gamma: float) -> float:
        return system.eta(u + gamma * d) - old - gamma * estimate

    return 1 if abs(residual(1)) < 4 * EPS * abs(old) else newton(system, u, d, residual, estimate, guess)


def project(system: System, u: Array, target: float) -> Array:
    """u, moved along the gradient to where the entropy is the target."""
    d = system.gradient(u)
    return u + newton(system, u, d, lambda x: system.eta(u + x * d) - target, 0, 0) * d


Step = Callable[[Array, float], tuple[Array, float]]  # from u and h to the increment and its gamma


def rk_step(system: System, tableau: str, conserve: bool = False) -> Step:
    def step(u: Array, h: float) -> tuple[Array, float]:
        d, estimate = rk_increment(system, tableau, u, h)
        return d, find_gamma(system, u, d, 0 if conserve else estimate)
    return step


def plain_step(system: System, tableau: str) -> Step:
    return lambda u, h: (rk_increment(system, tableau, u, h)[0], 1)


def march(step: Step, u: Array, h: float, end: float, mode: str) -> Iterator[tuple[float, Array]]:
    """The times and states of a run. The modes are
    plain, idt: the time advances by h, and the last step is cut to reach the end;
    stepover:   it advances by gamma h, until it has passed the end;
    sliver:     likewise while a whole step fits; the last step has the size that is left, and is read as in IDT;
    landed:     likewise, but a step grows by up to 5% to reach the end, and up to 1.25 steps before the end two equal ones are taken."""
    t = 0.0
    while t < end:
        left = end - t
        last = mode != "stepover" and left <= h * (1.05 if mode == "landed" else 1 + 1e-9)
        size = left if last else left / 2 if mode == "landed" and left < 1.25 * h else h
        d, gamma = step(u, size)
        u = u + (1 if mode == "plain" else gamma) * d
        t = end if last else t + size * (1 if mode in ("plain", "idt") else gamma)
        yield t, u


def solve(step: Step, u: Array, h: float, end: float, mode: str) -> tuple[float, Array]:
    """The last time and state of that run."""
    t = 0.0
    for t, u in march(step, u, h, end, mode):
        pass
    return t, u


def order(coarse: float, fine: float) -> float:
    return math.log2(coarse / fine)
