"""The plan that we would wish we had, knowing the rival's move."""

import math

import numpy as np

from solvers.algorithms.rows import CLOSED, OPEN
from solvers.arrays import Bools, Floats, Ints, Sites, mask_of, sites_of
from solvers.feasible_set import FeasibleSet
from solvers.jit.kernels import vector_kernel
from solvers.models.nearest.constraints import constraints_of
from solvers.models.nearest.coverage import improve_cover, leader_coverage
from solvers.models.nearest.cuts import defenders
from solvers.models.nearest.max_coverage import best_cover
from solvers.models.nearest.preferences import SAFE, Indices, Preferences


class Hindsight:
    """Maximal covering against one move, over the plans that the budget and the rules allow."""

    def __init__(self, preferences: Preferences, feasible: FeasibleSet, least_gain: float) -> None:
        self.preferences, self.feasible, self._least_gain = preferences, feasible, least_gain
        self.constraints = constraints_of(feasible.cost, feasible.budget, feasible.root(), feasible.rules)
        self.unopposed_depth = np.where(preferences.held, SAFE, preferences.leader_count).astype(np.int32)
        self.depth_by_site = np.full(preferences.leader_place.shape, SAFE, dtype=np.int32)
        """Sites by customers: the depth that a rival there leaves."""
        listed = np.arange(preferences.follower_order.shape[1]) < preferences.follower_count[:, None]
        self.depth_by_site[preferences.follower_order[listed], listed.nonzero()[0]] = preferences.beaten_by[
            listed
        ]

    def keeps(self, plan: Sites, move: Sites) -> Bools:
        """Per customer, whether it is ours. The move loses the plan's sites."""
        depth = self.depth_by_site[[site for site in move if site not in plan]].min(axis=0, initial=SAFE)
        return self.preferences.nearest(plan) < np.minimum(self.unopposed_depth, depth)

    def kept(self, plan: Sites, move: Sites) -> float:
        """The demand that is ours."""
        return float(self.preferences.demand @ self.keeps(plan, move))

    def damage(self, plan: Sites, move: Sites, sites: Ints) -> Floats:
        """What each site would take from the plan if the rival added it to the move."""
        exposed, damage = self.preferences.demand * self.keeps(plan, move), np.zeros(len(self.depth_by_site))
        find_damage(self.depth_by_site, sites, self.preferences.nearest(plan), exposed, damage)
        damage[list(plan)] = 0.0
        return damage[sites]

    def good_plan(self, move: Sites, start: Sites, flag: Ints) -> Sites:
        """By local search from a feasible plan."""
        coverage = leader_coverage(
            self.preferences, *defenders(self.preferences, move, self.feasible.allowed)
        )
        chosen = mask_of(start, len(self.depth_by_site))
        improve_cover(coverage, self.constraints, chosen, flag)
        return sites_of(chosen)

    def best_plan(self, move: Sites, at_least: float, flag: Ints) -> Sites | None:
        """The best plan, if it keeps `at_least` that much. Unproven if the flag was raised.

        Coverage overrates a plan that takes only some of the rival's sites that tie for a customer.
        Where that happens, the search splits on whether the plan takes such a site.
        """
        preferences, gain, cases, best = self.preferences, self._least_gain, [self.constraints.status], None
        while cases:
            status = cases.pop()
            standing = tuple(site for site in move if status[site] != OPEN)
            depth, guard = defenders(preferences, standing, status != CLOSED)
            coverage, safe = (
                leader_coverage(preferences, depth, guard),
                float(preferences.demand @ (depth == SAFE)),
            )
            weights = preferences.demand * (np.diff(coverage.start) > 0)
            constraints, chosen = self.constraints._replace(status=status), np.zeros(len(status), np.bool_)
            found = safe + best_cover(
                coverage, weights, constraints, chosen, at_least - safe, gain, math.inf, flag
            )
            if found == -math.inf:
                continue
            if (kept := self.kept(sites_of(chosen), move)) >= at_least:
                best, at_least = sites_of(chosen), kept + gain
            if kept < found - gain / 2 and (doubtful := [site for site in standing if chosen[site]]):
                cases += [status.copy(), status.copy()]
                cases[-2][doubtful[0]], cases[-1][doubtful[0]] = CLOSED, OPEN
        return best


@vector_kernel
def find_damage(
    depth_by_site: Indices, sites: Ints, nearest: Indices, exposed: Floats, damage: Floats
) -> None:
    """For each of the rival's `sites`, the exposed demand that it would take from a plan."""
    for site in sites:
        taken = 0.0
        for customer in range(len(nearest)):
            demand = exposed[customer]
            taken += demand if nearest[customer] >= depth_by_site[site, customer] else 0.0
        damage[site] = taken
