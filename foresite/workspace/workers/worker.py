"""The worker process, started with `python -m`. It answers one request at a time."""

import ctypes
import inspect
import logging
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

from foresite.core.errors import ForesiteError
from foresite.core.first_answer import INTERPRETED_SECONDS, soonest
from foresite.core.market import Market
from foresite.core.scenario import Scenario
from foresite.workspace.errors import MEMORY_REMEDY
from foresite.workspace.workers.precompile import rehearse
from foresite.workspace.workers.protocol import CANCEL, READY, Reply, Request, received, send
from solvers.jit.interpreting import Interpreter

_PR_SET_PDEATHSIG = 1
_INTERPRETER = Interpreter(INTERPRETED_SECONDS)


def main() -> None:
    """Answer the server's requests, one at a time, until it goes away."""
    incoming, outgoing = _private_pipes()
    _give_way_to_the_server()
    requests: SimpleQueue[Request] = SimpleQueue()
    cancel = threading.Event()
    threading.Thread(target=_listen, args=(incoming, requests, cancel), daemon=True).start()
    tell = partial(_tell, outgoing)
    tell(READY)
    market = None
    while True:
        request = requests.get()
        market = request.market or market
        assert market is not None
        tell(_reply_to(request, market, tell, cancel))


def _reply_to(
    request: Request, market: Market, tell: Callable[[Any], None], cancel: threading.Event
) -> Reply:
    watchers: dict[str, Any] = {"cancelled": cancel.is_set}
    if "progress" in inspect.signature(request.function).parameters:
        watchers["progress"] = tell
    try:
        work = partial(
            request.function, Scenario(market, **request.scenario_parts), **request.arguments, **watchers
        )
        return Reply(work() if request.function is rehearse else soonest(_INTERPRETER, market, work))
    except ForesiteError as error:
        return Reply(error=error)
    except MemoryError:
        return Reply(error=ForesiteError(f"The solver ran out of memory. {MEMORY_REMEDY}"))
    except Exception as error:
        logging.exception("A worker's task failed")
        remedy = "This is a fault in Foresite: please report it, and try another method."
        return Reply(error=ForesiteError(f"The solver failed ({type(error).__name__}: {error}). {remedy}"))


def _listen(incoming: IO[bytes], requests: SimpleQueue[Request], cancel: threading.Event) -> None:
    """The pipe closes however the server ends, and the worker ends with it."""
    try:
        for message in received(incoming):
            if message == CANCEL:
                cancel.set()
            else:
                cancel.clear()
                requests.put(message)
    finally:
        os._exit(1)


def _tell(outgoing: IO[bytes], message: Any) -> None:
    try:
        send(outgoing, message)
    except OSError:
        os._exit(1)


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Engines print on standard output, and Windows cannot load a library while standard input is read."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    return pipes


def _give_way_to_the_server() -> None:
    """Have Linux end this process with the server, even in native code, and first if memory runs out."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")


if __name__ == "__main__":
    main()
