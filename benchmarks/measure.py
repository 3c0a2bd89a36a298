"""One solve in a process of its own, so that its peak memory is its own."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import foresite
from benchmarks.rows import Row

Measurement = dict[str, Any]


def measure(row: Row, public: Path | None) -> Measurement:
    """Our method by the clock, and in the section `auto` our branch-and-cut too. They must agree."""
    apart(_solve, row, public, 0.5)  # compiles, which would count towards the peak
    measured = apart(_solve, row, public, row.limit)
    if row.section == "auto":
        apart(_solve, row, public, 0.5, "scip")
        measured["scip"] = apart(_solve, row, public, row.limit, "scip")
        require_agreement(row, measured, measured["scip"])
    return measured


def publishable_method(scenario: foresite.Scenario) -> str:
    """What `auto` picks. Gurobi's licence forbids publishing its times, so SCIP stands in for it."""
    return scenario.game().fastest_method().replace("gurobi", "scip")


def apart(function: Any, *arguments: Any) -> Any:
    """The call, in a new process."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def _solve(row: Row, public: Path | None, limit: float, method: str = "") -> Measurement:
    scenario = row.scenario(public)
    method = method or "auto"
    started, processor_time = time.perf_counter(), time.process_time()
    result = foresite.solve(scenario, method, limit)
    assert result.method != "gurobi", "its times may not be published"
    return {
        **result.model_dump(include={"method", "status", "objective", "exact", "bound", "gap"}),
        "seconds": round(result.seconds, 4),
        "good_plan": min(
            round(each.seconds, 2)
            for each in result.history
            if each.objective is not None
            and abs(each.objective - result.objective) <= 0.01 * abs(result.objective)
        ),
        "cores_used": round((time.process_time() - processor_time) / (time.perf_counter() - started), 2),
        "megabytes": peak_megabytes(),
        "pairs": len(scenario.market.customers) * len(scenario.market.sites),
        "minimise": scenario.traits.minimise,
    }


def require_agreement(row: Row, first: Measurement, second: Measurement) -> None:
    """Neither's plan may beat the other's bound. Where both are proven, that makes the values equal."""
    sign = -1 if first["minimise"] else 1
    for one, other in ((first, second), (second, first)):
        judged = one["exact"] and other["bound"] is not None
        if judged and sign * (one["objective"] - other["bound"]) > 2e-6 * abs(one["objective"]):
            raise SystemExit(f"{row.key}: the value {one['objective']} beats the bound {other['bound']}")


def peak_megabytes() -> int:
    """On Linux the usual counter starts from the parent's size."""
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) // 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (
        2**20 if sys.platform == "darwin" else 2**10
    )
