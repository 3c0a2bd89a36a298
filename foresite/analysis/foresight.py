"""What looking ahead is worth: our plan against the two that a tool which ignores the rival would propose."""

from collections.abc import Callable

from pydantic import BaseModel, ConfigDict

from foresite.analysis.differences import advantage
from foresite.analysis.naive import median_plan, naive_plan, unopposed
from foresite.analysis.time_budget import TimeBudget, never
from foresite.core.errors import InputError
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.core.solving import evaluate, solve

_UNPROVEN = "Time ran out before the {} was proven, so the comparison is with the best one found."


class Foresight(BaseModel):
    """All the results use the scenario's own customers and sites, so each can be drawn on its map."""

    model_config = ConfigDict(frozen=True)

    promised: Result
    """The best plan if the rival does nothing, with the rival doing nothing."""
    naive: Result
    """That plan once the rival replies."""
    foresighted: Result
    unanswered: Result
    """The foresighted plan before the rival replies."""
    median: Result | None = None
    """The plan with the shortest trips, once the rival replies. None if the model or the market has none."""
    notes: list[str] = []
    """Where the plans that we compare with are not proven to be what they stand for."""

    @property
    def baseline(self) -> Result:
        """Whichever of `naive` and `median` does better once the rival replies."""
        return self.median if self.median and advantage(self.median, self.naive) > 0 else self.naive

    @property
    def gain(self) -> float:
        """What foresight is worth, over `baseline`. Negative only if our plan is not proven best."""
        return advantage(self.foresighted, self.baseline)


def foresight(
    scenario: Scenario,
    result: Result | None = None,
    time_limit: float | None = None,
    *,
    cancelled: Callable[[], bool] = never,
) -> Foresight | None:
    """`result` is the scenario's own, if it is already solved. Every plan obeys its pins, bans and rules.

    None if the model's rival never moves, or if the naive plan has no value, as when an attack
    on an unprotected network leaves customers with no site at all.
    """
    if scenario.traits.rival == "absent":
        return None
    time_budget = TimeBudget(time_limit, cancelled)

    def valued(plan: Result, under: Scenario, steps_left: int) -> Result:
        seconds = time_budget.share(steps_left)
        allowed = {"allow_over_budget": True, "allow_broken_rules": True}  # `result` may be the user's own
        return evaluate(
            under, plan.leader_sites, seconds, closed=plan.closed_sites, cancelled=cancelled, **allowed
        )

    result = result or solve(scenario, time_limit=time_budget.share(2), cancelled=cancelled)
    promised = naive_plan(scenario, time_budget.share(3), cancelled)
    try:
        naive = valued(promised, scenario, 3)
    except InputError:
        return None
    shortest = median_plan(scenario, time_budget.share(2), cancelled, budget=promised.budget_used)
    plans = {"naive plan": promised, "plan with the shortest trips": shortest}
    unproven = [name for name, plan in plans.items() if plan and plan.status in ("time_limit", "cancelled")]
    return Foresight(
        promised=promised,
        naive=naive,
        foresighted=result,
        median=valued(shortest, scenario, 2) if shortest else None,
        unanswered=valued(result, unopposed(scenario), 1),
        notes=[
            *(note for note in promised.notes if note not in result.notes),
            *map(_UNPROVEN.format, unproven),
        ],
    )
