"""Weber's problem. A mean distance is an integral over the Laplace transform of its square, taken by trapezoids in log t."""

import functools

import numpy as np
from recipes import Params, descend, drawn
from sampling import Array, Sample
from scipy.optimize import minimize


def value(p: Params, x: Array) -> float:
    step = 0.4
    t = np.exp(step * np.arange(-150, 150))[:, None]
    a, b = 2 * t * p["east_sd"] ** 2, 2 * t * p["north_sd"] ** 2
    exponent = (np.log1p(a) + np.log1p(b)) / 2 + t * (x[0] - p["east"]) ** 2 / (1 + a) + t * (x[1] - p["north"]) ** 2 / (1 + b)
    return step / (2 * np.sqrt(np.pi)) * (-np.expm1(-exponent) / np.sqrt(t)).sum(axis=0) @ p["weight"]


def violation(p: Params, x: Array) -> float:
    return 0


def best(p: Params) -> Array:
    return minimize(functools.partial(value, p), [p["east"].mean(), p["north"].mean()], method="Nelder-Mead", tol=1e-7).x


def sampled(p: Params, sample: Sample, method: str = "SLSQP") -> Array:
    """Starts at the customers' centre, where the model starts far away."""
    n = len(p["weight"])
    z = sample.normal(2 * n)
    unit = p["east_sd"].mean() + p["north_sd"].mean()
    east = ((p["east"][:, None] + p["east_sd"][:, None] * z[:n]) / unit).ravel()
    north = ((p["north"][:, None] + p["north_sd"][:, None] * z[n:]) / unit).ravel()
    weight = np.repeat(p["weight"] / (p["weight"].sum() * sample.size), sample.size)

    def objective(u: Array) -> tuple[float, Array]:
        dx, dy = u[0] - east, u[1] - north
        distance = np.sqrt(dx * dx + dy * dy)
        pull = weight / distance
        return weight @ distance, np.array([pull @ dx, pull @ dy])

    return unit * descend(objective, np.array([weight @ east, weight @ north]), method=method)


RECIPES = [*drawn("SLSQP", sampled), *drawn("L-BFGS-B", functools.partial(sampled, method="L-BFGS-B"))]
