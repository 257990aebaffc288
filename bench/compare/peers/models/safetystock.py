"""The service level is a product of normal probabilities. No sample gives a plan that meets it and is within the gap."""

import numpy as np
from recipes import EXACT, STOP, Params, Recipe, descend, outside
from sampling import Array
from scipy.special import log_ndtr, ndtr


def value(p: Params, x: Array) -> float:
    return p["hold"] @ x


def violation(p: Params, x: Array) -> float:
    # A curved row may be missed by a share of the risk that is as small as the gap.
    risk = 1 - p["service"][0]
    return max((1 - ndtr(x / p["sd"]).prod()) / risk - 1 - 1e-4, outside(x, 0, 6 * p["sd"]))


def solve(p: Params, stop: float) -> Array:
    cost, limit = p["hold"] * p["sd"] / (p["hold"] @ p["sd"]), -np.log(p["service"][0])
    served = {
        "type": "ineq", "fun": lambda z: log_ndtr(z).sum() / limit + 1,
        "jac": lambda z: np.exp(-z * z / 2) / (np.sqrt(2 * np.pi) * limit * ndtr(z)),
    }
    return p["sd"] * descend(lambda z: (cost @ z, cost), np.full(len(cost), 2.0), [(0, 6)] * len(cost), [served], stop=stop)


def best(p: Params) -> Array:
    return solve(p, EXACT)


RECIPES = [Recipe("SLSQP", lambda p, _: solve(p, STOP), formula=True)]
