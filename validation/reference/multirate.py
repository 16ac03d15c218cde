"""The multirate schemes of Kang and Constantinescu (2022) and of Constantinescu (2022), on their problems."""
import math

import numpy as np

from common import Array, Rows, order, plain_step, quadratic, solve

BANDS = [8, 4, 8, 10, 20, 48]  # the elements of size 1/16, 1/32, ... in one half of the graded mesh


def widen(levels: Array) -> Array:
    return np.maximum(levels, np.maximum(np.roll(levels, 1), np.roll(levels, -1)))


class GradedBurgers:
    """Burgers' equation by discontinuous Galerkin spectral elements of degree 3. A state has a row for each element."""

    def __init__(self, flux: str) -> None:
        half = np.repeat(np.arange(len(BANDS)), BANDS)
        refinement = np.concatenate([half, half[::-1]])
        nodes, weights = np.array([-1, -5 ** -0.5, 5 ** -0.5, 1]), np.array([1, 5, 5, 1]) / 6
        vandermonde = np.vander(nodes, increasing=True)
        self.derivative = (vandermonde @ np.diag([1, 2, 3], 1) @ np.linalg.inv(vandermonde)).T
        self.flux, self.size = flux, 0.5 ** refinement[:, None] / 16
        self.rate = widen(refinement)[:, None]  # an element takes 2^rate steps,
        self.level = widen(widen(refinement))[:, None]  # and is evaluated in 2^level
        self.mass = self.size / 2 * weights
        self.start = 1 + np.exp(-10 * (np.cumsum(self.size)[:, None] - 1 + self.size * (nodes - 1) / 2) ** 2)
        self.next, self.last = np.roll(np.arange(len(refinement)), -1), np.roll(np.arange(len(refinement)), 1)

    def rhs(self, q: Array) -> Array:
        a, b = q[:, 3], q[self.next, 0]
        face = (a * a + a * b + b * b) / 6 if self.flux == "ec" else (a * a + b * b) / 4 + np.maximum(abs(a), abs(b)) * (a - b) / 2
        r = ((q * q) @ self.derivative + q * (q @ self.derivative)) / 3
        r[:, 3] += 6 * (face - a * a / 2)
        r[:, 0] -= 6 * (face[self.last] - q[:, 0] ** 2 / 2)
        return -2 / self.size * r

    def step(self, q: Array, h: float) -> tuple[Array, float]:
        """Heun steps on each level, with one gamma for them all."""
        finest = len(BANDS) - 1
        first, second, d, estimate = q, q, np.zeros_like(q), 0.0
        for p in range(2 ** finest):
            active = p % 2 ** (finest - self.level) == 0
            weight = active * h / 2 ** (self.level + 1)
            k1 = self.rhs(first)
            second = np.where(active, first + h / 2 ** self.rate * k1, second)
            k2 = self.rhs(second)
            d = d + weight * (k1 + k2)
            estimate += float(np.vdot(self.mass * weight, k1 * (first - q) + k2 * (second - q)))
            first = np.where((p + 1) % 2 ** (finest - self.rate) == 0, q + d, first)
        return d, 2 * estimate / float(np.vdot(self.mass * d, d))


def graded() -> Rows:
    """Errors at t = 0.2 of the multilevel scheme on the graded mesh of the Burgers example, against RK4 with the step 2e-5.
    flux, step: plain, relaxed and landed on the end, IDT"""
    for flux, largest in (("ec", 1e-3), ("es", 2.5e-3)):
        problem = GradedBurgers(flux)
        exact = solve(plain_step(quadratic(problem.rhs), "4"), problem.start, 2e-5, 0.2, "plain")[1]
        for h in largest / 2 ** np.arange(5):
            errors = [solve(problem.step, problem.start, h, 0.2, mode)[1] - exact for mode in ("plain", "landed", "idt")]
            yield f"{flux} {h:g}", [math.sqrt(np.vdot(problem.mass * e, e)) for e in errors]


class AdvectionDiffusion:
    """u_t + (omega u)_x = delta u_xx on 81 cells. The diffusion has this weight in the last stage, or is explicit if the weight is 0."""

    def __init__(self, delta: float, ratio: int, implicit: float) -> None:
        n, peak = 81, 3.8 if ratio == 4 else 1.9
        x = (np.arange(n) + 0.5) / n
        omega = 1 + (peak - 1) * np.sin(math.pi / 2 * np.clip(3 - 12 * abs(x - 0.5), 0, 1)) ** 2
        same = np.eye(n)
        right, left = np.roll(same, 1, axis=1), np.roll(same, -1, axis=1)
        self.advection = n * (left - same) @ (5 * same - left + 2 * right) / 6 * omega
        self.diffusion = delta * n * n * (left - 2 * same + right)
        self.both = self.advection + self.diffusion
        self.start = np.exp(-100 * (x - 0.25) ** 2) + np.exp(-100 * (x - 1.25) ** 2)
        self.implicit, self.stages = implicit, 2 * ratio
        slow = np.kron(np.eye(ratio), [[0, 0], [1, 0]])
        fast = (slow + np.kron(np.tri(ratio, k=-1), np.ones((2, 2))) / 2) / ratio
        self.A = np.where((18 <= np.arange(n)) & (np.arange(n) <= 62), fast[:, :, None], slow[:, :, None])  # for each cell

    def step(self, u: Array, h: float) -> tuple[Array, float]:
        stages = np.zeros((self.stages, len(u)))
        for i in range(self.stages):
            stages[i] = u + h * (self.A[i] * (stages @ (self.advection if self.implicit else self.both).T)).sum(axis=0)
        weighted = self.implicit * h * self.diffusion
        stages[-1] = np.linalg.solve(np.eye(len(u)) - weighted, stages[-1] + weighted @ stages[:-1].sum(axis=0))
        terms = h / self.stages * stages @ self.both.T
        d = terms.sum(axis=0)
        return d, 2 * float(np.vdot(terms, stages - u) / (d @ d))

    def order(self, mode: str) -> float:
        values, vectors = np.linalg.eig(self.both)
        exact = (vectors @ (np.exp(0.3 * values) * np.linalg.solve(vectors, self.start))).real
        return order(*(float(np.linalg.norm(solve(self.step, self.start, 0.3 / steps, 0.3, mode)[1] - exact)) for steps in (1536, 3072)))


def implicit() -> Rows:
    """The implicit extensions on the advection-diffusion example.
    largest, case of Constantinescu's Figure 2: max |u| after 24 plain steps of 0.0125
    order, extension, mode: the order from 1536 and 3072 steps, with the ratios 2 and 4"""
    for case, delta, ratio, weight in (("a", 0.05, 2, 0), ("b", 0.05, 1, 0.5), ("c", 0.05, 2, 0.5), ("d", 100, 2, 0.5), ("e", 100, 2, 1), ("f", 0.05, 4, 0.5)):
        problem = AdvectionDiffusion(delta, ratio, weight)
        yield f"largest {case}", [abs(solve(problem.step, problem.start, 0.0125, 0.3, "plain")[1]).max()]
    for name, mode in (("astable none", "plain"), ("astable relaxation", "landed"), ("astable idt", "idt"), ("lstable none", "plain")):
        yield f"order {name}", [AdvectionDiffusion(0.05, ratio, 1 if name.startswith("lstable") else 0.5).order(mode) for ratio in (2, 4)]
