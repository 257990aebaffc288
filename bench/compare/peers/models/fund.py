"""The programme of Rockafellar and Uryasev has the weights, a threshold, and each day's loss beyond it."""

import numpy as np
from recipes import NO_SAMPLE, Params, Recipe, by_highs, descend, highs, linear, outside, tail_mean
from sampling import Array, Sample
from scipy import sparse

ASSETS = 25


def gains(p: Params) -> Array:
    return p["gain"].reshape(-1, ASSETS)


def value(p: Params, x: Array) -> float:
    return tail_mean(-gains(p).T, p["level"][0])(x)[0]


def violation(p: Params, x: Array) -> float:
    return max(abs(x.sum() - 1), 1 - gains(p).mean(axis=0) @ x / p["wanted"][0], outside(x, 0, p["most"]))


def programme(p: Params, _: Sample, method: str) -> Array:
    gain = gains(p)
    days = len(gain)
    target = np.append(gain.mean(axis=0) / p["wanted"], 0)[None, :]
    upper = -sparse.bmat([[np.column_stack([gain, np.ones(days)]), sparse.identity(days)], [target, None]])
    cost = np.concatenate([np.zeros(ASSETS), (1 - p["level"]) * days, np.ones(days)])
    bounds = [(0, p["most"][0])] * ASSETS + [(-np.inf, np.inf)]
    return highs(cost, upper, np.append(np.zeros(days), -1), bounds, method, (np.ones(ASSETS), 1))[:ASSETS]


def by_slsqp(p: Params, _: Sample) -> Array:
    gain = gains(p)
    rows = [linear("eq", np.ones(ASSETS), 1), linear("ineq", gain.mean(axis=0), p["wanted"][0])]
    return descend(tail_mean(-gain.T, p["level"][0]), np.full(ASSETS, 1 / ASSETS), [(0, p["most"][0])] * ASSETS, rows)


def best(p: Params) -> Array:
    return programme(p, NO_SAMPLE, "highs")


RECIPES = [Recipe("SLSQP", by_slsqp), *by_highs(programme)]
