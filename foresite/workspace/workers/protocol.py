"""What travels between the server and its own workers, pickled, over their private pipes."""

import pickle
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import IO, Any

from foresite.core.errors import ForesiteError
from foresite.core.market import Market

READY = "ready"
CANCEL = "cancel"


@dataclass(frozen=True)
class Request:
    """Answered by any number of `Progress` values and then one `Reply`."""

    function: Callable[..., Any]
    market: Market | None
    """None for the market of the request before, whose arrays the worker still has."""
    scenario_parts: Mapping[str, Any]
    arguments: Mapping[str, Any]


@dataclass(frozen=True)
class Reply:
    """A worker's last word on a request: its value, or its error."""

    value: Any = None
    error: ForesiteError | None = None


def send(pipe: IO[bytes], message: Any) -> None:
    """Write one message, and flush it."""
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def received(pipe: IO[bytes]) -> Iterator[Any]:
    """Ends when the other side is gone, even in the middle of a message."""
    try:
        while True:
            yield pickle.load(pipe)
    except (EOFError, OSError, pickle.UnpicklingError):
        return
