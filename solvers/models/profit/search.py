"""The exact search: branch on the leader's sites under the deterrence bound.

Let y_ji be 1 if customer j stays with the leader's site i after the reply. Whatever the reply,

    Σ_i y_ji ≤ 1,     y_ji ≤ x_i,     Σ_j Σ_{i after k} theirs_jk · y_ji ≤ entry_cost_k · (1 − x_k),

the last since the follower would otherwise open k. Price the first rows by thresholds t_j and the last by
multipliers μ_k. Then j adds to site i what `ours` exceeds t_j plus μ_k · theirs_jk over the sites k that j
prefers. What is left is linear in x, and `choose_sites` bounds it within the budget and the rules.
A plan that the bound cannot rule out gets its reply.
"""

import numpy as np

from solvers.algorithms.facility_location.lagrangian import Dual, Limits, choose_sites, nearest_to, new_dual
from solvers.algorithms.rows import CLOSED, OPEN, Statuses, satisfies
from solvers.algorithms.subgradient import descend, paced
from solvers.algorithms.tree_search import Stack, branch, fix_by_reduced_cost, new_stack, next_node
from solvers.arrays import Bools, Floats, Ints
from solvers.jit.kernels import halted, kernel
from solvers.models.profit.deterrence import Deterrence
from solvers.models.profit.leader import Leader
from solvers.run import Run
from solvers.tolerances import ROUNDING

_DEFLECTION = 0.5
_OVERSHOOT = 0.005
"""Steps aim this share of the market's revenue below the target, or they would only creep up to it."""
_ENTRY_PACE = 0.2
"""How fast the multipliers μ move beside the thresholds."""
_ENTRIES_BETWEEN_REPORTS = 1_000_000
_PLANS_A_BATCH = 16
_STEPS, _FEW_STEPS = 12, 2
_WIDE_GAP = 0.03
"""As a share of the market's revenue."""
_BRANCH_AT_USAGE = 0.8


def search(leader: Leader, run: Run) -> None:
    """Proves the run's best plan optimal, or finds the one that is."""
    rows, stack = leader.deterrence, new_stack(leader.status)
    narrowed, dual = new_bound(leader)
    plans = np.zeros((_PLANS_A_BATCH, len(leader.status)), dtype=np.bool_)
    top, batch = 0, 1 + _ENTRIES_BETWEEN_REPORTS // (len(rows.site) + 100)
    while top >= 0:
        assert run.best is not None
        cutoff = leader.cutoff(run.best.value)
        top, nodes, found = _explore(
            rows, leader.limits, narrowed, dual, stack, top, cutoff, batch, plans, run.flag
        )
        run.record.nodes += nodes
        for plan in plans[:found]:
            if (solution := leader.evaluate(leader.plan_of(plan), run, to_beat=run.best.value)).exact:
                leader.add_solution(solution, run)
        run.check()
        leader.update_bound(stack.bound[: top + 1].max(initial=leader.cutoff(run.best.value)), run)


def new_bound(leader: Leader) -> tuple[Deterrence, Dual]:
    """The rows narrowed to the root, and multipliers to start from: t for each customer, then μ by site."""
    rows = leader.deterrence
    narrowed = Deterrence(
        rows.start.copy(), rows.site.copy(), rows.ours.copy(), rows.theirs.copy(), *rows[4:]
    )
    _narrow(rows, leader.status, narrowed)
    customers, priced = len(rows.scale), len(rows.scale) + np.flatnonzero(rows.entry_cost)
    dual = new_dual(customers + len(leader.status), leader.limits)
    dual.multiplier[:customers] = rows.scale / 2
    dual.upper[:customers] = dual.scale[:customers] = rows.scale
    dual.upper[priced], dual.scale[priced] = 1.0, _ENTRY_PACE / rows.entry_cost[priced - customers]
    return narrowed, dual


@kernel
def _narrow(rows: Deterrence, status: Statuses, narrowed: Deterrence) -> None:
    """Cuts each ranking off at its first open site, and at the last one that the leader may still get."""
    count = 0
    for customer in range(len(rows.scale)):
        narrowed.start[customer] = written = count
        for entry in range(rows.start[customer], rows.start[customer + 1]):
            site = rows.site[entry]
            ours = 0.0 if status[site] == CLOSED else rows.ours[entry]
            narrowed.site[written], narrowed.ours[written] = site, ours
            narrowed.theirs[written] = rows.theirs[entry]
            written += 1
            if ours > 0:
                count = written
            if status[site] == OPEN:
                break
    narrowed.start[-1] = count


@kernel
def deterrence_bound(
    rows: Deterrence,
    limits: Limits,
    status: Statuses,
    point: Floats,
    dual: Dual,
    target: float,
    steps: int,
    flag: Ints,
) -> float:
    """The lowest bound that so many steps find on the way down to `target`, with `dual.reduced` beside it.

    It holds for the node. Given a `point`, it is that of bound + reduced · (x − point) for every x.
    """
    start, site, ours, theirs, entry_cost, scale = rows
    multiplier, slope, direction, lower, upper, weight, gain, taken, _, reduced = dual
    customers, sites, revenue = len(scale), len(status), scale.sum()
    entry_price, entry_slope = multiplier[customers:], slope[customers:]
    gaining, ends, price = np.empty(start[-1], np.bool_), np.empty(customers, np.int64), np.empty(sites)
    best, pace, stalled = np.inf, 1.5, 0
    for row in range(len(direction)):
        direction[row] = 0.0
    for step in range(steps):
        bound = 0.0
        for candidate in range(sites):
            charge = entry_price[candidate] * entry_cost[candidate]
            bound += charge
            gain[candidate], price[candidate] = 0.0, limits.cost[candidate] + charge
        for customer in range(customers):
            level, entry, end = multiplier[customer], start[customer], start[customer + 1]
            bound += level
            while entry < end and level < scale[customer]:
                at = np.uint32(entry)  # unsigned, so that numba need not check for an index from the end
                there = np.uint32(site[at])
                gaining[at] = ours[at] > level
                gain[there] += max(0.0, ours[at] - level)
                level += entry_price[there] * theirs[at]
                entry += 1
            ends[customer] = entry
        bound += ROUNDING * (bound + revenue)
        if len(point) == 0:
            bound += choose_sites(limits, status, price, dual, revenue, step)
        for candidate in range(len(point)):
            taken[candidate], gain[candidate] = point[candidate], gain[candidate] - price[candidate]
            bound += gain[candidate] * point[candidate]
        for candidate in range(sites if bound < best else 0):
            reduced[candidate] = gain[candidate]
        best, pace, stalled = paced(bound, best, pace, stalled, 3 + steps // 50)
        if best <= target or pace < 0.005 or step == steps - 1 or halted(flag):
            break
        for candidate in range(sites):
            entry_slope[candidate] = entry_cost[candidate] * (1 - taken[candidate])
        for customer in range(customers):
            served = 0.0
            for entry in range(ends[customer] - 1, start[customer] - 1, -1):
                at = np.uint32(entry)
                there = np.uint32(site[at])
                entry_slope[there] -= served * theirs[at]
                served += taken[there] * gaining[at]
            slope[customer] = 1 - served
        fall = pace * (bound - target + _OVERSHOOT * revenue)
        if not descend(multiplier, slope, direction, lower, upper, weight, _DEFLECTION, fall):
            break
    return best


@kernel
def _explore(
    rows: Deterrence,
    limits: Limits,
    narrowed: Deterrence,
    dual: Dual,
    stack: Stack,
    top: int,
    cutoff: float,
    nodes: int,
    plans: Bools,
    flag: Ints,
) -> tuple[int, int, int]:
    """Returns the new top of the stack, the nodes visited, and how many `plans` it could not rule out."""
    no_point, visited, found = np.empty(0), 0, 0
    wide_gap, descending = _WIDE_GAP * rows.scale.sum(), True
    while visited < nodes and found < len(plans) and not halted(flag):
        top = next_node(stack, top, limits.rows, cutoff)
        if top < 0:
            break
        here = stack.status[top]
        visited += 1
        _narrow(rows, here, narrowed)
        # Closing one more site rarely closes a wide gap, so such a node gets few steps.
        steps = _STEPS if descending or stack.bound[top] < cutoff + wide_gap else _FEW_STEPS
        bound = deterrence_bound(narrowed, limits, here, no_point, dual, cutoff, steps, flag)
        stack.bound[top], descending = min(stack.bound[top], bound), False
        if bound > cutoff:
            fix_by_reduced_cost(here, dual.reduced, bound - cutoff)
            undecided = nearest_to(_BRANCH_AT_USAGE, dual.usage, here)
            if undecided >= 0:
                top, descending = branch(stack, top, undecided), True
                continue
            for site in range(len(here)):
                plans[found, site] = here[site] == OPEN
            found += satisfies(limits.rows, plans[found])
        top -= 1
    return top, visited, found
