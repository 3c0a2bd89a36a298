"""The leader's side of one market: what it may choose, and what each plan is worth."""

from functools import cached_property

import numpy as np

from solvers.algorithms.facility_location.problem import statuses
from solvers.algorithms.facility_location.search import NO_NODE_LIMIT
from solvers.arrays import Bools, Sites, as_sites, mask_of, sites_of, widened
from solvers.instance import Instance
from solvers.models.profit.holding import Stakes, stakes_of
from solvers.models.profit.rankings import Rankings
from solvers.models.profit.reply import find_reply
from solvers.run import Run
from solvers.solution import Solution


class Leader:
    def __init__(self, instance: Instance, rankings: Rankings, budget: float | None) -> None:
        self.rankings = rankings
        self.budget = np.inf if budget is None else float(budget)
        self.required = sites_of(instance.required)
        wanted = np.bincount(rankings.site, minlength=instance.site_count) > 0
        self.allowed: Bools = instance.leader_may & (wanted | instance.required)
        self.status = statuses(self.allowed, instance.required | instance.leader_open)
        """Sites that already trade count as open here, though they are in no plan."""
        self.optional = sites_of(self.allowed & ~instance.required)

    @cached_property
    def stakes(self) -> Stakes:
        return stakes_of(self.rankings, self.allowed)

    def affords(self, plan: Sites) -> bool:
        return bool(self.rankings.cost[list(plan)].sum() <= widened(self.budget))

    def plan_of(self, chosen: Bools) -> Sites:
        return sites_of(chosen & self.allowed)

    def judge(self, plan: Sites, run: Run, nodes: int = NO_NODE_LIMIT, to_beat: float = -np.inf) -> Solution:
        """The solution may be left inexact if the plan is sure not to beat `to_beat`."""
        chosen = mask_of(plan, len(self.status))
        reply, profit, exact = find_reply(self.rankings, chosen, to_beat, nodes, run.flag)
        return Solution(plan, sites_of(reply), profit, exact)

    def add_solution(self, solution: Solution, run: Run) -> None:
        """Offers the plan without the free-of-charge sites that add nothing."""
        if solution.exact and (run.best is None or solution.value > run.best.value):
            for site in solution.plan:
                if self.rankings.cost[site] <= self.rankings.noise and site not in self.required:
                    smaller = self.judge(as_sites(set(solution.plan) - {site}), run)
                    if smaller.exact and smaller.value >= solution.value:
                        solution = smaller
        run.add_solution(solution)
