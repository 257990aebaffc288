"""SLSQP on expectations and gradients that were worked out on paper, scaled and stopped as in smooth.py. Nothing is drawn."""

import numpy as np
from sampling import REQUIRED_RETURN, Array, Params, Sample
from scipy.optimize import minimize
from scipy.special import ndtri
from smooth import STOP, linear


def inventory(p: Params, _: Sample) -> Array:
    """Every cap lies within its demand's range, so each cost is a parabola."""
    over, both, top, room = p["over"], p["over"] + p["under"], p["top"], p["room"][0]
    typical = both @ top / 8
    unit = np.sqrt(typical * top / both)

    def objective(u: Array) -> tuple[float, Array]:
        stock = unit * u
        short = 1 - stock / top
        value = over @ (stock - top / 2) + both @ (top * short * short) / 2
        return value / typical, (over - both * short) * unit / typical

    start = p["cap"] * room / (p["size"] @ p["cap"])
    found = minimize(
        objective, start / unit, jac=True, method="SLSQP", options=STOP,
        bounds=[(0, high) for high in p["cap"] / unit], constraints=linear("eq", p["size"] * unit, room),
    )
    return unit * found.x


def cvar3(p: Params, _: Sample) -> Array:
    """A normal loss has a CVaR of its mean plus a multiple of its deviation."""
    n, level, unit = len(p["mean"]), p["level"][0], np.sqrt(p["cov"].max())
    mean, cov = p["mean"] / unit, p["cov"].reshape(n, n) / unit**2
    multiple = np.exp(-(ndtri(level) ** 2) / 2) / np.sqrt(2 * np.pi) / (1 - level)

    def objective(weight: Array) -> tuple[float, Array]:
        pull = cov @ weight
        slope = multiple / np.sqrt(weight @ pull) * pull - mean
        return slope @ weight, slope

    return minimize(
        objective, np.full(n, 1 / n), jac=True, method="SLSQP", options=STOP, bounds=[(0, 1)] * n,
        constraints=[linear("eq", np.ones(n), 1), linear("ineq", p["mean"], REQUIRED_RETURN)],
    ).x
