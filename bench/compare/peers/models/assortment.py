"""SLSQP's dense steps are far too slow for 1,000 products, and L-BFGS-B takes no budget, so these are in NumPy.

Profit is a sum over products, so they can share one Sobol coordinate, which saves scrambling a thousand.
"""

import numpy as np
from recipes import STOP, Params, Recipe, normal_shortfall
from sampling import Array, Sample
from scipy.special import ndtri

STEP = 2.0


def value(p: Params, x: Array) -> float:
    return p["cost"] @ x - p["price"] @ (p["mean"] - p["sd"] * normal_shortfall((x - p["mean"]) / p["sd"]))


def violation(p: Params, x: Array) -> float:
    return max(p["cost"] @ x / p["budget"][0] - 1, -x.min())


def demands(p: Params, sample: Sample) -> Array:
    return p["mean"][:, None] + p["sd"][:, None] * sample.normal(len(p["mean"]))


def project(order: Array, shift: Array, cost: Array, budget: float) -> Array:
    """Moves the order against the shift until it is within the budget, by Newton's method on the multiplier."""
    fall = cost * shift
    while True:
        order = np.maximum(order, 0)
        excess = cost @ order - budget
        if excess <= 1e-12 * budget:
            return order
        order = order - excess / (fall @ (order > 0)) * shift


def projected(p: Params, sample: Sample) -> Array:
    """Projected gradient steps with Nesterov's momentum, in a diagonal metric that matches each product's curvature."""
    demand = np.ascontiguousarray(demands(p, sample).T)
    price, cost, budget = p["price"], p["cost"], p["budget"][0]
    reach = STEP * p["sd"] / price
    shift = reach * cost
    order = last = best = project(p["mean"], shift, cost, budget)
    most = -np.inf
    for k in range(1, 1000):
        ahead = order + (k - 1) / (k + 2) * (order - last)
        sellouts = (demand > ahead).sum(axis=0, dtype=np.int32)
        last, order = order, project(ahead + reach * (price * sellouts / sample.size - cost), shift, cost, budget)
        if k % 5 == 0:
            profit = price @ np.minimum(demand, order).mean(axis=0) - cost @ order
            if profit - most <= STOP * abs(profit):
                return order if profit > most else best
            best, most = order, profit
    return best


def quantiles(p: Params, halvings: int) -> Array:
    """Bisects on the budget's price, at which each order is a quantile of its demand."""
    cost, budget, ratio = p["cost"], p["budget"][0], p["cost"] / p["price"]

    def orders(charge: float) -> Array:
        return np.maximum(p["mean"] + p["sd"] * ndtri(np.maximum(1 - ratio * (1 + charge), 0)), 0)

    low, high = 0.0, 1 / ratio.min()
    more, less = orders(low), np.zeros_like(cost)
    if cost @ more <= budget:
        return more
    for _ in range(halvings):
        charge = (low + high) / 2
        order = orders(charge)
        if cost @ order > budget:
            low, more = charge, order
        else:
            high, less = charge, order
    return less + (budget - cost @ less) / (cost @ (more - less)) * (more - less)


def best(p: Params) -> Array:
    return quantiles(p, 40)


RECIPES = [
    Recipe("projected gradient, one Sobol coordinate", projected, "one Sobol coordinate"),
    Recipe("projected gradient, independent", projected, "independent"),
    Recipe("bisection", lambda p, _: quantiles(p, 8), formula=True),
]
