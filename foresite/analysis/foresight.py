"""The three numbers: what the naive plan promises, what it keeps, and what the foresighted plan keeps."""

from collections.abc import Callable

from pydantic import BaseModel, ConfigDict

from foresite.analysis.differences import advantage
from foresite.analysis.time_budget import TimeBudget, never
from foresite.core.errors import InputError
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.core.solving import evaluate, solve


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

    @property
    def gain(self) -> float:
        """What foresight is worth. Negative only if the foresighted plan is not proven best."""
        return advantage(self.foresighted, self.naive)


def foresight(
    scenario: Scenario,
    result: Result | None = None,
    time_limit: float | None = None,
    *,
    cancelled: Callable[[], bool] = never,
) -> Foresight | None:
    """`result` is the scenario's own, if it is already solved.

    None if the model's rival never moves, or if the naive plan has no value, as when an attack
    on an unprotected network leaves customers with no site at all.
    """
    if scenario.traits.rival == "absent":
        return None
    time_budget = TimeBudget(time_limit, cancelled)
    result = result or solve(scenario, time_limit=time_budget.share(2), cancelled=cancelled)
    alone = unopposed(scenario)
    promised = solve(alone, time_limit=time_budget.share(2), cancelled=cancelled)
    try:
        naive = evaluate(scenario, promised.leader_sites, time_budget.share(2), cancelled=cancelled)
    except InputError:
        return None
    unanswered = evaluate(alone, result.leader_sites, time_budget.share(1), cancelled=cancelled)
    return Foresight(promised=promised, naive=naive, foresighted=result, unanswered=unanswered)


def unopposed(scenario: Scenario) -> Scenario:
    """The rival keeps its open sites and has no candidates. A budget of 0 would leave it the free ones."""
    sites = scenario.market.sites
    theirs_alone = (sites["firm"] == "follower") & (sites["status"] == "candidate")
    sites = sites.assign(
        firm=sites["firm"].replace("either", "leader"), status=sites["status"].mask(theirs_alone, "excluded")
    )
    market = scenario.market.replace(sites=sites)
    return scenario.with_market(market).with_parameters(**scenario.traits.unopposed)
