"""Runs the recipes of one model and judges plans for the benchmark, which sends and reads lines of JSON.

The first line names a module of models/ and holds its params. Each later one asks for a plan's true gap, or for a solve.
A module has RECIPES, and the exact value(p, x), violation(p, x) and a best(p) plan, with values turned to be minimised.
"""

import importlib
import json
import platform
import sys
import time
import warnings

import numpy as np
import scipy
from sampling import Sample

FEASIBLE = 1e-7


def send(**answer: object) -> None:
    print(json.dumps(answer), flush=True)


def main() -> None:
    warnings.filterwarnings("ignore", "Values in x were outside bounds")
    setup = json.loads(sys.stdin.readline())
    model = importlib.import_module("models." + setup["Model"])
    p = {name: np.array(values, dtype=float) for name, values in setup["Params"].items()}
    optimum = model.value(p, model.best(p))
    send(
        Versions=f"Python {platform.python_version()}, NumPy {np.__version__} and SciPy {scipy.__version__}",
        Recipes=[{"Title": r.title, "Draws": bool(r.points), "Formula": r.formula} for r in model.RECIPES],
    )
    for line in sys.stdin:
        request = json.loads(line)
        if "X" in request:
            x = np.array(request["X"], dtype=float)
            send(Gap=(model.value(p, x) - optimum) / abs(optimum) if model.violation(p, x) <= FEASIBLE else None)
            continue
        recipe = model.RECIPES[request["Recipe"]]
        sample = Sample(request["Size"], request["Seed"], recipe.points)
        began = time.perf_counter()
        x = recipe.solve(p, sample)
        seconds = time.perf_counter() - began
        send(Seconds=seconds, X=x.tolist())


if __name__ == "__main__":
    main()
