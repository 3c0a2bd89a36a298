"""How long a user waits for small work."""

import subprocess
import sys
import time
from statistics import median

import foresite
from foresite.datasets.examples import EXAMPLES, example, file_of

_REPEATS = 5


def waits() -> dict[str, float]:
    """Median seconds, with the solvers already compiled."""
    from benchmarks.on_screen import waits_on_screen  # Playwright would weigh on every measured process

    for name in EXAMPLES:
        assert foresite.solve(example(name)).method != "gurobi", "its times may not be published"
    seconds = {f"A change to the {name} example, on screen": wait for name, wait in waits_on_screen().items()}
    command = [sys.executable, "-m", "foresite", "solve", str(file_of("worst-case")), "--json"]
    seconds["`foresite solve` on the worst-case example, start to exit"] = median(
        _wall_time(command) for _ in range(_REPEATS)
    )
    return seconds


def _wall_time(command: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started
