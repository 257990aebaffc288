"""A linear programme with a variable for each day's waste of each bread."""

import numpy as np
from recipes import NO_SAMPLE, Params, Recipe, by_highs, descend, highs, linear
from sampling import Array, Sample
from scipy import sparse


def loss(p: Params, bake: Array) -> tuple[float, Array]:
    both, left = p["margin"] + p["waste"], np.maximum(bake - p["sold"].reshape(-1, len(bake)), 0)
    return both @ left.mean(axis=0) - p["margin"] @ bake, both * (left > 0).mean(axis=0) - p["margin"]


def value(p: Params, x: Array) -> float:
    return loss(p, x)[0]


def violation(p: Params, x: Array) -> float:
    return max(p["space"] @ x / p["oven"][0] - 1, -x.min())


def programme(p: Params, _: Sample, method: str) -> Array:
    n = len(p["space"])
    days = len(p["sold"]) // n
    upper = sparse.bmat([[np.tile(np.identity(n), (days, 1)), -sparse.identity(days * n)], [p["space"][None, :], None]])
    cost = np.append(-p["margin"] * days, np.tile(p["margin"] + p["waste"], days))
    return highs(cost, upper, np.append(p["sold"], p["oven"]), [(0, np.inf)] * n, method)


def by_slsqp(p: Params, _: Sample) -> Array:
    unit = p["sold"].reshape(-1, len(p["space"])).mean(axis=0)
    typical = p["margin"] @ unit

    def objective(u: Array) -> tuple[float, Array]:
        cost, slope = loss(p, unit * u)
        return cost / typical, slope * unit / typical

    return unit * descend(objective, np.ones(len(unit)), [(0, np.inf)] * len(unit), [linear("ineq", -p["space"] * unit, -p["oven"][0])])


def best(p: Params) -> Array:
    return programme(p, NO_SAMPLE, "highs")


RECIPES = [Recipe("SLSQP", by_slsqp), *by_highs(programme)]
