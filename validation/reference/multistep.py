"""The relaxed multistep methods of Ranocha, Loczi and Ketcheson (2020), and their experiments. Lists of old values have the latest first."""
import math
from collections import deque
from typing import Iterator

import numpy as np

from common import Array, Rows, System, find_gamma, order, plain_step, project, quadratic, rk_increment, solve
from odes import PROBLEMS

INF = math.inf
# Arevalo and Soderlind's parameters tau of the methods that are a polynomial
SLACK: dict[str, list[float]] = {
    "adams2": [INF], "adams3": [INF] * 2, "adams4": [INF] * 3, "nystrom2as": [0], "nystrom3as": [-2 / 3, INF], "nystrom4as": [-5 / 3, INF, INF],
    "ebdf3as": [2, 3], "edc22": [14 / 3, INF], "edc23": [49 / 6, INF, INF], "edc33": [7 / 2, 39 / 4, INF]}


def history(method: str) -> int:
    return len(SLACK[method]) + 1 if method in SLACK else int(method[3 if method.startswith("ssp") else 4])


def polynomial(method: str, x: Array, at: float) -> tuple[Array, Array]:
    """The weights of the old states, and of h times their slopes, in the method's polynomial. x has the old times, in steps from the latest."""
    k = len(x)
    conditions: list[tuple[int, float, float]] = [(0, 1, 0), (0, 0, 1)]  # at x[j], a (P - u) + b (P' - h f) = 0
    if method in SLACK:
        conditions += [(j, 0, 1) if tau == INF else (j, 1, tau * (x[j - 1] - x[j])) for j, tau in enumerate(SLACK[method], 1)]
    else:
        conditions += [(k - 1, 1, 0), (k - 1, 0, 1)][:k - 2]
    powers = range(len(conditions))
    matrix = [[a * x[j] ** p + (b * p * x[j] ** (p - 1) if p else 0) for j, a, b in conditions] for p in powers]
    alpha, beta = np.zeros(k), np.zeros(k)
    for weight, (j, a, b) in zip(np.linalg.solve(matrix, [at ** p for p in powers]), conditions):
        alpha[j] += weight * a
        beta[j] += weight * b
    return alpha, beta


def backward_differences(x: Array) -> tuple[Array, Array, float]:
    """The weights of the old states in BDF and in an extrapolation, and that of BDF's implicit slope."""
    r = [1 - float(position) for position in x]
    extrapolation = [math.prod(other / (other - own) for other in r if other != own) for own in r]
    implicit = 1 / sum(1 / own for own in r)
    return implicit * np.array(extrapolation) / r, np.array(extrapolation), implicit


def formula(method: str, x: Array) -> tuple[Array, Array]:
    if method in ("ebdf3", "ebdf4"):
        alpha, extrapolation, implicit = backward_differences(x)
        return alpha, implicit * extrapolation
    return polynomial(method, x, 1)


def gauss(system: System, method: str, x: Array, u: Array, hf: Array) -> float:
    """The mean production along the method's polynomial over the step."""
    nodes = [0.5] if method == "ssp32as" else [0.5 - 1 / math.sqrt(12), 0.5 + 1 / math.sqrt(12)]
    return sum(system.production(a @ u + b @ hf) for a, b in (polynomial(method, x, node) for node in nodes)) / len(nodes)


def run(system: System, method: str, start: list[Array], h: float, end: float, mode: str, estimate: str, old: str) -> tuple[float, Array, int]:
    """From the states at 0, h, ... to the first time that is not before the end. Returns that time, the state and the number of steps.
    mode is plain, relaxed, projected, or fixed, which relaxes with the coefficients of equal steps. old names the origin: last, or alpha."""
    k = len(start)
    times = deque((j * h for j in reversed(range(k))), maxlen=k)
    states, slopes = deque(reversed(start), maxlen=k), deque(map(system.f, reversed(start)), maxlen=k)
    gamma, steps = 1.0, k - 1
    while times[0] < end:
        t, u, hf = np.array(times), np.array(states), h * np.array(slopes)
        x = -np.arange(k, dtype=float) if mode == "fixed" else (t - t[0]) / h
        alpha, beta = formula(method, x)
        new, t_new = alpha @ u + beta @ hf, t[0] + h
        if mode != "plain":
            etas = np.array([system.eta(state) for state in u])
            nu = alpha if old == "alpha" else np.eye(k)[0]
            target = nu @ etas
            if estimate == "stages":
                target = alpha @ etas + h * beta @ [system.production(state) for state in u]
            elif estimate == "quadrature":
                target = etas[0] + h * gauss(system, method, x, u, hf)
            if mode == "projected":
                new = project(system, new, target)
            else:
                origin = nu @ u
                gamma = find_gamma(system, origin, new - origin, target - nu @ etas, max(1, gamma) if mode == "fixed" else 1, nu @ etas)
                new, t_new = origin + gamma * (new - origin), nu @ t + gamma * (h * beta.sum() if mode == "fixed" else t_new - nu @ t)
        times.appendleft(t_new)
        states.appendleft(new)
        slopes.appendleft(system.f(new))
        steps += 1
    return times[0], states[0], steps


def run_ode(name: str, method: str, h: float, mode: str) -> tuple[float, float, int]:
    """The error, the last time and the number of steps, from exact starting values."""
    problem = PROBLEMS[name]
    estimate = "conserve" if name != "dissipated" else "stages" if method in ("ssp32", "ssp43") else "quadrature"
    old = "alpha" if mode == "fixed" or method.startswith("nystrom") else "last"
    t, u, steps = run(problem.system, method, [problem.exact(j * h) for j in range(history(method))], h, problem.end, mode, estimate, old)
    return problem.error(t, u), t, steps


def errors() -> Rows:
    """Multistep methods from exact starting values, to the first time that is not before the end. The orders are from the step and its half.
    A 0 stands for an error of order one, or for a run that has no order yet.
    problem, method: step, plain error, relaxed error, plain order, relaxed order"""
    for name, h, methods in (("oscillator", 0.025, "adams2 adams3 adams4 ebdf3 edc22 ssp43 nystrom2as nystrom3as nystrom4as"),
                             ("kepler", 0.005, "ebdf3 ebdf4 adams3 adams4"),
                             ("dissipated", 0.01, "adams3 adams4 ebdf3as edc22 edc23 edc33 ssp32 ssp32as ssp43 ssp43as")):
        for method in methods.split():
            plain, relaxed = ([run_ode(name, method, size, mode)[0] for size in (h, h / 2)] for mode in ("plain", "relaxed"))
            unstable = plain[0] > 0.1
            early = unstable or (name, method) == ("oscillator", "adams4")
            yield f"{name} {method}", [h, 0 if unstable else plain[0], relaxed[0], 0 if early else order(*plain), order(*relaxed)]


def burgers(method: str, old: str) -> list[float]:
    cells, epsilon = 50, 0.01
    dx = 2 / cells
    h = dx / 5

    def rhs(u: Array) -> Array:
        right = np.roll(u, -1)
        flux = (u * u + u * right + right * right) / 6 - epsilon * (right - u)
        return (np.roll(flux, 1) - flux) / dx

    system = quadratic(rhs, lambda u: dx * u)
    start = [np.exp(-30 * (dx * np.arange(cells) - 1) ** 2)]
    while len(start) < history(method):
        start.append(start[-1] + rk_increment(system, "ssprk33", start[-1], h)[0])
    plain, relaxed, projected = (run(system, method, start, h, 0.25, mode, "stages", old) for mode in ("plain", "relaxed", "projected"))
    excess = [system.eta(u) - system.eta(solve(plain_step(system, "verner6"), start[0], h / 8, t, "plain")[1]) for t, u, _ in (plain, relaxed)]
    return excess + [dx * (projected[1] - start[0]).sum()]


def claims() -> Rows:
    """Further experiments of the multistep paper.
    alpha, method: the weight of the second state, when the states are 0, 0.9 and 2.1 steps old
    lead, method, step: the time minus the number of steps times h, with fixed coefficients on the dissipated problem
    fixed oscillator adams3: the error with fixed coefficients, at the step 0.01
    conserved adams3: the plain and the projected error, at the step 0.01
    burgers, method: the energy minus that of the ODEs' solution, plain and relaxed, and the change of mass when projected"""
    for method in ("nystrom3as", "edc22", "ebdf3as", "ebdf3"):
        yield f"alpha {method}", [formula(method, np.array([0, -0.9, -2.1]))[0][1]]
    for method in ("ssp32", "ssp43"):
        for h in (0.01, 0.001):
            _, t, steps = run_ode("dissipated", method, h, "fixed")
            yield f"lead {method} {h}", [t - steps * h]
    yield "fixed oscillator adams3", [run_ode("oscillator", "adams3", 0.01, "fixed")[0]]
    yield "conserved adams3", [run_ode("conserved", "adams3", 0.01, mode)[0] for mode in ("plain", "projected")]
    yield "burgers ssp32", burgers("ssp32", "last")
    yield "burgers ssp43", burgers("ssp43", "alpha")


class KdV:
    """u' = -(u Du + D u^2) / 3 - D^3 u on 64 Fourier points in [0, 80)."""
    points, length = 64, 80

    def __init__(self) -> None:
        self.dx = self.length / self.points
        wave = 2j * math.pi * np.fft.fftfreq(self.points, self.dx)
        wave[self.points // 2] = 0
        self.D = np.fft.ifft(wave[:, None] * np.fft.fft(np.eye(self.points), axis=0), axis=0).real
        self.D3 = self.D @ self.D @ self.D
        self.system = quadratic(lambda u: -(u * (self.D @ u) + self.D @ (u * u)) / 3 - self.D3 @ u, lambda u: self.dx * u)

    def exact(self, t: float) -> Array:
        return 2 / np.cosh(((self.dx * np.arange(self.points) - 2 * t / 3) % self.length - self.length / 2) / math.sqrt(6)) ** 2

    def implicit(self, known: Array, weight: float, guess: Array, inverse: Array) -> Array:
        """The u with u = known + weight f(u), by Newton's method with an approximate inverse of the Jacobian."""
        for _ in range(100):
            change = inverse @ (known + weight * self.system.f(guess) - guess)
            guess = guess + change
            if change @ change < 1e-20:
                return guess
        raise ArithmeticError("The implicit stage does not converge")

    def states(self, mode: str) -> Iterator[tuple[float, Array]]:
        """BDF2, after one relaxed step of 0.1 by the two-stage SDIRK method of order 3. The length of that step is the step size."""
        f, old, diagonal = self.system.f, self.exact(0), 0.1 * (3 + math.sqrt(3)) / 6
        inverse = np.linalg.inv(np.eye(self.points) + 0.2 / 3 * self.D3)
        first = f(self.implicit(old, diagonal, old, inverse))
        d = 0.05 * (first + f(self.implicit(old + (0.1 - 2 * diagonal) * first, diagonal, old, inverse)))
        gamma = -2 * (old @ d) / (d @ d)
        t = h = before = 0.1 * gamma
        u = old + gamma * d
        while True:
            ratio = h / before
            known, weight = u + ratio * ratio / (1 + 2 * ratio) * (u - old), h * (1 + ratio) / (1 + 2 * ratio)
            d = self.implicit(known, weight, u + ratio * (u - old), inverse) - u
            gamma = -2 * (u @ d) / (d @ d) if mode == "relaxation" else 1
            old, u, before, t = u, u + gamma * d, gamma * h, t + gamma * h
            if mode == "projection":
                u *= math.sqrt((old @ old) / (u @ u))
            yield t, u


def kdv() -> Rows:
    """The soliton of the Korteweg-de Vries equation under BDF2.
    mode: the errors at t = 100, 500, 1000, 2000, 4000, 10000 and 20000, and the last change of the energy (plain) or of the mass (projected)"""
    problem = KdV()
    for mode in ("none", "projection", "relaxation"):
        states, row, start = problem.states(mode), [], problem.exact(0)
        for time in (100, 500, 1000, 2000, 4000, 10000, 20000):
            t, u = next(state for state in states if state[0] >= time)
            row.append(math.sqrt(problem.dx) * float(np.linalg.norm(u - problem.exact(t))))
        yield mode, row + {"none": [problem.system.eta(u) - problem.system.eta(start)], "projection": [problem.dx * (u - start).sum()], "relaxation": []}[mode]
