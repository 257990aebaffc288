"""The peers' scenarios. Recipes for the same model draw the same ones from the same seed."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv, ndtr, ndtri
from scipy.stats import qmc

Array = NDArray[np.float64]
Points = Literal["", "independent", "Sobol", "one Sobol coordinate"]


@dataclass(frozen=True)
class Sample:
    """What to draw. Draws have one row for each random quantity, or one for all."""

    size: int
    seed: int
    points: Points

    def uniform(self, rows: int) -> Array:
        if self.points == "independent":
            return np.random.default_rng(self.seed).random((rows, self.size))
        coordinates = rows if self.points == "Sobol" else 1
        return np.ascontiguousarray(qmc.Sobol(coordinates, seed=self.seed).random(self.size).T)

    def normal(self, rows: int) -> Array:
        if self.points == "independent":
            return np.random.default_rng(self.seed).standard_normal((rows, self.size))
        # Sobol points are multiples of 2^-30, and 0 is one of them.
        return ndtri(self.uniform(rows) + 2.0**-31)

    def gamma(self, rows: int, shape: float) -> Array:
        if self.points == "independent":
            return np.random.default_rng(self.seed).standard_gamma(shape, (rows, self.size))
        # Interpolating between normal scores is many times as fast as inverting each point.
        reach, cells = 6.5, 512
        table = gammaincinv(shape, ndtr(np.linspace(-reach, reach, cells + 1)))
        place = (self.normal(rows) + reach) * (cells / (2 * reach))
        cell = place.astype(np.intp)
        return table[cell] + (place - cell) * np.diff(table)[cell]
