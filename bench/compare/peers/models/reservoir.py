"""A linear programme with, for each past week, the room that is free and the depth below the least level."""

import functools

import numpy as np
from recipes import NO_SAMPLE, Params, Recipe, by_highs, descend, highs, outside
from sampling import Array, Sample
from scipy import sparse


def loss(p: Params, release: Array) -> tuple[float, Array]:
    """The level is the running balance less the most by which that has exceeded the size."""
    size, first, least, fine, worth = (p[name][0] for name in ("size", "first", "least", "fine", "worth"))
    balance = first + (p["inflow"].reshape(-1, len(release)) - release).cumsum(axis=1)
    level = balance - np.maximum.accumulate(np.maximum(balance - size, 0), axis=1)
    short, open_ = np.maximum(least - level, 0), level < size - 1e-9
    charge, adjoint, slope = fine * (short > 0), np.full(len(level), worth), np.empty(len(release))
    for t in reversed(range(len(release))):
        adjoint += charge[:, t]
        adjoint *= open_[:, t]
        slope[t] = adjoint.sum()
    cost = fine * short.sum() / len(level) - worth * (level[:, -1].mean() - first) - p["price"] @ release
    return cost, slope / len(level) - p["price"]


def value(p: Params, x: Array) -> float:
    return loss(p, x)[0]


def violation(p: Params, x: Array) -> float:
    return outside(x, 0, p["turbine"])


def programme(p: Params, _: Sample, method: str) -> Array:
    weeks, cells = len(p["price"]), len(p["inflow"])
    years, each = cells // weeks, sparse.identity(cells)
    carried = sparse.kron(sparse.identity(years), sparse.eye(weeks, k=-1) - sparse.identity(weeks), format="csr")
    upper = sparse.bmat([[sparse.kron(np.ones((years, 1)), sparse.identity(weeks), format="csr"), carried, None], [None, each, -each]])
    week = np.arange(cells) % weeks
    right = np.append(p["inflow"] - (week == 0) * (p["size"] - p["first"]), np.full(cells, p["size"] - p["least"]))
    cost = np.concatenate([-p["price"] * years, (week == weeks - 1) * p["worth"], np.full(cells, p["fine"])])
    return highs(cost, upper, right, [(0, p["turbine"][0])] * weeks, method)


def by_descent(p: Params, _: Sample, method: str) -> Array:
    unit, weeks = p["turbine"][0], len(p["price"])
    typical = unit * p["price"].mean()

    def objective(u: Array) -> tuple[float, Array]:
        cost, slope = loss(p, unit * u)
        return cost / typical, slope * unit / typical

    # SLSQP's stop is absolute, and L-BFGS-B's relative.
    stop = 1e-4 if method == "SLSQP" else 1e-7
    return unit * descend(objective, np.full(weeks, p["inflow"].mean() / unit), [(0, 1)] * weeks, method=method, stop=stop)


def best(p: Params) -> Array:
    return programme(p, NO_SAMPLE, "highs")


RECIPES = [*(Recipe(method, functools.partial(by_descent, method=method)) for method in ("L-BFGS-B", "SLSQP")), *by_highs(programme)]
