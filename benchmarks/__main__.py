import argparse
import json
import os
import platform
import re
from pathlib import Path
from typing import Any

import psutil

from benchmarks.heuristic import hit_rates
from benchmarks.measure import measure
from benchmarks.report import write_report
from benchmarks.rows import ROWS
from benchmarks.waiting import waits

RESULTS = Path(__file__).with_name("results.json")


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks", description="Measure, and rewrite the tables."
    )
    parser.add_argument("--public", type=Path, help="the folder that holds chen/, lin-tian/ and guo/")
    parser.add_argument("--only", default="^(?!long)", help="a pattern for 'section: model: row'")
    parser.add_argument("--results", type=Path, default=RESULTS, help="where the measurements are kept")
    arguments = parser.parse_args()
    for row in ROWS:
        if re.search(arguments.only, row.key) and (arguments.public or not row.is_public):
            _keep(arguments.results, row.key, measure(row, arguments.public))
    for name, work in (("heuristic", hit_rates), ("waiting", waits)):
        if re.search(arguments.only, name):
            _keep(arguments.results, name, work())
    if arguments.results == RESULTS:
        write_report(json.loads(RESULTS.read_bytes()))


def _keep(path: Path, key: str, measured: Any) -> None:
    print(key, measured, flush=True)
    kept = json.loads(path.read_bytes()) if path.exists() else {}
    kept.update({key: measured, "machine": _machine()})
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in sorted(kept.items())]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def _machine() -> str:
    details = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    memory = f"{psutil.virtual_memory().total / 2**30:.0f} GB"
    processor = named[1] if named else platform.processor()
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {os.cpu_count()} cores, {memory}, {system}"


if __name__ == "__main__":
    main()
