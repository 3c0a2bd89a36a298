"""A bound for a follower whose budget binds, which `deterrence` cannot describe.

Each customer pays one firm at most, and the best reply earns at least the profit of any other. So against
any reply, the leader's profit is at most all that customers could pay, less that reply's profit and the
plan's cost. The reply keeps a customer unless the plan has a site that it likes as much: a linear cut.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.facility_location.problem import Problem, improve
from solvers.algorithms.rows import FREE, OPEN, propagate, statuses
from solvers.algorithms.simplex import Cuts, Simplex
from solvers.arrays import Bools, Floats, Ints
from solvers.jit.kernels import kernel
from solvers.models.profit.leader import Leader
from solvers.models.profit.rankings import Rankings
from solvers.run import Run
from solvers.tolerances import ROUNDING

_ROUNDS, _STEP = 50, 0.3


def bound_by_replies(leader: Leader, run: Run) -> None:
    """Cuts are made between the best fractional plan so far and the linear program's (the in-out method)."""
    rankings, feasible, status = leader.rankings, leader.feasible, leader.status.copy()
    propagate(feasible.rows, status)
    sites, taken, rival = np.flatnonzero(status == FREE), 1.0 * (status == OPEN), rankings.follower
    total = float(rankings.scale.sum())
    ceiling = total + ROUNDING * (total + feasible.cost.sum() + rival.cost.sum()) + rankings.tie
    simplex = Simplex(Cuts(sites, np.array([ceiling]), np.zeros((1, len(sites)))), feasible.rows, status)
    point, reply = taken.copy(), rankings.follower_open.copy()
    point[sites] = min(0.5, feasible.budget / (feasible.cost[sites].sum() or 1.0))
    centre, highest = point, -np.inf
    for _ in range(_ROUNDS if len(sites) else 0):
        start, site, worth, revenue = _within_the_rivals_reach(rankings, point)
        fallback = np.zeros(len(rankings.scale))
        problem = Problem(start, site, worth, fallback, rankings.scale, rival.cost, rival, rankings.slack)
        improve(problem, statuses(rankings.follower_may | reply, rankings.follower_open), reply, run.flag)
        run.check()
        earned, gains = _reply_cut(problem, revenue, reply)
        constant, gains = ceiling - earned + rival.cost[reply].sum(), gains - feasible.cost
        if (value := constant + gains @ point) > highest:
            centre, highest = point, value
        simplex.add_cut(constant + gains @ taken, gains[sites])
        bound, vertex, _ = simplex.solve()
        leader.update_bound(bound, run)
        point = centre.copy()
        point[sites] += _STEP * (vertex - centre[sites])


@kernel
def _within_the_rivals_reach(
    rankings: Rankings, point: Floats
) -> tuple[Ints, NDArray[np.int32], Floats, Floats]:
    """The rankings down to where the point sums to 1: starts, sites, the revenue left, and the whole."""
    start, size = np.zeros(len(rankings.start), np.int64), len(rankings.site)
    site, left, whole, count = np.empty(size, np.int32), np.empty(size), np.empty(size), 0
    for customer in range(len(rankings.scale)):
        share = 1.0
        for entry in range(rankings.start[customer], rankings.start[customer + 1]):
            share -= point[rankings.site[entry]]
            if share <= 0.0:
                break
            site[count], whole[count] = rankings.site[entry], rankings.revenue[entry]
            left[count], count = share * rankings.revenue[entry], count + 1
        start[customer + 1] = count
    return start, site[:count], left[:count], whole[:count]


@kernel
def _reply_cut(problem: Problem, revenue: Floats, reply: Bools) -> tuple[float, Floats]:
    """What the reply earns from these customers if we open nothing, and the most that each site takes."""
    earned, gains = 0.0, np.zeros(len(reply))
    for customer in range(len(problem.scale)):
        for entry in range(problem.start[customer], problem.start[customer + 1]):
            if reply[problem.site[entry]]:
                earned += revenue[entry]
                for liked in range(problem.start[customer], entry + 1):
                    gains[problem.site[liked]] += revenue[entry]
                break
    return earned, gains
