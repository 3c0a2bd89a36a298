"""Solving a scenario, and evaluating a plan of your own."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.labelling import broken_rules, plain_errors, progress_of, result_of
from foresite.core.no_plan import require_a_plan
from foresite.core.parameters import model_type
from foresite.core.result import Progress, Result
from foresite.core.scenario import Scenario
from solvers.arrays import Sites, mask_of, sites_of
from solvers.driver import Attempt
from solvers.game import Game
from solvers.methods import METHODS
from solvers.published import FORMULATIONS, published_method

_TICK_SECONDS = 0.1
_LONGEST_HISTORY = 400


def solve(
    scenario: Scenario,
    method: str = "auto",
    time_limit: float | None = None,
    *,
    formulation: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Result:
    """The best plan. On the time limit, or once `cancelled()` is true, the best so far with its bound.

    `progress` is called about ten times a second, from another thread.
    """
    require_valid_settings(scenario.model, method, time_limit, formulation)
    with plain_errors(scenario):
        game = scenario.game()
    return solve_game(scenario, game, method, time_limit, formulation, progress, cancelled)


def solve_game(
    scenario: Scenario,
    game: Game[Any],
    method: str,
    time_limit: float | None,
    formulation: str | None,
    progress: Callable[[Progress], None] | None,
    cancelled: Callable[[], bool],
) -> Result:
    """`solve`, for a caller that has adjusted the scenario's game."""
    published = published_method(scenario.model, formulation) if formulation else None
    with plain_errors(scenario):
        attempt = Attempt(game, time_limit, cancelled)
        _require_pins_to_fit(scenario, game)
        if scenario.takes_rules:
            require_a_plan(scenario, game)
        elif any(rule.active for rule in scenario.rules):
            attempt.record.notes.append("This model opens and closes no site, so the rules play no part.")
        with _watched(scenario, attempt, progress) as history:
            answer = attempt.solve(method, published)
    return result_of(scenario, attempt, answer, formulation, history)


def evaluate(
    scenario: Scenario,
    plan: Iterable[str],
    time_limit: float | None = None,
    *,
    closed: Iterable[str] = (),
    allow_over_budget: bool = False,
    allow_broken_rules: bool = False,
    unfinished: bool = False,
    cancelled: Callable[[], bool] = lambda: False,
) -> Result:
    """The reply to, and the value of, the plan that opens these site ids and closes those in `closed`.

    Pins and bans play no part. A plan that is over budget or breaks a rule is refused unless allowed.
    An `unfinished` plan, a step on the way to one, may also lack required sites.
    """
    require_valid_settings(scenario.model, "auto", time_limit, None)
    rows, closing = (
        scenario.market.site_rows([ids] if isinstance(ids, str) else ids) for ids in (plan, closed)
    )

    def legal_plan(game: Game[Any]) -> Sites:
        whole = _with_kept_stores(scenario, game, rows, closing)
        if unfinished:
            return whole
        _require_plan_to_fit(scenario, game, whole, allow_over_budget)
        if not allow_broken_rules and (broken := broken_rules(scenario, whole)):
            said = {index + 1: scenario.rules[index].sentence(scenario.market) for index in broken}
            remedy = "Change the plan, or switch the rule off."
            raise InputError(
                *(Problem(f"The plan breaks rule {n}: {text}", remedy) for n, text in said.items())
            )
        return whole

    with plain_errors(scenario):
        attempt = Attempt(scenario.replace(pinned=(), banned=()).game(), time_limit, cancelled)
        answer = attempt.evaluate(legal_plan)
    return result_of(scenario, attempt, answer, None, [])


def methods_for(model: str) -> list[str]:
    """The values of `method` that this model takes."""
    return [method for method in METHODS if method != "search" or model_type(model).has_search()]


def formulations_for(model: str) -> list[str]:
    """The names of its published formulations."""
    return list(FORMULATIONS.get(model, ()))


def require_valid_settings(
    model: str, method: str, time_limit: float | None, formulation: str | None
) -> None:
    """Refuses a method, time limit or formulation that cannot be used."""
    if method not in methods_for(model):
        cause = f"The {model} model has no method {quoted(method)}"
        raise InputError(Problem(cause, nearest_name(str(method), methods_for(model))))
    if time_limit is not None and not time_limit >= 0:
        raise InputError(Problem(f"The time limit cannot be {time_limit}", "Give it in seconds, from 0 up."))
    if formulation and formulation not in formulations_for(model):
        remedy = nearest_name(formulation, formulations_for(model)) or "Leave the formulation out."
        raise InputError(Problem(f"The {model} model has no formulation {quoted(formulation)}", remedy))
    if formulation and method in ("search", "heuristic"):
        raise InputError(Problem("A published formulation needs an engine", "Use auto, gurobi or scip."))


def _require_pins_to_fit(scenario: Scenario, game: Game[Any]) -> None:
    given = game.original
    _refuse(scenario, given.banned & given.required, "A required site is banned", "Lift the ban.")
    ours = given.leader_may | (given.leader_open & (scenario.traits.choice == "network"))
    _refuse(scenario, given.pinned & ~ours, "A pinned site is not one of our candidates", "Take the pin off.")


def _with_kept_stores(scenario: Scenario, game: Game[Any], opened: Sites, closed: Sites) -> Sites:
    """To the solvers, a plan holds its new sites and the closable stores that it keeps."""
    closable = game.feasible.closable
    opening, closing = (mask_of(sites, len(closable)) for sites in (opened, closed))
    remedy = "Give it the status closable." if scenario.takes_rules else "This model closes none."
    _refuse(scenario, closing & ~closable, "The plan closes a site that is not a closable store", remedy)
    _refuse(scenario, closing & opening, "The plan both holds and closes a store", "Name it once.")
    return sites_of(opening | (closable & ~closing))


def _require_plan_to_fit(scenario: Scenario, game: Game[Any], plan: Sites, allow_over_budget: bool) -> None:
    chosen = mask_of(plan, game.instance.site_count)
    remedy = f"Take it out: only sites that we may {game.wording.act.lower()} belong there."
    _refuse(
        scenario, chosen & ~game.feasible.allowed, "The plan names a site that is not ours to choose", remedy
    )
    _refuse(
        scenario,
        game.feasible.required & ~chosen,
        "The plan leaves out a required site",
        "Add it to the plan.",
    )
    if not (allow_over_budget or game.feasible.affords(plan)):
        cause = f"The plan needs {game.feasible.net_cost(plan):,.10g}, but the budget is {game.budget:,.10g}"
        raise InputError(Problem(cause, "Take a site out, or raise the budget."))


def _refuse(scenario: Scenario, wrong: Any, cause: str, remedy: str) -> None:
    if sites := tuple(scenario.market.site_ids[row] for row in sites_of(wrong)):
        raise InputError(Problem(cause, remedy, values=sites))


@contextmanager
def _watched(
    scenario: Scenario, attempt: Attempt, report: Callable[[Progress], None] | None
) -> Iterator[list[Progress]]:
    """Yields the history: the moments at which the plan or the bound changed, thinned as they pile up."""
    history: list[Progress] = []
    over = threading.Event()

    def watch() -> None:
        pause, seen = _TICK_SECONDS / 16, (None, None)
        while not over.wait(pause):
            pause = min(2 * pause, _TICK_SECONDS)
            now = progress_of(scenario, attempt)
            if (now.objective, now.bound) != seen:
                seen = (now.objective, now.bound)  # type: ignore[assignment]
                history.append(now.model_copy(update={"leader_sites": []}))
                if len(history) > _LONGEST_HISTORY:
                    del history[_LONGEST_HISTORY // 4 : -1 : 2]
            if report:
                report(now)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield history
    finally:
        over.set()
        watcher.join()
