"""The peers' scenarios. Recipes for the same model draw the same ones from the same seed."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri
from scipy.stats import qmc

Array = NDArray[np.float64]
Params = dict[str, Array]

# The mean return that cvar3 requires, which is a literal in that model.
REQUIRED_RETURN = 0.011


@dataclass(frozen=True)
class Sample:
    """What to draw, and the seconds that a solver may take. Draws have one row for each random quantity, or one for all."""

    size: int
    seed: int
    points: Literal["independent", "Sobol", "one Sobol coordinate"]
    limit: float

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


def demands(p: Params, sample: Sample) -> Array:
    """The scenarios of inventory."""
    return p["top"][:, None] * sample.uniform(len(p["top"]))


def gains(p: Params, sample: Sample) -> Array:
    """The scenarios of cvar3."""
    n = len(p["mean"])
    return p["mean"][:, None] + np.linalg.cholesky(p["cov"].reshape(n, n)) @ sample.normal(n)
