"""A week's cost is the largest of its dual solutions. The true value takes that on 65,536 Sobol points."""

import functools
import itertools

import numpy as np
from recipes import Params, descend, drawn, highs, outside, shipping
from sampling import Array, Sample


def demands(p: Params, sample: Sample) -> Array:
    return p["usual"] * (0.5 + sample.uniform(len(p["usual"])).T)


def dual_vertices(p: Params) -> tuple[Array, Array]:
    """The prices of room at each site and of serving each shop. Costs are whole numbers, and so are these."""
    sites, lost = len(p["rent"]), p["lost"][0]
    haul = p["haul"].reshape(sites, -1)

    def serving(room: Array) -> Array:
        return np.minimum((room[:, :, None] + haul).min(axis=1), lost)

    room = np.array(list(itertools.product(range(int(lost) + 1), repeat=sites)), dtype=float)
    # At a vertex, no set of sites can move its prices both ways along a line.
    for move in np.array(list(itertools.product((0, 1), repeat=sites))[1:]):
        room = room[(room < move).any(axis=1) | (serving(room + move) + serving(room - move) != 2 * serving(room)).any(axis=1)]
    return room, serving(room)


def exact(p: Params, size: Array) -> tuple[float, Array]:
    if "earned" not in p:  # kept with the data, since every call needs them
        p["room_price"], serving = dual_vertices(p)
        p["earned"] = demands(p, Sample(1 << 16, 1 << 20, "Sobol")) @ serving.T
    duals = p["earned"] - p["room_price"] @ size
    largest = duals.argmax(axis=1)
    return p["rent"] @ size + duals[np.arange(len(duals)), largest].mean(), p["rent"] - p["room_price"][largest].mean(axis=0)


def value(p: Params, x: Array) -> float:
    return exact(p, x)[0]


def violation(p: Params, x: Array) -> float:
    return outside(x, 0, p["room"])


def best(p: Params) -> Array:
    return descend(functools.partial(exact, p), 0.8 * p["room"], [(0, room) for room in p["room"]], stop=1e-7)


def programme(p: Params, sample: Sample) -> Array:
    form = shipping(p["rent"] * sample.size, np.ones(len(p["rent"])), p["haul"], p["lost"][0], demands(p, sample), np.ones(sample.size))
    return highs(*form, [(0, room) for room in p["room"]], "highs-ds")


RECIPES = drawn("HiGHS simplex", programme)
