"""Among the plans that win the most demand from a rival who stands still, the one with the least travel."""

import numpy as np

from solvers.algorithms.facility_location.search import best_sites
from solvers.arrays import Bools, Floats, Sites, mask_of, sites_of, widened
from solvers.models.median.game import Median
from solvers.run import Run
from solvers.tolerances import PRUNE_WITHIN

WORK = 10_000_000
"""Nodes times entries for each penalty. Work is counted, not time, so that every run gives the same plan."""
FEWEST_NODES = 8
_PENALTIES = (3, 30, 300)
"""For a unit of demand that is not won, in average trips."""


def least_travel(game: Median, plan: Sites, ties_to_leader: bool, run: Run) -> tuple[Sites, bool]:
    """From a plan that wins the most demand. Also returns whether the least travel is proven.

    The search minimises travel plus a penalty on the demand not won, and accepts only plans that win as
    much as `plan`. The penalty is the same for all of those, so any is exact: it only helps to prune.
    """
    trips, instance = game.trips, game.instance
    to_rival = instance.pairs(game.radius, instance.follower_open).distance.min(axis=1, initial=np.inf)[
        trips.customers
    ]
    reach = widened(game.radius[trips.customers])

    def wins(distance: Floats, rival: Floats, radius: Floats) -> Bools:
        beats = distance <= widened(rival) if ties_to_leader else widened(distance) < rival
        return np.isfinite(distance) & (distance <= radius) & (beats | (rival > radius))

    won = wins(trips.distance, to_rival[trips.owner], reach[trips.owner])
    held, stake = wins(trips.to_store, to_rival, reach), trips.demand[trips.owner]
    coverage = trips.problem(-stake * won, -trips.demand * held, 0.0)
    chosen = mask_of(plan, instance.site_count)
    # To strand one more customer is worse than any travel; those whom no plan serves do not count.
    finite = np.isfinite(trips.longest)
    worst = np.where(finite, trips.longest, 0.0)
    np.maximum.at(worst, trips.owner, trips.travel)
    longest = np.where(finite, trips.longest, (2 * worst.sum() or 1.0) * (np.diff(trips.start) > 0))

    nodes = FEWEST_NODES + WORK // (len(trips.site) + 1000)
    penalties, proven = list(_PENALTIES), False
    while penalties and not proven and not run.stopped:
        total = float(np.minimum(trips.travel_under(chosen), longest).sum())
        penalty = penalties[0] * total / (float(trips.demand.sum()) or 1.0)
        travel = np.minimum(trips.travel, 2 * total) + penalty * stake * ~won
        fallback = np.minimum(longest, 2 * total) + penalty * trips.demand * ~held
        problem = trips.problem(travel, fallback, PRUNE_WITHIN * total)
        _, proven = best_sites(problem, trips.feasible.root(), chosen, -np.inf, coverage, nodes, run.flag)
        if np.minimum(trips.travel_under(chosen), longest).sum() < total / 4:
            proven = False  # the tolerance was set by a far worse plan
        else:
            penalties.pop(0)
    trips.tidy(chosen)
    return sites_of(chosen), proven
