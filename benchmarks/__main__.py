"""Measures some sections or all, keeps the others, and rewrites the tables in the manual."""

import argparse
import json
import os
import platform
import re
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil

from benchmarks import roads
from benchmarks.calibration import fits
from benchmarks.comparison import compare
from benchmarks.first_answer import first_answers
from benchmarks.heuristic import hit_rates
from benchmarks.measure import measure
from benchmarks.report import write_report
from benchmarks.rows import ROWS, Row
from benchmarks.rules import under_rules
from benchmarks.waiting import waits

RESULTS = Path(__file__).with_name("results.json")
WITHOUT_ROWS: dict[str, Callable[[], Any]] = {
    "rules": under_rules,
    "heuristic": hit_rates,
    "calibration": fits,
    "waiting": waits,
    "first": first_answers,
}
FROM_A_FOLDER: dict[str, Callable[[Path], Any]] = {"minutes": roads.accuracy, "roads": roads.speed}
SECTIONS = [*dict.fromkeys(row.section for row in ROWS), *WITHOUT_ROWS, *FROM_A_FOLDER]
_NEED_A_FOLDER = {"public", *FROM_A_FOLDER}


def main(words: list[str] | None = None) -> None:
    """A section is replaced whole, so that its figures always come from one run."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; by default all")
    parser.add_argument(
        "--public", type=Path, help="the folder that holds chen/, lin-tian/, guo/ and places/"
    )
    parser.add_argument("--only", help="print the rows whose 'section: model: row' matches, and keep nothing")
    arguments = parser.parse_args(words)
    possible = [each for each in SECTIONS if each not in _NEED_A_FOLDER or arguments.public]
    if refused := set(arguments.sections) - set(possible):
        first = min(refused)
        parser.error(f"{first} needs --public" if first in _NEED_A_FOLDER else f"{first} is not a section")
    if arguments.only:
        for row in ROWS:
            if row.section in possible and re.search(arguments.only, row.key):
                _measured(row, arguments.public)
        return
    for section in arguments.sections or possible:
        source, loads = _commit(), [os.getloadavg()[1]]
        found = {section: WITHOUT_ROWS[section]()} if section in WITHOUT_ROWS else {}
        if section in FROM_A_FOLDER:
            found[section] = FROM_A_FOLDER[section](arguments.public)
        for row in (row for row in ROWS if row.section == section):
            found[row.key] = _measured(row, arguments.public)
            loads.append(os.getloadavg()[1])
        note = f"Measured at commit `{source}` on {_machine()}; load average {sum(loads) / len(loads):.1f}."
        write_report(_keep(section, {**found, f"{section}: how": note}))


def _measured(row: Row, public: Path | None) -> Any:
    found = compare(row) if row.section == "ratio" else measure(row, public)
    print(row.key, json.dumps(found), flush=True)
    return found


def _keep(section: str, found: dict[str, Any]) -> dict[str, Any]:
    earlier = json.loads(RESULTS.read_bytes())
    kept = {key: value for key, value in earlier.items() if key.partition(":")[0] != section} | found
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in sorted(kept.items())]
    RESULTS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    return kept


def _commit() -> str:
    command = ["git", "rev-parse", "--short", "HEAD"]
    return subprocess.run(command, cwd=RESULTS.parent, capture_output=True, text=True).stdout.strip()


def _machine() -> str:
    details = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    memory = f"{psutil.virtual_memory().total / 2**30:.0f} GB"
    processor = named[1] if named else platform.processor()
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {os.cpu_count()} cores, {memory}, {system}"


if __name__ == "__main__":
    main()
