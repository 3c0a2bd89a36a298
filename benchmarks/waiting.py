"""How long a user waits for small work."""

import subprocess
import sys
import time
from statistics import median

import foresite
from foresite.examples import EXAMPLES, FOLDER, FRONT_PAGE, example

_REPEATS = 5


def waits() -> dict[str, float]:
    """Median seconds, with the solvers already compiled."""
    seconds = {}
    for name in EXAMPLES:
        results = [foresite.solve(example(name)) for _ in range(_REPEATS)]
        if results[0].method != "gurobi":
            seconds[f"Solving the {name} example again"] = median(result.seconds for result in results)
    command = [sys.executable, "-m", "foresite", "solve", str(FOLDER / f"{FRONT_PAGE}.json"), "--json"]
    seconds[f"`foresite solve` on the {FRONT_PAGE} example, start to exit"] = median(
        _wall_time(command) for _ in range(_REPEATS)
    )
    return seconds


def _wall_time(command: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started
