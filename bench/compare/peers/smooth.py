"""Sample averages with analytic gradients, minimised by SciPy's SLSQP and L-BFGS-B.

Variables and objectives are scaled to about 1, and the searches stop once they gain a tenth of the gap that is asked for.
"""

import numpy as np
from sampling import REQUIRED_RETURN, Array, Params, Sample, demands, gains
from scipy.optimize import minimize

STOP = {"ftol": 1e-5, "maxiter": 200}


def linear(kind: str, row: Array, right: float) -> dict[str, object]:
    """The constraint that row @ x equals ("eq") or is at least ("ineq") the right side."""
    scaled = row / right
    return {"type": kind, "fun": lambda x: scaled @ x - 1, "jac": lambda _: scaled}


def inventory(p: Params, sample: Sample) -> Array:
    demand = demands(p, sample)
    over, both, room = p["over"], p["over"] + p["under"], p["room"][0]
    mean = demand.mean(axis=1)
    typical = both @ mean / 4
    unit = np.sqrt(typical * p["top"] / both)

    def objective(u: Array) -> tuple[float, Array]:
        stock = unit * u
        short = np.maximum(demand - stock[:, None], 0)
        value = over @ (stock - mean) + both @ short.sum(axis=1) / sample.size
        slope = over - both * (short > 0).sum(axis=1) / sample.size
        return value / typical, slope * unit / typical

    start = p["cap"] * room / (p["size"] @ p["cap"])
    found = minimize(
        objective, start / unit, jac=True, method="SLSQP", options=STOP,
        bounds=[(0, high) for high in p["cap"] / unit], constraints=linear("eq", p["size"] * unit, room),
    )
    return unit * found.x


def weber(p: Params, sample: Sample, method: str = "SLSQP") -> Array:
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

    centre = np.array([weight @ east, weight @ north])
    return unit * minimize(objective, centre, jac=True, method=method, options=STOP).x


def cvar3(p: Params, sample: Sample) -> Array:
    """Averages the worst scenarios directly, which is faster than a variable for the threshold."""
    loss = -gains(p, sample) / np.sqrt(p["cov"].max())
    n, tail = len(loss), (1 - p["level"][0]) * sample.size
    whole = int(tail)
    share = np.append(tail - whole, np.ones(whole)) / tail
    cut = sample.size - whole - 1

    def objective(weight: Array) -> tuple[float, Array]:
        slope = loss[:, np.argpartition(weight @ loss, cut)[cut:]] @ share
        return slope @ weight, slope

    return minimize(
        objective, np.full(n, 1 / n), jac=True, method="SLSQP", options=STOP, bounds=[(0, 1)] * n,
        constraints=[linear("eq", np.ones(n), 1), linear("ineq", p["mean"], REQUIRED_RETURN)],
    ).x
