"""solve, evaluate and sweep."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from foresite.analysis.foresight import foresight
from foresite.analysis.opening_order import opening_order
from foresite.analysis.prices import Price, has_prices, prices, time_for_prices
from foresite.analysis.sweeps.grid import parse_vary
from foresite.analysis.sweeps.variables import names_a_rule
from foresite.analysis.target import cheapest_plan
from foresite.cli.inputs import ids_in, kept_in, scenario_of
from foresite.cli.options import Keep, Request, Scheduler
from foresite.cli.planning import print_order, print_target
from foresite.cli.printing import brands_of, print_json, print_result, print_sweep, remark
from foresite.cli.waiting import Watch
from foresite.core import solving
from foresite.core.errors import InputError
from foresite.core.first_answer import INTERPRETED_SECONDS, compile_in_background, soonest
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.exports.export import SUFFIXES, export, formats_for
from solvers.jit.interpreting import Interpreter

Exports = Annotated[
    list[Path] | None,
    Option("--export", metavar="FILE", help=f"Also write a file; repeatable. Endings: {' '.join(SUFFIXES)}"),
]
Order = Annotated[bool, Option("--order", help="Also find the order in which to open the sites.")]
_STORY_SECONDS, _REHEARSAL_SECONDS = 60.0, 2.0


def solve(
    request: Request,
    exports: Exports = None,
    target: Annotated[
        str | None,
        Option(metavar="VALUE", help="Find the cheapest plan worth this much, or a share such as 35%."),
    ] = None,
    order: Order = False,
) -> None:
    """Find the best plan. Ctrl-C prints the best so far."""
    formats = [each for path in exports or () for each in formats_for(path)]
    scenario = scenario_of(request, None if target is None else {"leader_budget": 0})
    watch, more = Watch(request.time_limit), {}
    settings = request.method, request.time_limit
    options: dict[str, Any] = {"formulation": request.formulation, "cancelled": watch.cancelled}
    if target is None:
        work = partial(solving.solve, scenario, *settings, progress=watch.on_solve, **options)
        rehearsal = partial(
            solving.solve, scenario, request.method, _REHEARSAL_SECONDS, formulation=request.formulation
        )
        interpreter = Interpreter(INTERPRETED_SECONDS, partial(compile_in_background, rehearsal))
        result = watch.until_done(lambda: soonest(interpreter, scenario.market, work))
    else:
        watch.text = "Looking for the least budget"
        cheapest = watch.until_done(lambda: cheapest_plan(scenario, target, *settings, **options))
        scenario = scenario.with_parameters(leader_budget=cheapest.leader_budget)
        result, more = cheapest.result, cheapest.to_dict()
        if not request.json:
            print_target(scenario, cheapest)
    tells_story, story = any(each.tells_story for each in formats), None
    priced = _prices(request, scenario, result, watch) if tells_story or not request.json else []
    _print(request, scenario, result, priced, more, watch if order else None)
    if tells_story and not watch.cancelled():
        watch.text, watch.share = "Solving the naive plan for the report", None
        limit = request.time_limit or _STORY_SECONDS
        story = watch.until_done(lambda: foresight(scenario, result, limit, cancelled=watch.cancelled))
    for path in exports or ():
        _announce(export(scenario, result, path, story, priced))


def evaluate(
    request: Request,
    plan: Annotated[list[str] | None, Option(metavar="ID,ID", help='Your new sites; "" for none.')] = None,
    close: Annotated[list[str] | None, Option(metavar="ID,ID", help="Stores that the plan closes.")] = None,
    exports: Exports = None,
    order: Order = False,
) -> None:
    """The reply to, and the value of, a plan of your own."""
    if plan is None and close is None:
        raise InputError(
            'There is no plan to evaluate. Name its sites with --plan, or give --plan "" for none.'
        )
    for path in exports or ():
        formats_for(path)
    scenario, watch = scenario_of(request), Watch()
    solving.require_valid_settings(scenario.model, request.method, request.time_limit, request.formulation)
    opened, closed = ids_in(plan or ()), ids_in(close or ())
    result = watch.until_done(
        lambda: solving.evaluate(
            scenario, opened, request.time_limit, closed=closed, cancelled=watch.cancelled
        )
    )
    _print(request, scenario, result, (), {}, watch if order else None)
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
    scheduler: Scheduler = None,
    keep: Keep = True,
) -> None:
    """Solve for every value of one or two parameters."""
    from foresite.analysis.sweeps.sweep import sweep as run_sweep  # the other commands need no workers

    values = parse_vary(vary)
    scenario = scenario_of(
        request, {name: each[0] for name, each in values.items() if each and not names_a_rule(name)}
    )
    workspace, watch = kept_in(keep), Watch()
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


def _print(
    request: Request,
    scenario: Scenario,
    result: Result,
    priced: Sequence[Price],
    more: dict[str, Any],
    ordering: Watch | None,
) -> None:
    """`more` goes into the JSON. With `ordering`, the order of opening is found and printed too."""
    for note in result.notes:
        remark(note)
    if not request.json:
        print_result(scenario, result, priced)
    if ordering and not ordering.cancelled():
        ordering.text, ordering.share = "Finding the order of opening", None
        order = ordering.until_done(
            lambda: opening_order(scenario, result, request.time_limit, cancelled=ordering.cancelled)
        )
        more = {**more, "order": order.model_dump()}
        if not request.json:
            print_order(scenario, order)
    if request.json:
        print_json({**result.to_dict(), **brands_of(scenario, result), **more})


def _announce(paths: list[Path]) -> None:
    for path in paths:
        remark(f"Wrote {path}")
