"""A normal loss has a CVaR of its mean plus a multiple of its deviation."""

import numpy as np
from recipes import EXACT, STOP, Objective, Params, Recipe, descend, drawn, linear, outside, tail_mean
from sampling import Array, Sample
from scipy.special import ndtri


def exact(p: Params, unit: float) -> Objective:
    n, level = len(p["mean"]), p["level"][0]
    mean, cov = p["mean"] / unit, p["cov"].reshape(n, n) / unit**2
    multiple = np.exp(-(ndtri(level) ** 2) / 2) / np.sqrt(2 * np.pi) / (1 - level)

    def objective(weight: Array) -> tuple[float, Array]:
        pull = cov @ weight
        slope = multiple / np.sqrt(weight @ pull) * pull - mean
        return slope @ weight, slope

    return objective


def value(p: Params, x: Array) -> float:
    return exact(p, 1)(x)[0]


def violation(p: Params, x: Array) -> float:
    return max(abs(x.sum() - 1), 1 - p["mean"] @ x / p["wanted"][0], outside(x, 0, 1))


def solve(p: Params, objective: Objective, stop: float = STOP) -> Array:
    n = len(p["mean"])
    rows = [linear("eq", np.ones(n), 1), linear("ineq", p["mean"], p["wanted"][0])]
    return descend(objective, np.full(n, 1 / n), [(0, 1)] * n, rows, stop=stop)


def sampled(p: Params, sample: Sample) -> Array:
    n = len(p["mean"])
    gain = p["mean"][:, None] + np.linalg.cholesky(p["cov"].reshape(n, n)) @ sample.normal(n)
    return solve(p, tail_mean(-gain / np.sqrt(p["cov"].max()), p["level"][0]))


def by_formula(p: Params, stop: float) -> Array:
    return solve(p, exact(p, np.sqrt(p["cov"].max())), stop)


def best(p: Params) -> Array:
    return by_formula(p, EXACT)


RECIPES = [*drawn("SLSQP", sampled), Recipe("SLSQP", lambda p, _: by_formula(p, STOP), formula=True)]
