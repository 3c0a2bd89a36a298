"""Budgeted maximum coverage, exactly: branch and bound with Lagrangian bounds.

Put a price between 0 and its weight on every customer that a node's open sites miss. No choice of free
sites then adds more to what is already covered than those weights less the prices, plus a fractional
knapsack over each site's score, the sum of its customers' prices: a customer that gets covered has its price
collected at least once. Each rule A·x ≤ b adds λ · (b − A·x) with λ ≥ 0, which lowers no feasible choice.
Subgradient steps lower that bound.

Forcing a site into the knapsack adds its score and displaces its cost at the knapsack's marginal rate. A site
is closed if the bound then falls short.
"""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.knapsack import fractional_knapsack
from solvers.algorithms.rows import CLOSED, FREE, OPEN, Rows, Statuses, satisfies
from solvers.algorithms.subgradient import descend, paced
from solvers.algorithms.tree_search import branch, new_stack, next_node
from solvers.arrays import Bools, Floats, Ints, int64
from solvers.jit.kernels import halted, kernel, vector_kernel
from solvers.models.nearest.constraints import Constraints, price_rules, rule_slopes
from solvers.models.nearest.coverage import Coverage
from solvers.models.nearest.preferences import Indices
from solvers.tolerances import ROUNDING

_ROOT_STEPS, _NODE_STEPS = 40, 6
"""Subgradient steps for each site that still fits the budget, up to `_MOST_SITES`."""
_MOST_SITES = 12
_AIM, _DEFLECTION = 0.995, 0.6
"""A step aims at this share of the gain needed, and keeps this much of the last direction."""
_USAGE_WEIGHT = 0.15
"""Of the newest knapsack, in the running mean of each site's use, which picks the branch."""


class _Lists(NamedTuple):
    """Site i covers `customers[start[i]:start[i + 1]]`."""

    start: Ints
    customers: Indices


@kernel
def best_cover(
    coverage: Coverage,
    weights: Floats,
    constraints: Constraints,
    best: Bools,
    cutoff: float,
    least_gain: float,
    enough: float,
    flag: Ints,
) -> float:
    """Put in `best` the feasible choice that covers most of `weights`, if it reaches `cutoff`.

    Returns its weight, or −inf if there is none. Another must beat it by `least_gain` > 0, which must
    exceed the bounds' rounding. Ends early once the weight reaches `enough` or `flag` cancels the run.
    """
    costs, budget, root, rules = constraints
    everything = _by_site(coverage, len(best))
    live = _Lists(everything.start.copy(), everything.customers.copy())
    # Beyond the customers come the rules' multipliers, which have no upper limit.
    dual, missed = np.zeros((2, len(weights) + len(rules.upper))), weights.copy()
    for row in range(dual.shape[1]):
        dual[0, row], dual[1, row] = (weights[row], weights[row]) if row < len(weights) else (0.0, np.inf)
    stack, top, chosen = new_stack(root), int64(0), np.empty(len(best), np.bool_)
    found, steps = -np.inf, int64(_ROOT_STEPS)
    while found < enough and not halted(flag):
        top = next_node(stack, top, rules, -np.inf) if len(rules.upper) else top
        if top < 0:
            break
        status, value, room = stack.status[top], 0.0, budget
        for customer in range(len(weights)):
            missed[customer] = weights[customer]
        for site in range(len(best)):
            chosen[site] = status[site] == OPEN
            if chosen[site]:
                room -= costs[site]
                for entry in range(everything.start[site], everything.start[site + 1]):
                    value += missed[everything.customers[entry]]
                    missed[everything.customers[entry]] = 0.0
        if room >= 0 and value >= cutoff and satisfies(rules, chosen):
            found, cutoff = value, value + least_gain
            for site in range(len(best)):
                best[site] = chosen[site]
        site = -1
        if room >= 0 and found < enough:
            site = _branching_site(
                everything, live, missed, dual, constraints, status, room, cutoff - value, steps, flag
            )
        top, steps = top - 1 if site < 0 else branch(stack, top, site), _NODE_STEPS
    return found


@kernel
def _by_site(coverage: Coverage, site_count: int) -> _Lists:
    """The same pairs, listed by site."""
    start, customers = np.zeros(site_count + 2, np.int64), np.empty(len(coverage.sites), np.int32)
    for site in coverage.sites:
        start[site + 2] += 1
    for site in range(site_count):
        start[site + 2] += start[site + 1]
    for customer in range(len(coverage.start) - 1):
        for entry in range(coverage.start[customer], coverage.start[customer + 1]):
            customers[start[coverage.sites[entry] + 1]] = customer
            start[coverage.sites[entry] + 1] += 1
    return _Lists(start, customers)


@vector_kernel
def _branching_site(
    everything: _Lists,
    live: _Lists,
    missed: Floats,
    dual: Floats,
    constraints: Constraints,
    status: Statuses,
    room: float,
    needed: float,
    steps_a_site: int,
    flag: Ints,
) -> int:
    """The free site to branch on, or -1 if no choice gains `needed`. Closes those that no such choice has.

    `live` is working space for the free sites' missed customers. `dual` holds the multipliers, which pass
    from node to node, and their upper limits.
    """
    (start, customers), costs, rules, prices = live, constraints.costs, constraints.rules, dual[0]
    by_site = np.zeros((4, len(costs)))
    gains, scores, taken, usage = by_site[0], by_site[1], by_site[2], by_site[3]
    size, cheapest, richest, first_rule = 0, np.inf, -1, len(missed)
    free, count = np.empty(len(costs), np.uint32), 0
    for site in range(len(costs)):
        if status[site] == FREE and costs[site] <= room:
            for entry in range(everything.start[site], everything.start[site + 1]):
                customers[size] = everything.customers[entry]
                gains[site] += missed[np.uint32(customers[size])]
                size += missed[np.uint32(customers[size])] > 0.0
        start[site + 1] = size
        # A rule may call for a site that covers nothing.
        if status[site] == FREE and (costs[site] > room or (gains[site] == 0.0 and len(rules.upper) == 0)):
            status[site] = CLOSED
        elif status[site] == FREE:
            cheapest, free[count], count = min(cheapest, costs[site]), site, count + 1
            richest = site if richest < 0 or gains[site] > gains[richest] else richest
    if richest < 0 or 2 * cheapest > room:  # at most one more site fits, so the richest is the bound
        return richest if richest >= 0 and gains[richest] >= needed else -1

    by_row = np.zeros((4, len(prices)))
    slope, direction, lower, scale = by_row[0], by_row[1], by_row[2], by_row[3]
    for customer in range(first_rule):
        scale[customer] = missed[customer]
    lowest, pace, stalled = np.inf, 1.5, int64(0)
    for step in range(1 + steps_a_site * int(min(room / (cheapest + 1e-9), _MOST_SITES))):
        # The first step prices every customer in full, which often suffices.
        bound, sites = 0.0, free[:count]
        for site in sites:
            score = gains[site] if step == 0 else 0.0
            for entry in range(start[site], start[site + 1] if step else 0):
                score += prices[np.uint32(customers[entry])]
            scores[site] = score
        for customer in range(first_rule if step else 0):
            bound += max(0.0, missed[customer] - prices[customer])
        if len(rules.upper):
            bound += _priced_at_node(rules, prices[first_rule:], status, scores, taken)
        gained, rate = fractional_knapsack(sites, scores, costs, room, taken)
        bound += gained
        if bound < needed:
            return -1
        for customer in range(first_rule if step else 0):
            slope[customer] = -1.0
        count = 0
        for site in sites:
            for entry in range(start[site], start[site + 1] if step and taken[site] > 0.0 else 0):
                slope[np.uint32(customers[entry])] += taken[site]
            usage[site] += _USAGE_WEIGHT * (taken[site] - usage[site])
            if bound * (1 + ROUNDING) + scores[site] - rate * costs[site] < needed:
                status[site], taken[site] = CLOSED, 0.0
            else:
                free[count], count = site, count + 1
        if step == 0:
            continue

        if len(rules.upper):
            rule_slopes(rules, taken, gains[richest], slope[first_rule:], scale[first_rule:])
        lowest, pace, stalled = paced(bound, lowest, pace, stalled, int64(4))
        fall = pace * (bound - _AIM * needed)
        if (
            pace < 0.02
            or halted(flag)
            or not descend(prices, slope, direction, lower, dual[1], scale, _DEFLECTION, fall)
        ):
            break

    choice, merit = -1, -1.0
    for site in free[:count]:
        if usage[site] * (gains[site] + 1e-200) > merit:
            choice, merit = site, usage[site] * (gains[site] + 1e-200)
    return choice


@kernel
def _priced_at_node(
    rules: Rows, multipliers: Floats, status: Statuses, scores: Floats, taken: Floats
) -> float:
    """`price_rules`, with what the open sites pay. Marks those as taken, for the rules' slopes."""
    for site in range(len(status)):
        if status[site] != FREE:
            scores[site], taken[site] = 0.0, status[site] == OPEN
    priced = price_rules(rules, multipliers, scores)
    priced += ROUNDING * abs(priced)
    for site in range(len(status)):
        priced += scores[site] if status[site] == OPEN else 0.0
    return priced
