"""The profit model: its parameters, its rules, and the methods that solve it."""

from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites, mask_of, sites_of, widened
from solvers.engines.formulation import Formulation
from solvers.game import Game, Traits, Wording
from solvers.instance import Instance, Pairs
from solvers.models.profit.cuts import DeterrenceCuts
from solvers.models.profit.heuristic import find_good_plan
from solvers.models.profit.high_point import BothFirms, suits
from solvers.models.profit.leader import Leader
from solvers.models.profit.rankings import rank_sites, revenues
from solvers.models.profit.search import search
from solvers.parameters import (
    Margin,
    OptionalFollowerBudget,
    OptionalLeaderBudget,
    Outlook,
    Parameters,
    Radius,
    parameter,
)
from solvers.run import Run
from solvers.solution import Holding, Outcome, Solution, Total

_SITES_PAID_FOR = 5
"""A suggested margin makes the whole market worth about this many sites."""
MANY_SITES = 30
"""Beyond this a proof is slow, so a budget is suggested and a better first plan pays for itself."""
_VERY_MANY_SITES = 100
"""Beyond this the extended formulation finds that plan sooner than the wide local search."""


class ProfitParameters(Parameters):
    """Budgets are optional, since a site must pay for itself."""

    margin: Margin = 1.0
    travel_cost: Annotated[
        float,
        parameter(
            "Cost of distance",
            "What each unit of distance takes off the margin on one unit of demand.",
            unit="money",
            ge=0,
        ),
    ] = 0.0
    radius: Radius = None
    leader_budget: OptionalLeaderBudget = None
    follower_budget: OptionalFollowerBudget = None
    outlook: Outlook = "pessimistic"


class Profit(Game[ProfitParameters]):
    """The most profit once the follower has opened the sites that earn it the most."""

    declaration = ProfitParameters
    wording = Wording(
        question="We both pay for sites and want profit",
        title="Competitive facility location (Beresnev)",
        objective="Our profit",
        unit="money",
        achieves="earns {value}",
    )
    traits = Traits(rival="selfish", choice="ranked")

    @classmethod
    def suggest(cls, instance: Instance) -> dict[str, Any]:
        costs = instance.cost[instance.leader_may & (instance.cost > 0)]
        typical_cost = float(np.median(costs)) if len(costs) else 1.0
        margin = _SITES_PAID_FOR * typical_cost / (float(instance.demand.sum()) or 1.0)
        farthest = float(instance.distance.max(where=np.isfinite(instance.distance), initial=0.0))
        suggestion = {
            "margin": _rounded(margin),
            "travel_cost": _rounded(margin / 2 / farthest) if farthest else 0.0,
        }
        if (candidates := instance.leader_may.sum()) > MANY_SITES:
            new_sites = 3 if candidates <= 1.5 * MANY_SITES else 2
            required = float(instance.cost[instance.required].sum())
            suggestion["leader_budget"] = required + new_sites * typical_cost
        return suggestion

    @cached_property
    def leader(self) -> Leader:
        """The market as the methods see it."""
        instance, parameters = self.instance, self.parameters
        optimistic = parameters.outlook == "optimistic"
        pairs = instance.pairs(instance.reach(parameters.radius), np.ones(instance.site_count, np.bool_))
        rankings = rank_sites(instance, pairs, self._revenues(pairs), parameters.follower_budget, optimistic)
        return Leader(rankings, self.feasible)

    def _revenues(self, pairs: Pairs) -> Floats:
        return revenues(self.instance, pairs, self.parameters.margin, self.parameters.travel_cost)

    def prepare(self, run: Run) -> None:
        _ = self.leader

    @property
    def magnitude(self) -> float:
        return float(self.leader.rankings.scale.sum()) + float(
            self.feasible.cost[self.feasible.required].sum()
        )

    @property
    def smallest_term(self) -> float:
        return self.leader.smallest_term

    def evaluate(self, plan: Sites, run: Run) -> Solution:
        solution = self.leader.evaluate(plan, run)
        favourite = self._favourites(np.logical_or(*self._owned(solution)))[0]
        idle = ~np.isin(solution.reply, favourite) & (self.instance.follower_cost[list(solution.reply)] == 0)
        return replace(
            solution, reply=tuple(site for site, drop in zip(solution.reply, idle, strict=True) if not drop)
        )

    def outcome(self, solution: Solution) -> Outcome:
        instance = self.instance
        ours, theirs = self._owned(solution)
        favourite, paid = self._favourites(ours | theirs)
        served = np.flatnonzero(favourite >= 0)
        demand = np.bincount(favourite[served], instance.demand[served], instance.site_count)
        revenue = np.bincount(favourite[served], paid[served], instance.site_count)
        our_cost, their_cost = (
            self.feasible.net_cost(solution.plan),
            instance.follower_cost[list(solution.reply)].sum(),
        )
        firms: dict[Literal["leader", "follower"], Bools] = {"leader": ours, "follower": theirs}
        return Outcome(
            value=float(revenue[ours].sum()) - our_cost,
            leader_share=((favourite >= 0) & ours[favourite]).astype(np.float64),
            follower_share=((favourite >= 0) & theirs[favourite]).astype(np.float64),
            served_by=favourite,
            holdings=tuple(
                Holding(site, firm, float(demand[site]), float(revenue[site]))
                for firm, owned in firms.items()
                for site in sites_of(owned)
            ),
            totals=(
                *_accounts("leader", "Our", float(revenue[ours].sum()), our_cost),
                *_accounts("follower", "Rival's", float(revenue[theirs].sum()), float(their_cost)),
            ),
        )

    def _owned(self, solution: Solution) -> tuple[Bools, Bools]:
        """The leader's trading sites, and the follower's."""
        instance = self.instance
        ours = instance.leader_open | mask_of(solution.plan, instance.site_count)
        return ours, instance.follower_open | mask_of(solution.reply, instance.site_count)

    def _favourites(self, trading: Bools) -> tuple[Ints, Floats]:
        """Each customer's favourite trading site in reach, or -1, and what it pays there."""
        instance = self.instance
        pairs = instance.pairs(instance.reach(self.parameters.radius), trading)
        contenders = np.isfinite(pairs.distance)
        if instance.rank is not None:
            rank = pairs.of(instance.rank)
            rank = np.where(contenders & ~np.isnan(rank), rank, np.inf)
            contenders &= rank == rank.min(axis=1, keepdims=True, initial=np.inf)
        nearest = pairs.distance.min(axis=1, where=contenders, initial=np.inf, keepdims=True)
        contenders &= pairs.distance <= widened(nearest)
        return pairs.first_least(
            np.where(contenders & (contenders.cumsum(axis=1) == 1), self._revenues(pairs), np.inf)
        )

    def heuristic(self, run: Run) -> None:
        find_good_plan(self.leader, run, widely=True)

    def warm_start(self, run: Run) -> None:
        engine_is_quicker = self._extends and len(self.leader.optional) > _VERY_MANY_SITES
        find_good_plan(self.leader, run, widely=self._many_sites and not engine_is_quicker)

    def search(self, run: Run) -> None:
        find_good_plan(self.leader, run, widely=self._many_sites)
        search(self.leader, run)

    def fastest_method(self) -> Literal["search", "scip"]:
        return "scip" if self._extends else "search"

    @property
    def _many_sites(self) -> bool:
        return len(self.leader.optional) > MANY_SITES

    @cached_property
    def _extends(self) -> bool:
        return suits(self.leader)

    def extended_formulation(self, run: Run) -> Formulation | None:
        return BothFirms(self.leader, run) if self._extends else None

    def formulation(self, run: Run) -> Formulation:
        return DeterrenceCuts(self.leader, run)


def _accounts(firm: str, whose: str, revenue: float, cost: float) -> tuple[Total, ...]:
    amounts = {"revenue": revenue, "cost": cost, "profit": revenue - cost}
    return tuple(
        Total(f"{firm}_{name}", f"{whose} {name}", amount, "money") for name, amount in amounts.items()
    )


def _rounded(number: float) -> float:
    return float(f"{number:.2g}")
