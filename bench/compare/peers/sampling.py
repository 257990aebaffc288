"""The peers' scenarios. Recipes for the same model draw the same ones from the same seed."""

from dataclasses import dataclass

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
    """What to draw, and the seconds that a solver may take. Draws have one row for each random quantity."""

    size: int
    seed: int
    sobol: bool
    limit: float

    def uniform(self, rows: int) -> Array:
        if self.sobol:
            return np.ascontiguousarray(qmc.Sobol(rows, seed=self.seed).random(self.size).T)
        return np.random.default_rng(self.seed).random((rows, self.size))

    def normal(self, rows: int) -> Array:
        if self.sobol:
            # The points are multiples of 2^-30, and 0 is one of them.
            return ndtri(self.uniform(rows) + 2.0**-31)
        return np.random.default_rng(self.seed).standard_normal((rows, self.size))


def demands(p: Params, sample: Sample) -> Array:
    """The scenarios of inventory."""
    return p["top"][:, None] * sample.uniform(len(p["top"]))


def gains(p: Params, sample: Sample) -> Array:
    """The scenarios of cvar3."""
    n = len(p["mean"])
    return p["mean"][:, None] + np.linalg.cholesky(p["cov"].reshape(n, n)) @ sample.normal(n)
