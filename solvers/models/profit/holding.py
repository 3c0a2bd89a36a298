"""Which customers a leader's site can hold on to, and Beresnev's bound that follows from it.

After the follower's reply, no site that is still free can be worth opening for it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.facility_location.problem import Problem
from solvers.arrays import Bools, Floats, Ints
from solvers.jit.kernels import kernel
from solvers.models.profit.rankings import Rankings

_MOST_COMPARISONS = 4_000_000
"""The test of holding compares every entry with every customer, so large markets go without it."""


class Stakes(NamedTuple):
    """The entries of the rankings, as the leader sees them."""

    start: Ints
    site: NDArray[np.int32]
    prize: Floats
    """What the leader earns there; zero unless its site can hold the customer."""
    lure: Floats
    """What the follower would earn there; zero unless the site has a barrier."""
    barrier: Floats
    """Per site: the follower opens it rather than leave more than this to the leader. Zero if unknown."""
    scale: Floats


def stakes_of(rankings: Rankings, leader_may: Bools) -> Stakes:
    cost = rankings.follower_cost
    unhindered = rankings.follower_budget >= min(cost.sum(), rankings.scale.sum())
    deterring = rankings.follower_may & unhindered
    barrier = np.where(deterring, cost + _own_losses(rankings) + 2 * rankings.noise, 0.0)
    lure = np.where(deterring[rankings.site], rankings.revenue, 0.0)
    prize = np.where((leader_may | rankings.leader_open)[rankings.site], rankings.revenue, 0.0)
    stakes = Stakes(rankings.start, rankings.site, prize, lure, barrier, rankings.scale)
    if unhindered and len(rankings.site) * len(rankings.scale) <= _MOST_COMPARISONS:
        # A pessimist must also expect the follower to open a site that only breaks even.
        tempting = barrier if rankings.optimistic else barrier - 2.001 * rankings.noise
        _drop_untenable(stakes, np.where(deterring, tempting, np.inf))
    return stakes


@kernel
def _own_losses(rankings: Rankings) -> Floats:
    """The most that each site can cost the follower, by drawing its customers from better-paying sites."""
    losses = np.zeros(len(rankings.cost))
    for customer in range(len(rankings.scale)):
        elsewhere = 0.0
        for entry in range(rankings.start[customer + 1] - 1, rankings.start[customer] - 1, -1):
            site = rankings.site[entry]
            if rankings.follower_may[site] or rankings.follower_open[site]:
                elsewhere = max(elsewhere, rankings.revenue[entry])
                losses[site] += elsewhere - rankings.revenue[entry]
    return losses


@kernel
def _drop_untenable(stakes: Stakes, tempting: Floats) -> None:
    """Zeroes the prizes that the leader cannot keep.

    A site that serves a customer also serves all whose better-liked sites are among that customer's.
    """
    start, site, customers = stakes.start, stakes.site, len(stakes.scale)
    takings, place = np.empty(len(tempting)), np.empty(len(tempting), np.int64)
    for customer in range(customers):
        for candidate in range(len(place)):
            place[candidate] = len(site)
        for entry in range(start[customer], start[customer + 1]):
            place[site[entry]] = entry
        for entry in range(start[customer], start[customer + 1]):
            if stakes.prize[entry] == 0:
                continue
            for better in range(start[customer], entry):
                takings[site[better]] = 0.0
            for other in range(customers):
                reached = start[other]
                while reached < start[other + 1] and place[site[reached]] < entry:
                    reached += 1
                if reached < start[other + 1] and site[reached] == site[entry]:
                    for better in range(start[other], reached):
                        takings[site[better]] += stakes.lure[better]
            for better in range(start[customer], entry):
                if takings[site[better]] >= tempting[site[better]]:
                    stakes.prize[entry] = 0.0


def bounding_problem(stakes: Stakes, cost: Floats, budget: float, noise: float) -> Problem:
    """Ordinary facility location in which each customer pays its best open site that can hold it."""
    customers = len(stakes.scale)
    held = stakes.prize > 0
    owner = np.repeat(np.arange(customers, dtype=np.int32), np.diff(stakes.start))[held]
    site, prize = stakes.site[held], stakes.prize[held]
    if ((prize[1:] > prize[:-1]) & (owner[1:] == owner[:-1])).any():
        order = np.lexsort((-prize, owner))
        site, prize = site[order], prize[order]
    start = np.searchsorted(owner, np.arange(customers + 1, dtype=np.int32)).astype(np.int64)
    return Problem(start, site, prize, np.zeros(customers), stakes.scale, cost, cost, budget, noise)
