"""The follower's reply: first its best profit, then the worst or best such reply for the leader."""

import numpy as np

from solvers.algorithms.facility_location.bound import new_relaxation, tighten
from solvers.algorithms.facility_location.problem import (
    CLOSED,
    FREE,
    Problem,
    Statuses,
    improve,
    sum_over,
    value_of,
)
from solvers.algorithms.facility_location.search import best_sites
from solvers.arrays import Bools, Floats, Ints
from solvers.jit.kernels import kernel
from solvers.models.profit.rankings import Rankings

_TIE_WEIGHT = 1e-3
"""The weight of the leader's revenue in the second step. Any is exact; a small one prunes best."""
_REFUTING_STEPS = 30


@kernel
def _follower_problem(rankings: Rankings, plan: Bools) -> tuple[Problem, Statuses, Floats]:
    """Also returns the sites worth a look, and what the leader earns from each customer that it keeps."""
    start, site, revenue = rankings.start, rankings.site, rankings.revenue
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
        pays = takings[candidate] + rankings.noise >= rankings.follower_cost[candidate]
        status[candidate] = (
            FREE if pays and rankings.follower_may[candidate] and not plan[candidate] else CLOSED
        )
    kept_start, kept_site = np.empty(customers + 1, np.int64), np.empty(entries, np.int32)
    kept_revenue, count = np.empty(entries), 0
    for customer in range(customers):
        kept_start[customer] = count
        for entry in range(start[customer], ends[customer]):
            kept_site[count], kept_revenue[count] = site[entry], revenue[entry]
            count += status[site[entry]] == FREE
    kept_start[customers] = count
    cost = rankings.follower_cost
    problem = Problem(
        kept_start,
        kept_site[:count],
        kept_revenue[:count],
        fallback,
        rankings.scale,
        cost,
        cost,
        rankings.follower_budget,
        rankings.noise / 100,
    )
    return problem, status, at_stake


@kernel
def _revenue_kept(problem: Problem, reply: Bools, at_stake: Floats) -> float:
    total = 0.0
    for customer in range(len(at_stake)):
        taken = False
        for entry in range(problem.start[customer], problem.start[customer + 1]):
            taken |= reply[problem.site[entry]]
        if not taken:
            total += at_stake[customer]
    return total


@kernel
def _tilted(problem: Problem, at_stake: Floats, tilt: float) -> Problem:
    """The follower's profit plus `tilt` times the leader's revenue."""
    start, site, value, fallback, scale, price, weight, budget, slack = problem
    shifted = np.empty(len(at_stake))
    for customer in range(len(at_stake)):
        shifted[customer] = fallback[customer] + tilt * at_stake[customer]
    return Problem(start, site, value, shifted, scale, price, weight, budget, slack)


@kernel
def find_reply(
    rankings: Rankings, plan: Bools, to_beat: float, nodes: int, flag: Ints
) -> tuple[Bools, float, bool]:
    """The reply, the leader's profit under it, and whether each step was proven within so many nodes.

    It gives up as soon as the leader's profit is sure not to exceed `to_beat`.
    """
    problem, status, at_stake = _follower_problem(rankings, plan)
    reply, cost = np.zeros(len(plan), np.bool_), sum_over(rankings.cost, plan)
    needed, unopposed, idle = (
        to_beat + cost,
        _revenue_kept(problem, reply, at_stake),
        value_of(problem, reply),
    )
    if unopposed <= needed:
        return reply, unopposed - cost, False
    improve(problem, status, reply, flag)
    kept, earned = _revenue_kept(problem, reply, at_stake), value_of(problem, reply)
    if kept < needed:
        # It is far quicker to show that no reply as good as this leaves enough than to find the best.
        tilt = min(0.5, 0.6 * (earned - idle) / (unopposed - needed))
        tilted, target = _tilted(problem, at_stake, tilt), earned + tilt * needed - 2 * rankings.noise
        relaxation, steps = new_relaxation(tilted), min(_REFUTING_STEPS, 5 * len(plan))
        if (
            tighten(tilted, status.copy(), problem.budget, relaxation, target, steps, flag)
            <= target + problem.slack
        ):
            return reply, kept - cost, False

    _, proven = best_sites(problem, status, reply, problem, -np.inf, nodes, flag)
    kept = _revenue_kept(problem, reply, at_stake)
    if not proven or (kept <= needed and not rankings.optimistic):
        return reply, kept - cost, False
    tilted = _tilted(problem, at_stake, _TIE_WEIGHT if rankings.optimistic else -_TIE_WEIGHT)
    least = value_of(problem, reply) - rankings.noise
    _, proven = best_sites(tilted, status, reply, problem, least, nodes, flag)
    return reply, _revenue_kept(problem, reply, at_stake) - cost, proven
