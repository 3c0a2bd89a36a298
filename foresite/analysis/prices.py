"""What the user's own restrictions cost: the scenario is solved again without each."""

from collections.abc import Callable

from pydantic import BaseModel, ConfigDict

from foresite.analysis.differences import advantage
from foresite.analysis.time_budget import TimeBudget, never
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.core.solving import solve

_LEAST_SECONDS = 5.0


class Price(BaseModel):
    """What the pins and bans cost together."""

    model_config = ConfigDict(frozen=True)

    without: Result
    """The best plan that was found once they were lifted."""
    amount: float
    """How much better that plan is, in the objective's unit. Never negative."""
    proven: bool
    """Whether both plans are proven best. If not, the true price may be higher or lower."""


def prices(
    scenario: Scenario,
    result: Result,
    time_limit: float | None = None,
    *,
    cancelled: Callable[[], bool] = never,
) -> list[Price]:
    """`result` is the scenario's own. Empty if nothing restricts it."""
    if not has_prices(scenario, result):
        return []
    time_budget = TimeBudget(time_limit, cancelled)
    without = solve(without_pins(scenario), time_limit=time_budget.share(1), cancelled=cancelled)
    return [price_between(result, without)]


def has_prices(scenario: Scenario, result: Result) -> bool:
    """Whether something restricted the search for this plan. A plan of the user's own was not searched."""
    return result.method != "evaluate" and bool(scenario.pinned or scenario.banned)


def time_for_prices(scenario: Scenario, result: Result) -> float:
    """A time limit for `prices` where nobody gave one: in proportion to the solve itself."""
    return max(_LEAST_SECONDS, 3 * result.seconds)


def price_between(restricted: Result, without: Result) -> Price:
    """From two solves, with the restriction and without it."""
    proven = restricted.status == without.status == "optimal"
    return Price(without=without, amount=max(0.0, advantage(without, restricted)), proven=proven)


def without_pins(scenario: Scenario) -> Scenario:
    """With every pin and ban lifted."""
    return scenario.replace(pinned=(), banned=())
