"""Calls a built solver from Python: one process, asked a line at a time. Needs only the standard library.

    sqgc build ../inventory/inventory.sqg -o inventory
    python3 solver.py ./inventory
"""

import json
import subprocess
import sys
from collections.abc import Mapping
from types import TracebackType
from typing import TypedDict


class Estimate(TypedDict):
    value: float
    low: float
    high: float


class Result(TypedDict):
    """The keys that this example reads; docs/results.md has them all."""

    status: str
    objective: Estimate
    variables: dict[str, float | list[float]]


class Solver:
    """A running solver. It serves one thread at a time."""

    def __init__(self, program: str, *flags: str) -> None:
        self._process = subprocess.Popen([program, "--batch", "-", *flags], stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")

    def solve(self, data: Mapping[str, float | list[float]]) -> Result:
        """Solves for data as a JSON file holds it. Bad data raises ValueError, and the solver stays usable."""
        assert self._process.stdin and self._process.stdout
        print(json.dumps(data, allow_nan=False), file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        if not line:
            raise RuntimeError(f"the solver ended with exit code {self._process.wait()}")
        result = json.loads(line)
        if result["status"] == "error":
            raise ValueError(result["error"])
        return result

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._process.communicate()


def main(program: str) -> None:
    with Solver(program, "--time-limit", "5s") as solver:
        for data in [{"room": 200}, {"rooms": 210}, {"room": 220}]:
            try:
                result = solver.solve(data)
            except ValueError as error:
                print(f"{data}: {error}")
                continue
            print(f"{data}: {result['status']}, cost {result['objective']['value']:.0f}")


if __name__ == "__main__":
    main(sys.argv[1])
