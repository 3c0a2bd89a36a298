"""The follower's reply: first its best profit, then the worst or best such reply for the leader."""

import numpy as np

from solvers.algorithms.facility_location.problem import Problem, improve, value_of
from solvers.algorithms.facility_location.search import best_sites, new_relaxation, tighten
from solvers.algorithms.rows import CLOSED, FREE, Statuses
from solvers.arrays import Bools, Floats, Ints
from solvers.jit.kernels import kernel
from solvers.models.profit.rankings import Rankings

_TIE_WEIGHT = 1e-3
"""The weight of the leader's revenue in the second step. Any breaks a tie alike; a small one prunes best."""
_REFUTING_STEPS = 30


@kernel
def _follower_problem(rankings: Rankings, plan: Bools) -> tuple[Problem, Statuses, Floats]:
    """Also returns the sites that could pay, and what the leader earns from each customer that it keeps."""
    start, site, revenue, limits = rankings.start, rankings.site, rankings.revenue, rankings.follower
    customers, sites = len(rankings.scale), len(plan)
    fallback, at_stake, ends = np.zeros(customers), np.zeros(customers), np.empty(customers, np.int64)
    takings, entries = np.zeros(sites), 0
    for customer in range(customers):
        ends[customer] = start[customer + 1]
        for entry in range(start[customer], start[customer + 1]):
            if plan[site[entry]] or rankings.leader_open[site[entry]]:
                at_stake[customer], ends[customer] = revenue[entry], entry
                break
            if rankings.follower_open[site[entry]]:
                fallback[customer] = revenue[entry]
            takings[site[entry]] += revenue[entry]
            entries += 1
    status = np.empty(sites, np.int8)
    for candidate in range(sites):
        pays = takings[candidate] + rankings.tie >= limits.cost[candidate]
        status[candidate] = (
            FREE if pays and rankings.follower_may[candidate] and not plan[candidate] else CLOSED
        )
    first, listed, paid, count = (
        np.empty(customers + 1, np.int64),
        np.empty(entries, np.int32),
        np.empty(entries),
        0,
    )
    for customer in range(customers):
        first[customer] = count
        for entry in range(start[customer], ends[customer]):
            listed[count], paid[count] = site[entry], revenue[entry]
            count += status[site[entry]] == FREE
    first[customers] = count
    problem = Problem(
        first, listed[:count], paid[:count], fallback, rankings.scale, limits.cost, limits, rankings.slack
    )
    return problem, status, at_stake


@kernel
def _revenue_kept(problem: Problem, reply: Bools, at_stake: Floats) -> float:
    """The leader's revenue after this reply."""
    total = 0.0
    for customer in range(len(at_stake)):
        taken = False
        for entry in range(problem.start[customer], problem.start[customer + 1]):
            taken |= reply[problem.site[entry]]
        if not taken:
            total += at_stake[customer]
    return total


@kernel
def _weighted(problem: Problem, at_stake: Floats, weight: float) -> Problem:
    """The follower's profit plus `weight` times the leader's revenue."""
    start, site, value, fallback, scale, price, limits, slack = problem
    shifted = np.empty(len(at_stake))
    for customer in range(len(at_stake)):
        shifted[customer] = fallback[customer] + weight * at_stake[customer]
    return Problem(start, site, value, shifted, scale, price, limits, slack)


@kernel
def find_reply(
    rankings: Rankings, plan: Bools, needed: float, nodes: int, flag: Ints
) -> tuple[Bools, float, bool]:
    """The reply, the leader's revenue under it, and whether each step was proven within so many nodes.

    It gives up as soon as that revenue is sure not to exceed `needed`.
    """
    problem, status, at_stake = _follower_problem(rankings, plan)
    reply = np.zeros(len(plan), np.bool_)
    unopposed, idle = _revenue_kept(problem, reply, at_stake), value_of(problem, reply)
    if unopposed <= needed:
        return reply, unopposed, False
    improve(problem, status, reply, flag)
    kept, earned = _revenue_kept(problem, reply, at_stake), value_of(problem, reply)
    if kept < needed:
        # A best reply that left more than `needed` would exceed the target. That is far quicker to rule out.
        weight = min(0.5, 0.6 * (earned - idle) / (unopposed - needed))
        weighted, target = _weighted(problem, at_stake, weight), earned + weight * needed - 2 * rankings.tie
        steps = min(_REFUTING_STEPS, 5 * len(plan))
        if (
            tighten(weighted, status.copy(), new_relaxation(weighted), target, steps, flag)
            <= target + problem.slack
        ):
            return reply, kept, False

    _, proven = best_sites(problem, status, reply, -np.inf, problem, nodes, flag)
    kept = _revenue_kept(problem, reply, at_stake)
    if not proven or (kept <= needed and not rankings.optimistic):
        return reply, kept, False
    weighted = _weighted(problem, at_stake, _TIE_WEIGHT if rankings.optimistic else -_TIE_WEIGHT)
    _, proven = best_sites(weighted, status, reply, -np.inf, problem, nodes, flag)
    return reply, _revenue_kept(problem, reply, at_stake), proven
