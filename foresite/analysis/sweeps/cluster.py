"""A sweep's cells on a Dask cluster. Nothing else imports Dask, which is optional."""

import pickle
import time
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError
from pkgutil import resolve_name
from queue import Empty, SimpleQueue

from distributed import Client, Future, KilledWorker, get_worker

from foresite.analysis.sweeps.cells import Answered
from foresite.core.errors import ForesiteError, MethodError, quoted
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.core.version import __version__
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
    """Yield each cell's index and its result, or why it has none, as the cells finish.

    Dask itself hands a dead worker's cells to the others. Closing the client drops those left.
    """
    with _connected(address) as client:
        _require_this_version(client)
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
            yield pending.pop(future), _answer(client, future)
            future.release()


def _connected(address: str) -> Client:
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, ImportError) as error:
        remedy = "Check that it is running, and give its address as in tcp://host:8786."
        raise MethodError(f"No Dask scheduler answers at {quoted(address)}. {remedy}") from error


def _require_this_version(client: Client) -> None:
    """Asks through the standard library alone, which a worker without Foresite can answer too."""
    try:
        answers = client.run(resolve_name, "foresite:__version__", on_error="return")
    except OSError:
        raise _connection_lost() from None
    unfit = [f"{worker} {fault}" for worker, answer in sorted(answers.items()) if (fault := _fault(answer))]
    if unfit:
        more = f"; and {len(unfit) - 3} more" if len(unfit) > 3 else ""
        raise MethodError(
            f"Every Dask worker needs Foresite {__version__}, but {'; '.join(unfit[:3])}{more}. "
            f"Install this version there and restart the worker, or stop it. {_RESUME}"
        )


def _fault(answer: object) -> str:
    """Empty for a fit worker, and for one that died as it was asked."""
    if isinstance(answer, str):
        return "" if answer == __version__ else f"has {answer}"
    if isinstance(answer, ModuleNotFoundError) and "'foresite'" in str(answer):
        return "has no Foresite"
    if isinstance(answer, AttributeError):
        return "has an older one"
    return "" if isinstance(answer, OSError) else f"cannot import it ({answer})"


def _submitted(client: Client, tasks: Mapping[int, Task[Result]]) -> "dict[Future[Result | str], int]":
    """The market travels once, as a task. Scattered data would be lost with the worker that held it.

    A worker that cannot unpickle a task shuts down, and one may join after the check. So a task is plain
    bytes and a local function, which travels as code: it fails only once it runs.
    """
    solver = f"{__name__}:{_solve_cell.__name__}"

    def foresite_cell(version: str, market: bytes, cell: bytes) -> "Result | str":
        return resolve_name(solver)(version, market, cell)

    def packed(task: Task[Result]) -> bytes:
        arguments = {**task.arguments, "time_limit": task.time_limit}
        return pickle.dumps((task.function, without_market(task.scenario), arguments))

    market = client.submit(bytes, pickle.dumps(next(iter(tasks.values())).scenario.market), pure=False)
    return {
        client.submit(foresite_cell, __version__, market, packed(task), pure=False): index
        for index, task in tasks.items()
    }


def _solve_cell(version: str, market: bytes, cell: bytes) -> Result | str:
    """Dask cannot interrupt a running task. It marks it as cancelled, and the solve watches for that."""
    if version != __version__:
        raise ImportError(f"This worker has Foresite {__version__}, not {version}")
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    function, parts, settings = pickle.loads(cell)
    try:
        scenario = Scenario(pickle.loads(market), **parts)
        return function(scenario, **settings, cancelled=lambda: task.state == "cancelled")
    except ForesiteError as error:
        return str(error)


def _answer(client: Client, future: "Future[Result | str]") -> Result | str:
    try:
        return future.result()
    except CancelledError:
        raise _connection_lost() from None
    except KilledWorker:
        return (
            f"Every worker that took this cell died. Their logs say why. If memory ran out: {MEMORY_REMEDY}"
        )
    except Exception as error:
        _require_this_version(client)
        remedy = "The worker's log may say more."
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
