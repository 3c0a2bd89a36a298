"""The median model: its parameters, its rules, and the methods that solve it."""

from functools import cached_property
from typing import Any

import numpy as np

from solvers.algorithms.facility_location.search import NO_NODE_LIMIT
from solvers.arrays import Bools, Floats, Sites, mask_of, smallest_positive
from solvers.engines.formulation import Formulation
from solvers.errors import Unsolvable
from solvers.game import Game, Traits, Wording
from solvers.instance import Instance
from solvers.models.median.cuts import TravelCuts
from solvers.models.median.trips import Trips
from solvers.parameters import LeaderBudget, Parameters, Radius
from solvers.run import Run
from solvers.solution import Holding, Outcome, Solution, Total

_SUGGESTED_SITES = 5
_WARM_UP_NODES, _HEURISTIC_NODES = 1, 8


class MedianParameters(Parameters):
    """A trip counts for no more than the radius."""

    leader_budget: LeaderBudget
    radius: Radius = None


class Median(Game[MedianParameters]):
    """The least total of demand times distance to our nearest trading site."""

    declaration = MedianParameters
    wording = Wording(
        question="I want the shortest trips, whatever the rival does",
        title="p-median problem",
        objective="Total travel",
        unit="travel",
        achieves="holds travel to {value}",
    )
    traits = Traits(rival="absent", choice="nearest", minimise=True)

    @classmethod
    def suggest(cls, instance: Instance) -> dict[str, Any]:
        costs = instance.cost[instance.leader_may & ~instance.required]
        typical = float(np.median(costs)) if len(costs) else 1.0
        new_sites = min(_SUGGESTED_SITES, max(1, len(costs) // 3))
        suggestion = {"leader_budget": float(instance.cost[instance.required].sum()) + new_sites * typical}
        if not (reachable := np.isfinite(instance.distance)).all():  # without a radius there may be no plan
            suggestion["radius"] = float(instance.distance.max(where=reachable, initial=0.0))
        return suggestion

    @cached_property
    def radius(self) -> Floats:
        """Each customer's; infinite for none."""
        return self.instance.reach(self.parameters.radius)

    @cached_property
    def trips(self) -> Trips:
        """The market as the methods see it."""
        return Trips(self.instance, self.feasible, self.radius)

    @property
    def magnitude(self) -> float:
        return 0.0  # no term of a sum of trips cancels another, so its rounding is a share of the value

    @cached_property
    def smallest_term(self) -> float:
        return smallest_positive(np.append(self.trips.travel, self.trips.longest))

    def evaluate(self, plan: Sites, run: Run) -> Solution:
        chosen = mask_of(plan, self.instance.site_count)
        self._require_all_served(chosen, "With this plan, {customers} can reach none of our sites.")
        return Solution(plan, (), float(self.trips.travel_under(chosen).sum()))

    def outcome(self, solution: Solution) -> Outcome:
        instance, demand = self.instance, self.instance.demand
        trading = instance.leader_open | mask_of(solution.plan, instance.site_count)
        pairs = instance.pairs(self.radius, trading)
        served_by, shortest = pairs.first_least(pairs.distance)
        served = served_by >= 0
        held = np.bincount(served_by[served], demand[served], instance.site_count)
        total = float(demand[demand > 0] @ np.minimum(shortest, self.radius)[demand > 0])
        return Outcome(
            value=total,
            leader_share=served.astype(np.float64),
            follower_share=np.zeros(len(demand)),
            served_by=served_by,
            holdings=tuple(
                Holding(int(site), "leader", float(held[site])) for site in np.flatnonzero(trading)
            ),
            totals=(Total("average_trip", "Average trip", total / (float(demand.sum()) or 1), "distance"),),
        )

    def heuristic(self, run: Run) -> None:
        self.trips.shorten(self._first_plan(run), _HEURISTIC_NODES, run)

    def warm_start(self, run: Run) -> None:
        self.trips.shorten(self._first_plan(run), _WARM_UP_NODES, run)

    def search(self, run: Run) -> None:
        chosen = self._first_plan(run)
        if not self.trips.shorten(chosen, _HEURISTIC_NODES, run):  # an early plan and bound to show
            self.trips.shorten(chosen, NO_NODE_LIMIT, run)

    def formulation(self, run: Run) -> Formulation:
        return TravelCuts(self.trips, run)

    def _first_plan(self, run: Run) -> Bools:
        """Raises `Unsolvable` if every plan strands a customer."""
        cause = "There is no plan that serves everyone: {customers} can reach no site that may be ours."
        self._require_all_served(self.feasible.allowed, cause)
        assert self.feasible.first_plan is not None
        chosen = self.trips.serve_all(self.feasible.first_plan, run)
        limits = "the budget and the rules" if self.feasible.has_rules else "the budget"
        opening = "The solve stopped with" if run.stopped else "There is"
        cause = f"{opening} no plan within {limits} that serves everyone. The best found leaves out "
        self._require_all_served(chosen, cause + "{customers}.", "Allow more sites, set")
        return chosen

    def _require_all_served(self, chosen: Bools, cause: str, remedy: str = "Set") -> None:
        if len(stranded := self.trips.stranded(chosen)):
            remedy += " a radius that caps every trip, or give these customers distances to more sites."
            raise Unsolvable(cause, remedy, customers=stranded)
