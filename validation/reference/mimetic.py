"""The mimetic operators of Corbino and Castillo as dense matrices, and the experiments of Srinivasan, Corbino and Castillo (2022)."""
import math

import numpy as np

from common import Array, Rows, march, plain_step, quadratic, rk_step, solve


def stencil(offsets: Array, derivative: int) -> Array:
    """The weights of the points at these offsets that are exact for every polynomial of as many coefficients."""
    return np.linalg.solve(np.vander(offsets, increasing=True).T, np.eye(len(offsets))[derivative])


def bounded(sources: Array, targets: Array, order: int, derivative: int) -> Array:
    """Each row has the centred points if they all exist, and else one more, from the nearer end. Positions are in cells."""
    matrix = np.zeros((len(targets), len(sources)))
    for row, z in zip(matrix, targets):
        columns = np.flatnonzero(np.isin(sources - z, np.arange(order) - (order - 1) / 2))
        if len(columns) < order:
            columns = np.arange(order + 1) + (0 if z < sources[-1] / 2 else len(sources) - order - 1)
        row[columns] = stencil(sources[columns] - z, derivative)
    return matrix


def circulant(cells: int, first: int, weights: Array) -> Array:
    return sum(weight * np.roll(np.eye(cells), first + j, axis=1) for j, weight in enumerate(weights))


class Grid:
    """The divergence D, the gradient G, the interpolant to the nodes, and the points x of the scalars."""

    def __init__(self, cells: int, order: int, left: float, right: float, periodic: bool) -> None:
        self.h = h = (right - left) / cells
        nodes, scalars, centred = np.arange(cells + 1.0), np.arange(cells) + 0.5, np.arange(order) - (order - 1) / 2
        if periodic:
            self.D, self.G = (circulant(cells, shift - order // 2, stencil(centred, 1)) / h for shift in (1, 0))
            self.interpolant = circulant(cells, -order // 2, stencil(centred, 0))
        else:
            scalars = np.concatenate([[0], scalars, [cells]])
            self.D, self.G = np.pad(bounded(nodes, scalars[1:-1], order, 1), ((1, 1), (0, 0))) / h, bounded(scalars, nodes, order, 1) / h
            self.interpolant = bounded(scalars, nodes, order, 0)
        self.x = left + h * scalars

    def weights(self) -> tuple[Array, Array]:
        """p on the nodes and q in the cells, which make G and D obey the divergence theorem."""
        p, q = (np.linalg.solve(A.T[:-1], -np.eye(len(A))[0]) for A in (self.G, self.D[1:-1]))
        return p, q


def transport(flux: str, order: int, cells: int, left: float, right: float, periodic: bool) -> tuple[Array, Array]:
    """The points, and the matrix of d/dx on them."""
    grid = Grid(cells, order, left, right, periodic)
    if flux == "mimetic":
        return grid.x, grid.D @ grid.interpolant
    return left + grid.h * np.arange(cells), circulant(cells, -order // 2, stencil(np.arange(order + 1.0) - order // 2, 1)) / grid.h


def gaussian(x: Array) -> Array:
    return np.exp(-((x + 5) % 10 - 5) ** 2 / 0.3) / math.sqrt(0.3 * math.pi)


def tableau(order: int) -> str:
    return "verner6" if order == 6 else "4"


def advection(flux: str, order: int, cells: int) -> list[float]:
    x, slope = transport(flux, order, cells, -5, 5, True)
    step = rk_step(quadratic(lambda u: -(slope @ u)), tableau(order), conserve=True)
    return [abs(solve(step, gaussian(x), 10 / cells, 1, mode)[1] - gaussian(x - 1)).max() for mode in ("plain", "landed")]


def cosine_loss(order: int, method: str, h: float) -> float:
    x, slope = transport("mimetic", order, 100, -5, 5, True)
    system, start = quadratic(lambda u: -(slope @ u)), np.where(abs(x) < 0.5, np.cos(math.pi * x) ** 2, 0)
    return system.eta(solve(plain_step(system, method), start, h, 50, "plain")[1]) / system.eta(start) - 1


def wave(periodic: bool, weighted: bool, h: float, relaxed: bool) -> Array:
    """The relative change of the energy after each step, to the first time past 100."""
    grid = Grid(100, 4, -5, 5, periodic)
    p, q = np.ones(len(grid.G)), np.ones(len(grid.x))
    if weighted:
        p, q = grid.weights()[0], np.pad(grid.weights()[1], 1)
    laplacian, stiffness = grid.D @ grid.G, grid.G.T * p @ grid.G
    system = quadratic(lambda y: np.array([y[1], laplacian @ y[0]]), lambda y: np.array([stiffness @ y[0], q * y[1]]))
    start = np.array([gaussian(grid.x), 0 * grid.x])
    step = rk_step(system, "4") if relaxed else plain_step(system, "4")
    return np.array([system.eta(y) for _, y in march(step, start, h, 100, "stepover")]) / system.eta(start) - 1


def burgers(flux: str, order: int, cells: int) -> tuple[float, float]:
    """The error of u_t + u u_x = u^2 at t = 0.1, and the growth of the energy. On x = z - log(1 - t s), with s = sin 2 pi z, u is s / (1 - t s)."""
    x, slope = transport(flux, order, cells, 0, 1, flux == "wicker")
    system, start, z = quadratic(lambda u: u * (u - slope @ u)), np.sin(2 * math.pi * x), x
    for _ in range(200):
        z = x + np.log(1 - 0.1 * np.sin(2 * math.pi * z))
    u, s = solve(plain_step(system, tableau(order)), start, 0.1 / cells, 0.1, "plain")[1], np.sin(2 * math.pi * z)
    return abs(u - s / (1 - 0.1 * s)).max(), system.eta(u) / system.eta(start) - 1


def experiments() -> Rows:
    """The mimetic example.
    weights, order: the first four p and the first four q, over h, on 40 cells
    advection, flux, order, cells: the errors of the paper's Table 1, plain, and relaxed and landed on the end
    loss, run: the plain method's relative change of the energy, with periodic operators
    walls, energy: the bounded wave's largest relative change of the energy at the steps 0.115 and 0.02, and the last one at the step 0.115
    burgers, flux, order: the plain errors on 50, 100 and 200 cells, and the relative growth of the energy on 100"""
    for order in (2, 4, 6):
        grid = Grid(40, order, 0, 1, False)
        yield f"weights {order}", np.concatenate([weights[:4] for weights in grid.weights()]) / grid.h
    for order in (4, 6):
        for flux in ("wicker", "mimetic"):
            for cells in (100, 200):
                yield f"advection {flux} {order} {cells}", advection(flux, order, cells)
    for order, method, h in ((4, "heun3", 0.1), (4, "4", 0.1), (6, "verner6", 0.05)):
        yield f"loss {method}", [cosine_loss(order, method, h)]
    yield "loss wave", [wave(True, False, 0.115, False)[-1]]
    for name in ("weighted", "unweighted"):
        coarse, fine = (wave(False, name == "weighted", h, True) for h in (0.115, 0.02))
        yield f"walls {name}", [abs(coarse).max(), abs(fine).max(), coarse[-1]]
    for flux in ("mimetic", "wicker"):
        for order in (4, 6):
            runs = [burgers(flux, order, cells) for cells in (50, 100, 200)]
            yield f"burgers {flux} {order}", [error for error, _ in runs] + [runs[1][1]]
