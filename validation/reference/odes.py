"""The ODEs of Renstrom's report and of Ranocha, Loczi and Ketcheson, and the Runge-Kutta methods on them."""
import math
from dataclasses import dataclass
from typing import Callable

import numpy as np

from common import Array, Rows, System, quadratic, rk_step, solve


@dataclass
class Problem:
    system: System
    exact: Callable[[float], Array]
    end: float

    def error(self, t: float, u: Array) -> float:
        """The Euclidean one. For Kepler's problem it is that of the position."""
        return float(np.linalg.norm((u - self.exact(t))[:2]))


def conserved(t: float) -> Array:
    total = math.e + math.sqrt(math.e)
    return math.log(total) + np.array([0.5, total * t]) - math.log(math.sqrt(math.e) + math.exp(total * t))


def orbit(t: float) -> Array:
    anomaly = t
    for _ in range(60):
        anomaly = t + math.sin(anomaly) / 2
    cos, sin, minor = math.cos(anomaly), math.sin(anomaly), math.sqrt(3) / 2
    return np.array([cos - 0.5, minor * sin, -sin / (1 - cos / 2), minor * cos / (1 - cos / 2)])


def pull(u: Array) -> Array:
    return u[:2] / math.hypot(*u[:2]) ** 3


def exponential(u: Array) -> float:
    return float(np.exp(u).sum())


PROBLEMS = {
    "conserved": Problem(System(lambda u: np.exp(u[::-1]) * [-1, 1], exponential, np.exp), conserved, 1),
    "dissipated": Problem(System(lambda u: -np.exp(u), exponential, np.exp), lambda t: np.array([-math.log(math.exp(-0.5) + t)]), 5),
    "oscillator": Problem(quadratic(lambda u: u[::-1] * [-1, 1] / (u @ u)), lambda t: np.array([math.cos(t), math.sin(t)]), 20),
    "kepler": Problem(System(lambda u: np.concatenate([u[2:], -pull(u)]), lambda u: u[2:] @ u[2:] / 2 - 1 / math.hypot(*u[:2]),
                             lambda u: np.concatenate([pull(u), u[2:]])), orbit, 5),
}


def runge_kutta() -> Rows:
    """Errors of Runge-Kutta methods at the step 0.025, with the stages' estimate.
    problem, tableau: plain, relaxed to the first time past the end, IDT, relaxed and landed on the end"""
    for name in ("conserved", "dissipated"):
        problem = PROBLEMS[name]
        for tableau in ("ssprk33", "heun3", "4"):
            runs = [solve(rk_step(problem.system, tableau), problem.exact(0), 0.025, problem.end, mode) for mode in ("plain", "stepover", "idt", "landed")]
            yield f"{name} {tableau}", [problem.error(*run) for run in runs]
