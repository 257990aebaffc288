"""The extensive form over all 81 outcomes. With the sites fixed it gives a plan's true value."""

import itertools

import numpy as np
from recipes import Params, Recipe, highs, outside, shipping
from sampling import Array
from scipy import sparse

SWINGS, CHANCES = np.array([0.6, 1, 1.5]), np.array([0.3, 0.45, 0.25])


def extensive(p: Params) -> tuple[Array, sparse.spmatrix, Array]:
    outcomes = np.array(list(itertools.product(range(len(SWINGS)), repeat=len(p["usual"]))))
    return shipping(p["lease"], p["room"], p["haul"], p["lost"][0], p["usual"] * SWINGS[outcomes], CHANCES[outcomes].prod(axis=1))


def value(p: Params, x: Array) -> float:
    cost, upper, right = extensive(p)
    return cost @ highs(cost, upper, right, [(opened, opened) for opened in x] + [(0, np.inf)] * (len(cost) - len(x)))


def violation(p: Params, x: Array) -> float:
    return max(outside(x, 0, 1), np.abs(x - np.round(x)).max())


def best(p: Params) -> Array:
    return highs(*extensive(p), [(0, 1)] * len(p["lease"]), whole=True)


RECIPES = [Recipe("HiGHS branch and cut", lambda p, _: best(p))]
