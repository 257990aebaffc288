"""Solves the linear programme in a JSON file with HiGHS, and prints the time and the objective as JSON."""

import json
import sys
import time

import numpy as np
import scipy
from scipy import sparse
from scipy.optimize import linprog

OUT_OF_TIME = 1


def main(path: str, method: str, limit: float) -> None:
    with open(path, encoding="utf-8") as file:
        lp = {key: np.array(values, dtype=float) for key, values in json.load(file).items()}
    for key in ("Low", "High", "RowLow", "RowHigh"):
        lp[key] = np.where(np.abs(lp[key]) < 1e30, lp[key], np.copysign(np.inf, lp[key]))
    low, high = lp["RowLow"], lp["RowHigh"]
    matrix = sparse.csr_matrix((lp["Value"], (lp["Row"].astype(int), lp["Column"].astype(int))), (len(low), len(lp["Cost"])))
    equal = low == high
    above, below = np.isfinite(high) & ~equal, np.isfinite(low) & ~equal
    upper, right = sparse.vstack([matrix[above], -matrix[below]]), np.concatenate([high[above], -low[below]])
    balance, bounds = matrix[equal], np.column_stack([lp["Low"], lp["High"]])
    began = time.perf_counter()
    found = linprog(lp["Cost"], upper, right, balance, low[equal], bounds, method=method, options={"time_limit": limit})
    seconds = time.perf_counter() - began
    if not found.success and found.status != OUT_OF_TIME:
        raise RuntimeError(found.message)
    print(json.dumps({"Seconds": seconds, "Objective": found.fun or 0, "Unfinished": not found.success, "Version": f"SciPy {scipy.__version__}"}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]))
