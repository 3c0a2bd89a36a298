"""Telling the time spent on compiling from the time spent on solving."""

import gc
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class _Stopwatch(event.Listener):
    """Adds up the time during which at least one of numba's nested events is open."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._since = 0.0
        self._total = 0.0
        self.depth = 0

    def on_start(self, _event: Any) -> None:
        with self._lock:
            if self.depth == 0:
                self._since = time.monotonic()
            self.depth += 1

    def on_end(self, _event: Any) -> None:
        with self._lock:
            self.depth -= 1
            if self.depth == 0:
                self._total += time.monotonic() - self._since

    def uninterrupted_time(self) -> float:
        with self._lock:
            return (self._since if self.depth else time.monotonic()) - self._total


class _WithoutCollecting(_Stopwatch):
    """The compiler makes millions of objects, and searching them for garbage took a quarter of its time."""

    _was_collecting = False

    def on_start(self, _event: Any) -> None:
        if self.depth == 0:
            self._was_collecting = gc.isenabled()
            gc.disable()
        super().on_start(_event)

    def on_end(self, _event: Any) -> None:
        super().on_end(_event)
        if self.depth == 0 and self._was_collecting:
            gc.enable()


_loading, _compiling = _Stopwatch(), _WithoutCollecting()
event.register("numba:compiler_lock", _loading)
event.register("numba:compile", _compiling)


def working_time() -> float:
    """A clock that stands still while numba compiles or loads a kernel, since that is start-up."""
    return _loading.uninterrupted_time()


def is_compiling() -> bool:
    """Whether numba is compiling a kernel right now, in any thread."""
    return _compiling.depth > 0


@contextmanager
def as_start_up() -> Iterator[None]:
    """`working_time` stands still in here too."""
    _loading.on_start(None)
    try:
        yield
    finally:
        _loading.on_end(None)
