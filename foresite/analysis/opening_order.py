"""The order in which to open a plan's sites, when the rival replies to each step."""

import math
from collections.abc import Callable
from functools import cache
from itertools import combinations

from pydantic import BaseModel, ConfigDict

from foresite.analysis.time_budget import TimeBudget, never
from foresite.core.errors import InputError, NoPlan, Problem
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.core.solving import evaluate

MOST_SITES_PROVEN = 8
"""A proof takes the rival's reply to every subset of the plan."""

Order = tuple[str, ...]


class Step(BaseModel):
    """One site opens, or, in the last step, the plan's closures take place."""

    model_config = ConfigDict(frozen=True)

    opened: str | None
    closed: list[str] = []
    value: float | None
    """With every site so far, against the rival's best reply to them. None while a customer has no site."""
    exact: bool = True
    follower_sites: list[str] = []


class OpeningOrder(BaseModel):
    """If `proven`, no order has a better sum of values over its steps. If not, each step is the best next."""

    model_config = ConfigDict(frozen=True)

    steps: list[Step]
    proven: bool


def opening_order(
    scenario: Scenario,
    result: Result,
    time_limit: float | None = None,
    *,
    cancelled: Callable[[], bool] = never,
) -> OpeningOrder:
    """The order for the new sites of `result`. Stores close only once every new site is open.

    The rules bind the finished plan, not the steps. The rival replies afresh to each, with its whole budget.
    """
    if not scenario.takes_rules:
        raise InputError(Problem(f"The {scenario.model} model opens no sites", "Choose another model."))
    clock, sites = TimeBudget(time_limit, cancelled), tuple(result.leader_sites)
    sign, doubtful = -1 if scenario.traits.minimise else 1, []

    @cache
    def reply_to(opened: frozenset[str]) -> Result | None:
        try:
            found = evaluate(
                scenario, opened, clock.share(len(sites) + 1), unfinished=True, cancelled=cancelled
            )
        except NoPlan:
            return None
        doubtful.extend([] if found.exact else [opened])
        return found.model_copy(update={"allocation": None, "holdings": []})  # hundreds are kept

    def value(opened: Order) -> float:
        found = reply_to(frozenset(opened))
        return sign * found.objective if found else -math.inf

    order = _greedy(sites, value)
    best = _best(sites, value, clock) if len(sites) <= MOST_SITES_PROVEN else None
    steps = [
        _step(reply_to(frozenset((best or order)[: count + 1])), opened=site)
        for count, site in enumerate(best or order)
    ]
    if result.closed_sites:
        steps.append(_step(result, opened=None, closed=result.closed_sites))
    return OpeningOrder(steps=steps, proven=best is not None and not doubtful)


def _greedy(sites: Order, value: Callable[[Order], float]) -> Order:
    order: Order = ()
    while len(order) < len(sites):
        order = max(((*order, site) for site in sites if site not in order), key=value)
    return order


def _best(sites: Order, value: Callable[[Order], float], clock: TimeBudget) -> Order | None:
    """Dynamic programming over subsets: a step's value depends on what is open, not on its order."""
    best: dict[frozenset[str], tuple[int, float, Order]] = {frozenset(): (0, 0.0, ())}
    for size in range(1, len(sites) + 1):
        for subset in combinations(sites, size):
            if clock.spent:
                return None
            ways = ((best[frozenset(subset) - {last}], last) for last in reversed(subset))
            (served, total, order), last = max(ways, key=lambda way: way[0][:2])
            gain = value(subset)
            finite = math.isfinite(gain)
            best[frozenset(subset)] = served + finite, total + (gain if finite else 0.0), (*order, last)
    return best[frozenset(sites)][2]


def _step(found: Result | None, *, opened: str | None, closed: list[str] | None = None) -> Step:
    if found is None:
        return Step(opened=opened, value=None)
    reply = found.follower_sites
    return Step(
        opened=opened, closed=closed or [], value=found.objective, exact=found.exact, follower_sites=reply
    )
