"""Running kernels as plain Python until they are compiled, which answers a small market sooner."""

import math
import time
from collections.abc import Callable
from functools import cache, partial
from types import FunctionType
from typing import Any, TypeVar

import numpy as np
from numba.core.dispatcher import OmittedArg
from numba.extending import is_jitted

from solvers.jit.clock import as_start_up

T = TypeVar("T")


class _GaveUp(Exception):
    """The work must start again, compiled."""


class Interpreter:
    """Allows so many seconds in all. Only for a process that does one piece of work at a time."""

    current: "Interpreter | None" = None

    def __init__(self, seconds: float, on_first_use: Callable[[], object] = lambda: None) -> None:
        self._left, self._deadline, self._on_first_use = seconds, math.inf, on_first_use

    def perform(self, work: Callable[[], T]) -> T:
        """The work's result. If the time runs out the work is done again, so it must have no side effects."""
        if self._left > 0:
            Interpreter.current, self._deadline = self, math.inf
            try:
                return work()
            except _GaveUp:
                self._deadline = 0.0
            finally:
                Interpreter.current = None
                self._left = min(self._left, self._deadline - time.monotonic())
        return work()

    def check(self) -> None:
        """Gives up if the time has run out."""
        if time.monotonic() > self._deadline:
            raise _GaveUp

    def stand_in(self, function: Any) -> Callable[..., Any]:
        """What to call in place of this kernel's compiled code."""
        if self._deadline == math.inf:
            self._deadline = time.monotonic() + self._left
            self._on_first_use()
        self.check()
        return partial(_interpret, _plain(function))


def _interpret(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        with as_start_up(), np.errstate(all="ignore"):
            return function(*(each.value if isinstance(each, OmittedArg) else each for each in arguments))
    except Exception:  # where Python raises, compiled code may go on with an infinity or wrap around
        raise _GaveUp from None


@cache
def _plain(function: Any) -> FunctionType:
    """A copy that calls other such copies, so that its inner calls cost no more than Python's own."""
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if name in names and is_jitted(names[name]):
            names[name] = _plain(names[name].py_func)
    return FunctionType(function.__code__, names, argdefs=function.__defaults__, closure=function.__closure__)
