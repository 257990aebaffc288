"""What the models' recipes share: calls of SciPy's minimisers and of HiGHS.

For the minimisers, variables and objectives are scaled to about 1 and gradients are analytic.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from sampling import Array, Points, Sample
from scipy import sparse
from scipy.optimize import linprog, minimize
from scipy.special import ndtr

# Params holds a model's data, with tables flat in row-major order.
Params = dict[str, Array]
Objective = Callable[[Array], tuple[float, Array]]
Constraint = dict[str, object]
Bounds = Sequence[tuple[float, float]]

# A search stops once it gains a tenth of the gap that is asked for, or when it is to find the optimum, next to nothing.
STOP, EXACT = 1e-5, 1e-13
NO_SAMPLE = Sample(0, 0, "")


@dataclass(frozen=True)
class Recipe:
    """One way to solve a model. One with no points draws nothing, and one with a formula was worked out on paper."""

    title: str
    solve: Callable[[Params, Sample], Array]
    points: Points = ""
    formula: bool = False


def drawn(title: str, solve: Callable[[Params, Sample], Array]) -> list[Recipe]:
    """The recipe on both kinds of points."""
    return [Recipe(f"{title}, Sobol", solve, "Sobol"), Recipe(f"{title}, independent", solve, "independent")]


def by_highs(solve: Callable[[Params, Sample, str], Array]) -> list[Recipe]:
    """The recipe by both of the methods of HiGHS."""
    return [
        Recipe("HiGHS simplex", functools.partial(solve, method="highs-ds")),
        Recipe("HiGHS interior point", functools.partial(solve, method="highs-ipm")),
    ]


def linear(kind: str, row: Array, right: float) -> Constraint:
    """The constraint that row @ x equals ("eq") or is at least ("ineq") the right side."""
    scaled, side = row / abs(right), np.sign(right)
    return {"type": kind, "fun": lambda x: scaled @ x - side, "jac": lambda _: scaled}


def descend(
    objective: Objective, start: Array, bounds: Bounds | None = None, constraints: Sequence[Constraint] = (),
    method: str = "SLSQP", stop: float = STOP,
) -> Array:
    options = {"ftol": stop, "maxiter": 1000}
    return minimize(objective, start, jac=True, method=method, bounds=bounds, constraints=constraints, options=options).x


def highs(
    cost: Array, upper: sparse.spmatrix, right: Array, bounds: Bounds, method: str = "highs",
    equal: tuple[Array, float] | None = None, whole: bool = False,
) -> Array:
    """Minimises cost @ x with upper @ x <= right, and returns the first variables. The bounds, the one equality and
    being whole are of those; the others are at least 0."""
    n = len(bounds)
    limits = np.tile([0, np.inf], (len(cost), 1))
    limits[:n] = bounds
    row, total = (None, None) if equal is None else (np.pad(equal[0], (0, len(cost) - len(equal[0])))[None, :], [equal[1]])
    integrality = np.arange(len(cost)) < n if whole else None
    found = linprog(cost, upper, right, row, total, limits, method=method, integrality=integrality)
    if not found.success:
        raise RuntimeError(found.message)
    return np.round(found.x[:n]) if whole else found.x[:n]


def tail_mean(loss: Array, level: float) -> Objective:
    """The CVaR of weight @ loss. Averaging the worst scenarios directly is faster than a variable for the threshold."""
    size = loss.shape[1]
    tail = (1 - level) * size
    whole = int(tail)
    share, cut = np.append(tail - whole, np.ones(whole)) / tail, size - whole - 1

    def objective(weight: Array) -> tuple[float, Array]:
        slope = loss[:, np.argpartition(weight @ loss, cut)[cut:]] @ share
        return slope @ weight, slope

    return objective


def shipping(
    first: Array, room: Array, haul: Array, lost: float, demand: Array, chance: Array
) -> tuple[Array, sparse.spmatrix, Array]:
    """The extensive form of shipping from sites, each with room times its decision, to meet each row of demands."""
    sites, shops = len(first), demand.shape[1]
    supply = np.hstack([np.kron(np.identity(sites), np.ones(shops)), np.zeros((sites, shops))])
    block = sparse.csr_matrix(np.vstack([supply, -np.tile(np.identity(shops), sites + 1)]))
    link = sparse.csr_matrix(np.tile(-np.eye(sites + shops, sites) * room, (len(chance), 1)))
    upper = sparse.hstack([link, sparse.kron(sparse.identity(len(chance)), block, format="csr")])
    cost = np.concatenate([first, np.outer(chance, np.append(haul, np.full(shops, lost))).ravel()])
    return cost, upper, np.pad(-demand, ((0, 0), (sites, 0))).ravel()


def normal_shortfall(z: Array) -> Array:
    """The mean excess of a standard normal variable over z."""
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z)


def outside(x: Array, low: Array | float, high: Array | float) -> float:
    """How far a plan breaks its bounds."""
    return float(max(np.max(low - x), np.max(x - high)))
