"""solve, evaluate and sweep."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Option

from foresite.analysis.foresight import foresight
from foresite.analysis.prices import Price, has_prices, prices, time_for_prices
from foresite.analysis.sweeps.grid import parse_vary
from foresite.analysis.sweeps.variables import names_a_rule
from foresite.cli.inputs import ids_in, scenario_of
from foresite.cli.options import Request
from foresite.cli.printing import print_json, print_result, print_sweep, remark
from foresite.cli.waiting import Watch
from foresite.core import solving
from foresite.core.errors import InputError
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.exports.export import SUFFIXES, export, formats_for

Exports = Annotated[
    list[Path] | None,
    Option("--export", metavar="FILE", help=f"Also write a file; repeatable. Endings: {' '.join(SUFFIXES)}"),
]
_STORY_SECONDS = 60.0


def solve(request: Request, exports: Exports = None) -> None:
    """Find the best plan. Ctrl-C prints the best so far."""
    formats = [each for path in exports or () for each in formats_for(path)]
    scenario, watch = scenario_of(request), Watch(request.time_limit)
    result = watch.until_done(
        lambda: solving.solve(
            scenario,
            request.method,
            request.time_limit,
            formulation=request.formulation,
            progress=watch.on_solve,
            cancelled=watch.cancelled,
        )
    )
    tells_story, story = any(each.tells_story for each in formats), None
    priced = _prices(request, scenario, result, watch) if tells_story or not request.json else []
    _print(request, scenario, result, priced)
    if tells_story and not watch.cancelled():
        watch.text, watch.share = "Solving the naive plan for the report", None
        limit = request.time_limit or _STORY_SECONDS
        story = watch.until_done(lambda: foresight(scenario, result, limit, cancelled=watch.cancelled))
    for path in exports or ():
        _announce(export(scenario, result, path, story, priced))


def evaluate(
    request: Request,
    plan: Annotated[list[str], Option(metavar="ID,ID", help='Your sites; "" for none.')],
    exports: Exports = None,
) -> None:
    """The reply to, and the value of, a plan of your own."""
    for path in exports or ():
        formats_for(path)
    scenario, watch = scenario_of(request), Watch()
    solving.require_valid_settings(scenario.model, request.method, request.time_limit, request.formulation)
    result = watch.until_done(
        lambda: solving.evaluate(scenario, ids_in(plan), request.time_limit, cancelled=watch.cancelled)
    )
    _print(request, scenario, result)
    for path in exports or ():
        _announce(export(scenario, result, path))


def sweep(
    request: Request,
    vary: Annotated[
        list[str],
        Option(
            metavar="NAME=VALUES", help="Such as leader_budget=15,20,25, radius=1..4:0.5 or rule1=1,2,none."
        ),
    ],
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    keep: Annotated[bool, Option(help="Keep finished cells in the workspace, so a sweep resumes.")] = True,
) -> None:
    """Solve for every value of one or two parameters."""
    from foresite.analysis.sweeps.sweep import (
        sweep as run_sweep,  # the other commands need no workers or workspace
    )
    from foresite.workspace.errors import WorkspaceError
    from foresite.workspace.storage.store import Workspace

    values, workspace = parse_vary(vary), None
    scenario = scenario_of(
        request, {name: each[0] for name, each in values.items() if each and not names_a_rule(name)}
    )
    try:
        workspace = Workspace() if keep else None
    except WorkspaceError as error:
        remark(f"Warning: finished cells will not be kept. {error}")
    watch = Watch()
    swept = watch.until_done(
        lambda: run_sweep(
            scenario,
            values,
            request.method,
            request.time_limit,
            formulation=request.formulation,
            scheduler=scheduler,
            workspace=workspace,
            progress=watch.on_sweep,
            cancelled=watch.cancelled,
        )
    )
    if swept.warning:
        remark(f"Warning: {swept.warning}")
    if not any(cell.summary for cell in swept.cells):
        raise InputError(swept.cells[0].error or "The sweep was stopped before any cell finished.")
    if request.json:
        print_json([cell.to_dict() for cell in swept.cells])
    else:
        print_sweep(scenario, swept)


def _prices(request: Request, scenario: Scenario, result: Result, watch: Watch) -> list[Price]:
    if watch.cancelled() or not has_prices(scenario, result):
        return []
    watch.text, watch.share = "Working out what the restrictions cost", None
    limit = request.time_limit or time_for_prices(scenario, result)
    return watch.until_done(lambda: prices(scenario, result, limit, cancelled=watch.cancelled))


def _print(request: Request, scenario: Scenario, result: Result, priced: Sequence[Price] = ()) -> None:
    for note in result.notes:
        remark(note)
    if request.json:
        print_json(result.to_dict())
    else:
        print_result(scenario, result, priced)


def _announce(paths: list[Path]) -> None:
    for path in paths:
        remark(f"Wrote {path}")
