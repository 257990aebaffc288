"""Every cap lies within its demand's range, so each exact cost is a parabola."""

from collections.abc import Callable

import numpy as np
from recipes import EXACT, STOP, Params, Recipe, descend, drawn, linear, outside
from sampling import Array, Sample

# A Shortage gives each item's mean shortage at a stock, and its chance.
Shortage = Callable[[Array], tuple[Array, Array]]


def exact(p: Params) -> Shortage:
    top = p["top"]
    return lambda stock: ((top - stock) ** 2 / (2 * top), 1 - stock / top)


def value(p: Params, x: Array) -> float:
    return p["over"] @ (x - p["top"] / 2) + (p["over"] + p["under"]) @ exact(p)(x)[0]


def violation(p: Params, x: Array) -> float:
    return max(abs(p["size"] @ x / p["room"][0] - 1), outside(x, 0, p["cap"]))


def solve(p: Params, shortage: Shortage, stop: float = STOP) -> Array:
    over, both, mean, room = p["over"], p["over"] + p["under"], p["top"] / 2, p["room"][0]
    typical = both @ mean / 4
    unit = np.sqrt(typical * p["top"] / both)

    def objective(u: Array) -> tuple[float, Array]:
        stock = unit * u
        short, chance = shortage(stock)
        return (over @ (stock - mean) + both @ short) / typical, (over - both * chance) * unit / typical

    start = p["cap"] * room / (p["size"] @ p["cap"])
    return unit * descend(objective, start / unit, [(0, high) for high in p["cap"] / unit], [linear("eq", p["size"] * unit, room)], stop=stop)


def sampled(p: Params, sample: Sample) -> Array:
    demand = p["top"][:, None] * sample.uniform(len(p["top"]))

    def shortage(stock: Array) -> tuple[Array, Array]:
        short = np.maximum(demand - stock[:, None], 0)
        return short.sum(axis=1) / sample.size, (short > 0).sum(axis=1) / sample.size

    return solve(p, shortage)


def best(p: Params) -> Array:
    return solve(p, exact(p), EXACT)


RECIPES = [*drawn("SLSQP", sampled), Recipe("SLSQP", lambda p, _: solve(p, exact(p)), formula=True)]
