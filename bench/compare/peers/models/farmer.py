"""The extensive form has, for each weather and crop, what is sold within the quota and beyond it, and what is bought."""

import numpy as np
from recipes import NO_SAMPLE, Params, by_highs, highs
from sampling import Array, Sample


def value(p: Params, x: Array) -> float:
    spare = p["harvest"].reshape(-1, len(x)) * x - p["feed"]
    trade = np.clip(spare, 0, p["quota"]) @ p["sells_at"] + np.maximum(spare - p["quota"], 0) @ p["glut_price"]
    return p["planting"] @ x - (trade + np.minimum(spare, 0) @ p["buys_at"]).mean()


def violation(p: Params, x: Array) -> float:
    return max(x.sum() / p["land"][0] - 1, -x.min())


def programme(p: Params, _: Sample, method: str) -> Array:
    crops, cells = len(p["feed"]), len(p["harvest"])
    weathers, each = cells // crops, np.identity(cells)
    barn = np.hstack([-np.tile(np.identity(crops), (weathers, 1)) * p["harvest"][:, None], each, each, -each])
    upper = np.vstack([barn, np.arange(barn.shape[1]) < crops])
    cost = np.append(p["planting"] * weathers, np.tile([-p["sells_at"], -p["glut_price"], p["buys_at"]], weathers))
    most = np.append(np.full(crops, np.inf), np.tile([p["quota"], np.full(crops, np.inf), p["can_buy"]], weathers))
    return highs(cost, upper, np.append(np.tile(-p["feed"], weathers), p["land"]), [(0, high) for high in most], method)[:crops]


def best(p: Params) -> Array:
    return programme(p, NO_SAMPLE, "highs")


RECIPES = by_highs(programme)
