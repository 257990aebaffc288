"""A knapsack problem with a yes-or-no variable for each unit that lowers its part's cost.

A variable for the shortage at each count of failures takes HiGHS far longer.
"""

import numpy as np
from recipes import Params, Recipe, highs
from sampling import Array, Sample
from scipy.special import gammaln, xlogy

COUNTS = np.arange(100)


def chances(p: Params) -> Array:
    usage = p["usage"][:, None]
    return np.exp(xlogy(COUNTS, usage) - usage - gammaln(COUNTS + 1))


def costs(p: Params, stock: Array) -> Array:
    """Each part's expected cost, at a stock of each or of all."""
    unused = np.reshape(stock, (-1, 1)) - COUNTS
    return (chances(p) * np.maximum((p["holding"] * p["price"])[:, None] * unused, -p["rush"][:, None] * unused)).sum(axis=1)


def value(p: Params, x: Array) -> float:
    return costs(p, x).sum()


def violation(p: Params, x: Array) -> float:
    return max(p["price"] @ x / p["budget"][0] - 1, -x.min(), np.abs(x - np.round(x)).max())


def best(p: Params) -> Array:
    """Solves the knapsack problem by dynamic programming, since prices are whole numbers."""
    table, money = np.array([costs(p, stock) for stock in COUNTS]), np.arange(int(p["budget"][0]) + 1)
    least, choices = np.zeros(len(money)), []
    for price, cost in zip(p["price"].astype(int), table.T):
        left = money - price * COUNTS[:, None]
        options = np.where(left >= 0, cost[:, None] + least[np.maximum(left, 0)], np.inf)
        least = options.min(axis=0)
        choices.append(options.argmin(axis=0))
    stock, rest = np.zeros(len(choices)), money[-1]
    for part in reversed(range(len(choices))):
        stock[part] = choices[part][rest]
        rest -= int(p["price"][part] * stock[part])
    return stock


def programme(p: Params, _: Sample) -> Array:
    hold = (p["holding"] * p["price"])[:, None]
    change = hold - (hold + p["rush"][:, None]) * (1 - chances(p).cumsum(axis=1))
    part, unit = np.nonzero(change < 0)
    bought = highs(change[part, unit], p["price"][None, part], p["budget"], [(0, 1)] * len(part), whole=True)
    return np.bincount(part, bought, len(hold))


RECIPES = [Recipe("HiGHS branch and cut", programme)]
