"""Answering a small market on a new computer without waiting for the solver to be compiled."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from foresite.core.market import Market
from solvers.jit.interpreting import Interpreter

T = TypeVar("T")

INTERPRETED_SECONDS = 20.0
"""About what compiling takes, so a market that turns out too hard loses no more than that."""
_MOST_PAIRS = 30_000
_RUN_PICKLED = "import pickle, sys; pickle.load(sys.stdin.buffer)()"


def precompiles() -> bool:
    """Whether Foresite may compile its solvers in the background."""
    return os.environ.get("FORESITE_PRECOMPILE", "").lower() != "off"


def soonest(interpreter: Interpreter, market: Market, work: Callable[[], T]) -> T:
    """The work's result: by the interpreter, if the market is small and the compiling goes on elsewhere."""
    small = len(market.customers) * len(market.site_ids) <= _MOST_PAIRS
    return interpreter.perform(work) if small and precompiles() else work()


def compile_in_background(rehearsal: Callable[[], object]) -> None:
    """Make a short call in a process that may outlive this one, so that its kernels reach the cache."""
    with suppress(OSError), tempfile.TemporaryFile() as call:  # else the next long solve compiles them
        pickle.dump(rehearsal, call)
        call.seek(0)
        subprocess.Popen(
            [sys.executable, "-P", "-c", _RUN_PICKLED],
            stdin=call,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,
        )
