"""The leader's side of one market: what it may choose, and what each plan is worth."""

from functools import cached_property

import numpy as np

from solvers.algorithms.facility_location.lagrangian import limits_of
from solvers.algorithms.facility_location.search import NO_NODE_LIMIT
from solvers.algorithms.rows import FREE, statuses
from solvers.arrays import Bools, Sites, as_sites, mask_of, sites_of, smallest_positive
from solvers.feasible_set import FeasibleSet
from solvers.models.profit.deterrence import Deterrence, deterrence_of
from solvers.models.profit.rankings import Rankings
from solvers.models.profit.reply import find_reply
from solvers.run import Run
from solvers.solution import Solution
from solvers.tolerances import PRUNE_WITHIN, ROUNDING, ZERO_WITHIN


class Leader:
    """Bounds count revenue less the cost of a plan's sites. Profit is that plus `feasible.savings`."""

    def __init__(self, rankings: Rankings, feasible: FeasibleSet) -> None:
        self.rankings, self.feasible, rules = rankings, feasible, feasible.rules
        self.limits = limits_of(feasible.cost, feasible.budget, feasible.rows)
        # A site that no customer would use and no rule can need only adds its cost.
        wanted = feasible.required | feasible.closable
        wanted[rankings.site] = wanted[rules.site[rules.coefficient < 0]] = True
        self.allowed: Bools = feasible.allowed & wanted
        self.status = statuses(self.allowed, feasible.required | rankings.leader_open)
        """The root. Sites that already trade count as open here, though they are in no plan."""
        self.optional = sites_of(self.status == FREE)
        self.smallest_term = smallest_positive(np.append(rankings.scale, feasible.cost))

    @cached_property
    def deterrence(self) -> Deterrence:
        """The rows that the bounds rest on."""
        return deterrence_of(self.rankings, self.allowed)

    def plan_of(self, chosen: Bools) -> Sites:
        """Without the sites that already trade."""
        return sites_of(chosen & self.allowed)

    def tolerance(self, profit: float) -> float:
        """How much more than this profit a search may pass over."""
        zero = ZERO_WITHIN * self.smallest_term / 4 if self.smallest_term < np.inf else 0.0
        return PRUNE_WITHIN * abs(profit) if abs(profit) > zero else zero

    def cutoff(self, profit: float) -> float:
        """The bound at or below which a node holds no better plan."""
        return profit + self.tolerance(profit) - self.feasible.savings * (1 + ROUNDING)

    def update_bound(self, bound: float, run: Run) -> None:
        """Gives the run a bound, as a profit."""
        run.update_bound(bound + self.feasible.savings * (1 + ROUNDING))

    def evaluate(
        self, plan: Sites, run: Run, nodes: int = NO_NODE_LIMIT, to_beat: float = -np.inf
    ) -> Solution:
        """The solution may be left inexact if the plan is sure not to beat `to_beat`."""
        chosen, cost = mask_of(plan, len(self.status)), self.feasible.net_cost(plan)
        reply, revenue, exact = find_reply(self.rankings, chosen, to_beat + cost, nodes, run.flag)
        return Solution(plan, sites_of(reply), revenue - cost, exact)

    def add_solution(self, solution: Solution, run: Run) -> None:
        """Where it costs nothing, leaves out sites that are free of charge, and keeps closable stores."""
        feasible = self.feasible
        if solution.exact and (run.best is None or solution.value > run.best.value):
            chosen = mask_of(solution.plan, len(self.status))
            for site in sites_of(np.where(feasible.closable, ~chosen, chosen & (feasible.cost == 0))):
                if (plan := as_sites({*solution.plan} ^ {site})) in feasible:
                    other = self.evaluate(plan, run)
                    solution = other if other.exact and other.value >= solution.value else solution
        run.add_solution(solution)
