"""Scenario linear programs, with sparse matrices, solved by HiGHS through SciPy."""

import numpy as np
from sampling import REQUIRED_RETURN, Array, Params, Sample, demands, gains
from scipy import sparse
from scipy.optimize import linprog

OUT_OF_TIME = 1


def solve(
    cost: Array, upper: sparse.spmatrix, right: Array, row: Array, total: float, bounds: list[tuple[float, float]],
    method: str, limit: float,
) -> Array | None:
    """Minimises cost @ x with upper @ x <= right and row @ x == total. The row and the bounds cover the first
    variables; the others, one for each shortfall, are at least 0."""
    limits = np.tile([0, np.inf], (len(cost), 1))
    limits[: len(bounds)] = bounds
    equal = np.zeros((1, len(cost)))
    equal[0, : len(row)] = row
    found = linprog(cost, upper, right, sparse.csr_matrix(equal), [total], limits, method=method, options={"time_limit": limit})
    if found.status == OUT_OF_TIME:
        return None
    if not found.success:
        raise RuntimeError(found.message)
    return found.x[: len(row)]


def inventory(p: Params, sample: Sample, method: str) -> Array | None:
    demand = demands(p, sample)
    stocks = sparse.kron(sparse.identity(len(demand)), np.ones((sample.size, 1)), format="csr")
    upper = -sparse.hstack([stocks, sparse.identity(demand.size)])
    cost = np.concatenate([p["over"] * sample.size, np.repeat(p["over"] + p["under"], sample.size)])
    return solve(cost, upper, -demand.ravel(), p["size"], p["room"][0], [(0, cap) for cap in p["cap"]], method, sample.limit)


def cvar3(p: Params, sample: Sample, method: str) -> Array | None:
    """The program of Rockafellar and Uryasev: weights, a threshold, and each scenario's loss beyond it."""
    n, size = len(p["mean"]), sample.size
    scenarios = np.column_stack([gains(p, sample).T, np.ones(size)])
    target = np.append(p["mean"] / REQUIRED_RETURN, 0)[None, :]
    upper = -sparse.bmat([[scenarios, sparse.identity(size)], [target, None]])
    cost = np.concatenate([np.zeros(n), [(1 - p["level"][0]) * size], np.ones(size)])
    bounds = [(0.0, 1.0)] * n + [(-np.inf, np.inf)]
    return solve(cost, upper, np.append(np.zeros(size), -1), np.ones(n), 1, bounds, method, sample.limit)
