"""A visit is four exponential phases, so the phases that remain at each appointment are a Markov chain."""

import functools

import numpy as np
from recipes import Objective, Params, descend, drawn, linear
from sampling import Array, Sample
from scipy.optimize import minimize
from scipy.special import gammaln, xlogy

PATIENTS, PHASES = 30, 4


def charges(p: Params) -> Array:
    """The cost of a minute by which each visit overruns its slot."""
    return np.append(np.ones(PATIENTS - 1), p["overtime"] + p["idle"])


def value(p: Params, x: Array) -> float:
    phase, counts = p["visit"][0] / PHASES, np.arange(PATIENTS * PHASES + 1)
    rate = np.maximum(x, 0)[:, None] / phase
    chance, late = np.ones(1), []
    for served in np.exp(xlogy(counts, rate) - rate - gammaln(counts + 1)):
        before = np.append(np.zeros(PHASES), chance)
        chance = np.correlate(before, served[: len(before)], "full")[len(before) - 1 :]
        chance[0] = 1 - chance[1:].sum()
        late.append(phase * chance @ counts[: len(chance)])
    return charges(p) @ late + p["idle"][0] * (x.sum() - PATIENTS * p["visit"][0])


def violation(p: Params, x: Array) -> float:
    return max(abs(x.sum() / p["closing"][0] - 1), -x.min())


def best(p: Params) -> Array:
    day = linear("eq", np.ones(PATIENTS), p["closing"][0])
    even = np.full(PATIENTS, p["closing"][0] / PATIENTS)
    return minimize(functools.partial(value, p), even, method="SLSQP", constraints=day, tol=1e-9).x


def simulation(p: Params, sample: Sample, unit: float) -> Objective:
    """The cost as a share of its rough size, in slots of so many minutes. The gradient is by a reverse sweep."""
    service = sample.gamma(PATIENTS, PHASES) * (p["visit"][0] / PHASES / unit)
    charge = charges(p) * unit / (PATIENTS * p["visit"][0] * sample.size)
    late, slope = np.empty_like(service), np.empty(PATIENTS)

    def objective(slot: Array) -> tuple[float, Array]:
        np.subtract(service, slot[:, None], out=late)
        for k, row in enumerate(late):
            if k:
                row += late[k - 1]
            np.maximum(row, 0, out=row)
        adjoint, busy = np.zeros(sample.size), late > 0
        for k in reversed(range(PATIENTS)):
            adjoint += charge[k]
            adjoint *= busy[k]
            slope[k] = adjoint.sum()
        return (charge @ late).sum(), -slope

    return objective


def by_slsqp(p: Params, sample: Sample) -> Array:
    unit = p["visit"][0]
    day = p["closing"][0] / unit
    return unit * descend(simulation(p, sample, unit), np.full(PATIENTS, day / PATIENTS), None, [linear("eq", np.ones(PATIENTS), day)])


def by_lbfgs(p: Params, sample: Sample) -> Array:
    """Moves only in directions that keep the day's length. Neither recipe pays for the bounds, which do not bind."""
    unit = p["visit"][0]
    simulate = simulation(p, sample, unit)

    def objective(slot: Array) -> tuple[float, Array]:
        cost, slope = simulate(slot)
        return cost, slope - slope.mean()

    return unit * descend(objective, np.full(PATIENTS, p["closing"][0] / unit / PATIENTS), method="L-BFGS-B")


RECIPES = [*drawn("L-BFGS-B", by_lbfgs), *drawn("SLSQP", by_slsqp)]
