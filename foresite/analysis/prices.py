"""What the user's own restrictions cost: the scenario is solved again without each."""

from collections.abc import Callable

from pydantic import BaseModel, ConfigDict

from foresite.analysis.differences import advantage
from foresite.analysis.rule_edits import rules_in_force, with_rule
from foresite.analysis.time_budget import TimeBudget, never
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.core.solving import solve

_LEAST_SECONDS = 5.0


class Price(BaseModel):
    """What one rule costs while the others hold, or what the pins and bans cost together."""

    model_config = ConfigDict(frozen=True)

    rule: int | None = None
    """Its index among the scenario's rules; None for the pins and bans."""
    without: Result
    """The best plan that was found once it was lifted."""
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
    """`result` is the scenario's own. The pins and bans come first, then each rule in force."""
    if not has_prices(scenario, result):
        return []
    time_budget = TimeBudget(time_limit, cancelled)
    lifted = _restrictions(scenario)
    found: list[Price] = []
    for rule in lifted:
        freer = without_pins(scenario) if rule is None else without_rule(scenario, rule)
        without = solve(freer, time_limit=time_budget.share(len(lifted) - len(found)), cancelled=cancelled)
        found.append(price_between(result, without, rule))
    return found


def has_prices(scenario: Scenario, result: Result) -> bool:
    """Whether something restricted the search for this plan. A plan of the user's own was not searched."""
    return result.method != "evaluate" and bool(_restrictions(scenario))


def time_for_prices(scenario: Scenario, result: Result) -> float:
    """A time limit for `prices` where nobody gave one: in proportion to the solve itself."""
    return len(_restrictions(scenario)) * max(_LEAST_SECONDS, 3 * result.seconds)


def price_between(restricted: Result, without: Result, rule: int | None = None) -> Price:
    """From two solves, with the restriction and without it."""
    proven = restricted.status == without.status == "optimal"
    amount = max(0.0, advantage(without, restricted))
    return Price(rule=rule, without=without, amount=amount, proven=proven)


def without_pins(scenario: Scenario) -> Scenario:
    """With every pin and ban lifted."""
    return scenario.replace(pinned=(), banned=())


def without_rule(scenario: Scenario, index: int) -> Scenario:
    """With that rule switched off."""
    return with_rule(scenario, index, scenario.rules[index].replace(active=False))


def _restrictions(scenario: Scenario) -> list[int | None]:
    pins = [None] if scenario.pinned or scenario.banned else []
    return [*pins, *rules_in_force(scenario)]
