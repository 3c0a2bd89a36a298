"""How long a user waits for small work."""

import subprocess
import sys
import time
from statistics import median

import foresite
from foresite.datasets.examples import EXAMPLES, FOLDER, FRONT_PAGE, example

_REPEATS = 5


def waits() -> dict[str, float]:
    """Median seconds, with the solvers already compiled."""
    from benchmarks.on_screen import waits_on_screen  # Playwright would weigh on every measured process

    for name in EXAMPLES:
        assert foresite.solve(example(name)).method != "gurobi", "its times may not be published"
    seconds = {f"A change to the {name} example, on screen": wait for name, wait in waits_on_screen().items()}
    command = [sys.executable, "-m", "foresite", "solve", str(FOLDER / f"{FRONT_PAGE}.json"), "--json"]
    seconds[f"`foresite solve` on the {FRONT_PAGE} example, start to exit"] = median(
        _wall_time(command) for _ in range(_REPEATS)
    )
    return seconds


def _wall_time(command: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started
