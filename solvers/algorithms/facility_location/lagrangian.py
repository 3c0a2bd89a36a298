"""The half of a Lagrangian bound that concerns sites: their limits, and the multipliers' bookkeeping.

The caller prices the customers' constraints, which leaves a linear gain for each site. Each row A·x ≤ b
of the limits is priced here: adding λ · (b − A·x), with λ ≥ 0, lowers no feasible choice's value. What is
left is a knapsack, whose linear relaxation is a bound whatever the multipliers are.
"""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.knapsack import knapsack_at_node
from solvers.algorithms.rows import FREE, OPEN, Rows, Statuses, satisfies
from solvers.arrays import Bools, Floats, widened
from solvers.jit.kernels import inner_kernel, kernel
from solvers.tolerances import ROUNDING


class Limits(NamedTuple):
    """The choices that obey `rows`. The first two fields repeat the budget's row, for the knapsack."""

    cost: Floats
    budget: float
    """With its tolerance in it already; infinite if there is none."""
    rows: Rows


def limits_of(cost: Floats, budget: float, rows: Rows) -> Limits:
    """`rows` must hold the budget's row. Whole costs cannot use a budget's fraction or tolerance."""
    most = widened(budget)
    return Limits(cost, float(np.floor(most) if (cost == np.floor(cost)).all() else most), rows)


class Dual(NamedTuple):
    """Multipliers, which nodes hand on to each other: the caller's own, then one for each row.

    The first six arrays are the arguments of `descend`. The others go by site.
    """

    multiplier: Floats
    slope: Floats
    direction: Floats
    lower: Floats
    upper: Floats
    scale: Floats
    gain: Floats
    taken: Floats
    """The latest relaxation's solution."""
    usage: Floats
    """The average of the latest ones: nearly the linear program's solution."""
    reduced: Floats
    """Each site's reduced gain, under the multipliers that gave the lowest bound."""


@kernel
def new_dual(own: int, limits: Limits) -> Dual:
    """With so many multipliers for the caller. All are 0 and may take any value above."""
    a, b = np.zeros((6, own + len(limits.rows.upper))), np.zeros((4, len(limits.cost)))
    for row in range(a.shape[1]):
        a[4, row] = np.inf
    return Dual(a[0], a[1], a[2], a[3], a[4], a[5], b[0], b[1], b[2], b[3])


@kernel
def choose_sites(
    limits: Limits, status: Statuses, price: Floats, dual: Dual, scale: float, step: int
) -> float:
    """A bound on (dual.gain − price) · x at a node, widened by its rounding. Gains must not be negative.

    Leaves reduced gains in `dual.gain`, and fills in `taken`, `usage` and the rows' slopes. `scale` is that
    of all customers together, and `step` counts from 0 at each node.
    """
    cost, room, rows, gain, taken = limits.cost, limits.budget, limits.rows, dual.gain, dual.taken
    first, bound, size, opened = len(dual.multiplier) - len(rows.upper), 0.0, 0.0, 1.0
    for site in range(len(gain)):
        size += gain[site]
        gain[site] -= price[site]
        room -= cost[site] * (status[site] == OPEN)
    for row in range(len(rows.upper)):
        multiplier = dual.multiplier[first + row]
        if multiplier > 0:
            bound += multiplier * rows.upper[row]
            for entry in range(rows.start[row], rows.start[row + 1]):
                gain[rows.site[entry]] -= multiplier * rows.coefficient[entry]
                size += multiplier * abs(rows.coefficient[entry])
    gained, _ = knapsack_at_node(gain, cost, status, max(room, 0.0), taken)
    for site in range(len(gain)):
        dual.usage[site] += (taken[site] - dual.usage[site]) * max(0.05, 1 / (step + 1))
        opened += taken[site]
    for row in range(len(rows.upper)):
        slope, unit = rows.upper[row], 1e-100
        for entry in range(rows.start[row], rows.start[row + 1]):
            slope -= rows.coefficient[entry] * taken[rows.site[entry]]
            unit = max(unit, abs(rows.coefficient[entry]))
        # One site too many in a row then weighs about as much as half of one site's customers.
        dual.slope[first + row], dual.scale[first + row] = slope, scale / (2 * opened * unit**2)
    return bound + gained + ROUNDING * (size + abs(bound) + abs(gained))


@inner_kernel
def nearest_to(target: float, usage: Floats, status: Statuses) -> int:
    """The free site whose usage is nearest the target, to branch on; -1 if none is free."""
    best = -1
    for site in range(len(status)):
        if status[site] == FREE and (best < 0 or abs(usage[site] - target) < abs(usage[best] - target)):
            best = site
    return best


@kernel
def round_usage(usage: Floats, status: Statuses, limits: Limits, chosen: Bools) -> bool:
    """Chooses the open sites, and as many as fit of the mostly used. False if that breaks a row."""
    room = limits.budget
    for site in range(len(status)):
        chosen[site] = status[site] == OPEN
        room -= limits.cost[site] * chosen[site]
    for site in range(len(status)):
        if status[site] == FREE and usage[site] > 0.5 and limits.cost[site] <= room:
            chosen[site] = True
            room -= limits.cost[site]
    return satisfies(limits.rows, chosen)
