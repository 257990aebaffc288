"""Runs one recipe for the benchmark, which sends and reads lines of JSON.

The first line names the recipe and holds the model's params. Each later one asks for a solve with a sample size and a seed.
"""

import functools
import importlib
import json
import platform
import sys
import time

LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "torch": "PyTorch"}


def send(**answer: object) -> None:
    print(json.dumps(answer), flush=True)


def main() -> None:
    setup = json.loads(sys.stdin.readline())
    try:
        import numpy as np
        from sampling import Sample

        function = getattr(importlib.import_module(setup["Module"]), setup["Function"])
    except ModuleNotFoundError as error:
        if error.name not in LIBRARIES:
            raise
        send(Missing="torch" if error.name == "torch" else "scipy")
        return
    recipe = functools.partial(function, method=setup["Method"]) if setup["Method"] else function
    params = {name: np.array(values, dtype=float) for name, values in setup["Params"].items()}
    # A first call pays for lazy imports and for reading the Sobol tables.
    recipe(params, Sample(size=16, seed=0, points=setup["Points"], limit=10))
    versions = {title: str(sys.modules[name].__version__) for name, title in LIBRARIES.items() if name in sys.modules}
    send(Versions={"Python": platform.python_version(), **versions})
    for line in sys.stdin:
        request = json.loads(line)
        sample = Sample(request["Size"], request["Seed"], setup["Points"], request["Limit"])
        began = time.perf_counter()
        x = recipe(params, sample)
        seconds = time.perf_counter() - began
        send(Seconds=seconds, X=None if x is None else x.tolist())


if __name__ == "__main__":
    main()
