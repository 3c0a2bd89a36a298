"""Entry deterrence: after the reply, no free site can be worth opening for the follower.

So the customers that the leader keeps, and that prefer such a site k to theirs, would pay the follower at
most entry_cost_k there, or nothing if the leader took k. `search` prices these rows. Beresnev's bound uses
them one at a time, to find the customers that a site cannot hold. Neither depends on the leader's limits.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.facility_location.lagrangian import Limits
from solvers.algorithms.facility_location.problem import Problem
from solvers.arrays import Bools, Floats, Ints, mask_of
from solvers.jit.kernels import kernel
from solvers.models.profit.rankings import Rankings

MOST_COMPARISONS = 4_000_000
"""The test of holding compares every entry with every customer, so large markets go without it."""


class Deterrence(NamedTuple):
    """The entries of the rankings, with what each firm can earn there."""

    start: Ints
    site: NDArray[np.int32]
    ours: Floats
    """The leader's revenue; zero unless its site can hold the customer."""
    theirs: Floats
    """The follower's; zero unless the site has an entry cost."""
    entry_cost: Floats
    """Per site: the follower opens it rather than leave more than this to the leader. Zero if unknown."""
    scale: Floats


def budget_can_bind(rankings: Rankings) -> bool:
    """False if the follower can afford every site, or all that the market could repay."""
    cost, budget, _ = rankings.follower
    return bool(budget < min(cost.sum(), rankings.scale.sum() + rankings.tie))


def deterrence_of(rankings: Rankings, leader_may: Bools) -> Deterrence:
    """A follower whose budget can bind may leave a site that pays, so it gives no rows."""
    cost, unhindered = rankings.follower.cost, not budget_can_bind(rankings)
    deterred, break_even = rankings.follower_may & unhindered, cost + _cannibalisation(rankings)
    rows = Deterrence(
        rankings.start,
        rankings.site,
        ours=np.where((leader_may | rankings.leader_open)[rankings.site], rankings.revenue, 0.0),
        theirs=np.where(deterred[rankings.site], rankings.revenue, 0.0),
        entry_cost=np.where(deterred, break_even + rankings.tie, 0.0),
        scale=rankings.scale,
    )
    if unhindered and len(rankings.site) * len(rankings.scale) <= MOST_COMPARISONS:
        # A pessimist must also expect the follower to open a site that only breaks even.
        _drop_untenable(
            rows, np.where(deterred, rows.entry_cost if rankings.optimistic else break_even, np.inf)
        )
    return rows


@kernel
def _cannibalisation(rankings: Rankings) -> Floats:
    """The most that each site can cost the follower, by drawing its customers from better-paying sites."""
    losses = np.zeros(len(rankings.follower_may))
    for customer in range(len(rankings.scale)):
        elsewhere = 0.0
        for entry in range(rankings.start[customer + 1] - 1, rankings.start[customer] - 1, -1):
            site = rankings.site[entry]
            if rankings.follower_may[site] or rankings.follower_open[site]:
                elsewhere = max(elsewhere, rankings.revenue[entry])
                losses[site] += elsewhere - rankings.revenue[entry]
    return losses


@kernel
def _drop_untenable(rows: Deterrence, enough: Floats) -> None:
    """Zeroes the revenue that the leader cannot keep, since a better-liked site would earn `enough`.

    A site that serves a customer also serves all whose better-liked sites are among that customer's.
    """
    start, site, customers = rows.start, rows.site, len(rows.scale)
    takings, place = np.empty(len(enough)), np.empty(len(enough), np.int64)
    for customer in range(customers):
        for candidate in range(len(place)):
            place[candidate] = len(site)
        for entry in range(start[customer], start[customer + 1]):
            place[site[entry]] = entry
        for entry in range(start[customer], start[customer + 1]):
            if rows.ours[entry] == 0:
                continue
            for better in range(start[customer], entry):
                takings[site[better]] = 0.0
            for other in range(customers):
                reached = start[other]
                while reached < start[other + 1] and place[site[reached]] < entry:
                    reached += 1
                if reached < start[other + 1] and site[reached] == site[entry]:
                    for better in range(start[other], reached):
                        takings[site[better]] += rows.theirs[better]
            for better in range(start[customer], entry):
                if takings[site[better]] >= enough[site[better]]:
                    rows.ours[entry] = 0.0


def beresnev_problem(rows: Deterrence, limits: Limits, slack: float) -> Problem:
    """Facility location in which each customer pays its best open site that can hold it: a bound."""
    customers, held = len(rows.scale), rows.ours > 0
    owner = np.repeat(np.arange(customers, dtype=np.int32), np.diff(rows.start))[held]
    site, revenue = rows.site[held], rows.ours[held]
    rises = (revenue[1:] > revenue[:-1]) & (owner[1:] == owner[:-1])
    uneven = np.flatnonzero(mask_of(owner[1:][rises], customers)[owner])
    order = uneven[np.lexsort((-revenue[uneven], owner[uneven]))]
    site[uneven], revenue[uneven] = site[order], revenue[order]
    start = np.searchsorted(owner, np.arange(customers + 1, dtype=np.int32)).astype(np.int64)
    return Problem(start, site, revenue, np.zeros(customers), rows.scale, limits.cost, limits, slack)
