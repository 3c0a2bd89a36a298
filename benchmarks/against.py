"""This checkout against another, side by side: the same rows, in turn, in processor time."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import foresite
from benchmarks.measure import Measurement, publishable_method
from benchmarks.rows import ROWS, SIDE_BY_SIDE, Row
from foresite.core.locations import ROOT

_LEAST_TURNS, _MOST_TURNS, _ENOUGH_SECONDS = 2, 7, 1.0


class Checkout:
    """A process that imports Foresite from one folder, and stays warm."""

    def __init__(self, folder: Path, stack: ExitStack) -> None:
        environment = {**os.environ, "PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
        if folder != ROOT:  # nothing is written into the other checkout
            cache = os.environ.get("NUMBA_CACHE_DIR", str(ROOT / "build" / "numba"))
            environment |= {"NUMBA_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-P", str(Path(__file__).with_name("against_worker.py"))]
        self._process = stack.enter_context(
            subprocess.Popen(
                command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
            )
        )
        if not Path(self._answer()).is_relative_to(folder):
            raise SystemExit(f"{folder} is not a checkout of Foresite.")

    def solve(self, file: Path, method: str, limit: float) -> Measurement:
        """The status, objective and seconds of one solve, or its `error`."""
        print(json.dumps([str(file), method, limit]), file=self._process.stdin, flush=True)
        return self._answer()

    def _answer(self) -> Any:
        assert self._process.stdout is not None
        return json.loads(self._process.stdout.readline() or sys.exit("A checkout's process has ended."))


def side_by_side(row: Row, method: str, file: Path, checkouts: list[Checkout]) -> list[Measurement]:
    """Each checkout's fastest solve. They take turns to go first, and short rows get more turns."""
    solves: dict[Checkout, list[Measurement]] = {checkout: [] for checkout in checkouts}
    for turn in range(_MOST_TURNS):
        for checkout in checkouts[:: -1 if turn % 2 else 1]:
            solves[checkout].append(checkout.solve(file, method, row.limit))
        last = [each[-1] for each in solves.values()]
        if any(each["status"] != "optimal" for each in last):
            return last
        if turn + 1 >= _LEAST_TURNS and (turn + 1) * max(each["seconds"] for each in last) > _ENOUGH_SECONDS:
            break
    return [min(each, key=lambda solve: solve["seconds"]) for each in solves.values()]


def verdict(here: Measurement, there: Measurement) -> str:
    """Whether the two prove the same value."""
    if here["status"] == there["status"] == "optimal":
        apart = abs(here["objective"] - there["objective"]) > 2e-6 * abs(there["objective"])
        return f"DIFFERENT: {here['objective']} here, {there['objective']} there" if apart else "same value"
    return f"here {here['status']} {here['objective']}; there {there['status']} {there['objective']}"


def main(words: list[str] | None = None) -> int:
    """Prints a line for each row and model. Returns 1 if a value differs, or only the other has a proof."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.against", description=__doc__)
    parser.add_argument("other", type=Path, help="the other checkout's folder")
    parser.add_argument("--only", help="a pattern for 'section: model: row', among all the benchmark's rows")
    parser.add_argument("--public", type=Path, help="the folder of the public sets")
    arguments = parser.parse_args(words)
    rows = SIDE_BY_SIDE
    if arguments.only:
        rows = [row for row in [*ROWS, *rows] if re.search(arguments.only, row.key)]
    ratios: dict[str, list[float]] = defaultdict(list)
    failed = False
    with ExitStack() as stack:
        file = Path(stack.enter_context(tempfile.TemporaryDirectory()), "scenario.json")
        checkouts = [Checkout(folder, stack) for folder in (ROOT, arguments.other.resolve())]
        print(" here, s  there, s  here/there")
        for row in (row for row in rows if arguments.public or not row.is_public):
            scenario = row.scenario(arguments.public)
            foresite.save(scenario, file)
            method = "scip" if row.section == "auto" else publishable_method(scenario)
            here, there = side_by_side(row, method, file, checkouts)
            said, ratio = verdict(here, there), ""
            if said == "same value":
                ratios[f"{row.model} by {method}"].append(here["seconds"] / there["seconds"])
                ratio = f"{here['seconds'] / there['seconds']:.2f}"
            failed |= said != "same value" and there["status"] == "optimal"
            times = f"{here['seconds']:8.3f}  {there['seconds']:8.3f}  {ratio:>10}"
            print(f"{times}  {row.model} by {method}: {row.name}: {said}", flush=True)
    for name, each in sorted(ratios.items()):
        print(f"{name}: geometric mean {geometric_mean(each):.2f}, from {min(each):.2f} to {max(each):.2f}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
