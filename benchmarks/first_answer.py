"""The wait on a new computer, where nothing is compiled yet."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil

import foresite
from foresite.datasets.examples import EXAMPLES


def first_answers() -> list[list[Any]]:
    """A line an example: seconds until `foresite solve` ends, and until the compiling behind it does."""
    lines = []
    for name in EXAMPLES:
        with tempfile.TemporaryDirectory() as cache:
            foresite.save(foresite.example(name), file := Path(cache, "scenario.json"))
            command, started = [sys.executable, "-m", "foresite", "solve", str(file)], time.perf_counter()
            subprocess.run(
                command, check=True, capture_output=True, env={**os.environ, "NUMBA_CACHE_DIR": cache}
            )
            answered = time.perf_counter() - started
            while _in_use(cache):
                time.sleep(0.2)
            lines.append([name, f"{answered:.1f}", f"{time.perf_counter() - started:.0f}"])
    return lines


def _in_use(cache: str) -> bool:
    environments = (each.info["environ"] or {} for each in psutil.process_iter(["environ"]))
    return any(each.get("NUMBA_CACHE_DIR") == cache for each in environments)
