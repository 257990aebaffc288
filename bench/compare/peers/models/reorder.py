"""The stock on hand is the level less the demand over the lead time and one more week, unless a demand is negative."""

import numpy as np
from recipes import Params, descend, drawn, normal_shortfall, outside
from sampling import Array, Sample
from scipy.special import ndtri

WEEKS = 26


def exposure(p: Params) -> tuple[float, float]:
    weeks = p["lead"][0] + 1
    return weeks * p["mean"][0], np.sqrt(weeks) * p["sd"][0]


def value(p: Params, x: Array) -> float:
    mean, sd = exposure(p)
    z = (x - mean) / sd
    return ((WEEKS - p["lead"]) * sd * (p["hold"] * z + (p["hold"] + p["backlog"]) * normal_shortfall(z)))[0]


def violation(p: Params, x: Array) -> float:
    return outside(x, 0, 1000)


def best(p: Params) -> Array:
    mean, sd = exposure(p)
    return mean + sd * ndtri(p["backlog"] / (p["backlog"] + p["hold"]))


def sampled(p: Params, sample: Sample) -> Array:
    """Simulates the policy at each level. Orders do not move with the level, so the stock moves one for one."""
    lead, hold, both = int(p["lead"][0]), p["hold"][0], p["hold"][0] + p["backlog"][0]
    mean, sd = exposure(p)
    demand = (p["mean"] + p["sd"] * sample.normal(WEEKS)) / sd

    def objective(level: Array) -> tuple[float, Array]:
        change, position = -demand, level[0]
        for t in range(WEEKS - lead - 1):
            position = position - demand[t]
            placed = np.maximum(level[0] - position, 0)
            change[t + lead + 1] += placed
            position += placed
        onhand = level[0] + change.cumsum(axis=0)[lead:]
        return hold * onhand.mean() - both * np.minimum(onhand, 0).mean(), np.array([hold - both * (onhand < 0).mean()])

    return sd * descend(objective, np.array([mean / sd + 1]))


RECIPES = drawn("SLSQP", sampled)
