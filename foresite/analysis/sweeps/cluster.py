"""A sweep's cells on a Dask cluster. Nothing else imports Dask, which is optional."""

import time
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError
from queue import Empty, SimpleQueue
from typing import Any

from distributed import Client, Future, KilledWorker, get_worker

from foresite.analysis.sweeps.cells import Answered
from foresite.core.errors import ForesiteError, MethodError, quoted
from foresite.core.market import Market
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.core.solving import solve
from foresite.workspace.errors import MEMORY_REMEDY
from foresite.workspace.jobs import Task
from foresite.workspace.records import without_market

CONNECT_SECONDS = 10.0
WAIT_FOR_WORKERS_SECONDS = 120.0
"""Long enough for a cluster that starts its workers on demand."""
_POLL_SECONDS = 0.05
_RESUME = "Finished cells are kept: run the sweep again to resume."


def solve_on_cluster(
    address: str, tasks: Mapping[int, Task[Result]], cancelled: Callable[[], bool]
) -> Answered:
    """Dask itself hands a dead worker's cells to the others. Closing the client drops those left."""
    with _connected(address) as client:
        finished: SimpleQueue[Future[Result | str]] = SimpleQueue()
        pending = _submitted(client, tasks)
        for future in pending:
            future.add_done_callback(finished.put)
        last_sign_of_life = time.monotonic()
        while pending and not cancelled():
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                if client.status != "running":
                    raise _connection_lost() from None
                if time.monotonic() > last_sign_of_life + WAIT_FOR_WORKERS_SECONDS:
                    _require_workers(client)
                    last_sign_of_life = time.monotonic()
                continue
            yield pending.pop(future), _answer(future)
            future.release()


def _connected(address: str) -> Client:
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, ImportError) as error:
        remedy = "Check that it is running, and give its address as in tcp://host:8786."
        raise MethodError(f"No Dask scheduler answers at {quoted(address)}. {remedy}") from error


def _submitted(client: Client, tasks: Mapping[int, Task[Result]]) -> "dict[Future[Result | str], int]":
    """The market travels once, as a task. Scattered data would be lost with the worker that held it."""
    market = client.submit(_shared, next(iter(tasks.values())).scenario.market, pure=False)
    return {
        client.submit(
            _solve_cell,
            market,
            without_market(task.scenario),
            time_limit=task.time_limit,
            pure=False,
            **task.arguments,
        ): index
        for index, task in tasks.items()
    }


def _shared(market: Market) -> Market:
    return market


def _solve_cell(market: Market, scenario_parts: Mapping[str, Any], **settings: Any) -> Result | str:
    """Dask cannot interrupt a running task. It marks it as cancelled, and the solve watches for that."""
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    try:
        return solve(
            Scenario(market, **scenario_parts), **settings, cancelled=lambda: task.state == "cancelled"
        )
    except ForesiteError as error:
        return str(error)


def _answer(future: "Future[Result | str]") -> Result | str:
    try:
        return future.result()
    except CancelledError:
        raise _connection_lost() from None
    except KilledWorker:
        return f"Every worker that took this cell died, perhaps for lack of memory. {MEMORY_REMEDY}"
    except Exception as error:
        remedy = "Every machine of the cluster needs this version of Foresite."
        return f"The cluster could not solve this cell ({type(error).__name__}: {error}). {remedy}"


def _require_workers(client: Client) -> None:
    try:
        workers = client.nthreads()
    except OSError:
        raise _connection_lost() from None
    if not workers:
        raise MethodError(f"The Dask scheduler has no workers. Start some with `dask worker`. {_RESUME}")


def _connection_lost() -> MethodError:
    return MethodError(f"The connection to the Dask scheduler was lost. {_RESUME}")
