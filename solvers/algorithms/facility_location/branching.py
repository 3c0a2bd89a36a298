"""The parts of a Lagrangian branch and bound over sites that do not depend on its objective."""

import numpy as np

from solvers.algorithms.facility_location.problem import CLOSED, FREE, OPEN, Statuses, fits
from solvers.arrays import Bools, Floats
from solvers.jit.kernels import kernel


@kernel
def budget_left(status: Statuses, weight: Floats, budget: float) -> float:
    """Closes the free sites that no longer fit. Negative if the open ones do not fit either."""
    spent = 0.0
    for site in range(len(status)):
        if status[site] == OPEN:
            spent += weight[site]
    for site in range(len(status)):
        if status[site] == FREE and not fits(spent + weight[site], budget):
            status[site] = CLOSED
    return max(0.0, budget - spent) if fits(spent, budget) else -1.0


@kernel
def fill_budget(gain: Floats, weight: Floats, status: Statuses, room: float, taken: Floats) -> float:
    """The most that sites can gain if one may be taken in part. Turns `gain` into reduced gains."""
    total, wanted = 0.0, 0.0
    for site in range(len(gain)):
        takes = status[site] == OPEN or (status[site] == FREE and gain[site] > 0)
        taken[site] = takes
        total += gain[site] * takes
        wanted += weight[site] * (takes and status[site] == FREE)
    if wanted <= room:
        return total
    pending, count = np.empty(len(gain), np.int64), 0
    for site in range(len(gain)):
        if status[site] == FREE and taken[site] > 0 and weight[site] > 0:
            total -= gain[site]
            taken[site] = 0.0
            pending[count] = site
            count += 1
    rate = 0.0
    while count > 0 and room >= 0:
        place, rate = 0, 0.0
        for other in range(count):
            if gain[pending[other]] > rate * weight[pending[other]]:
                place, rate = other, gain[pending[other]] / weight[pending[other]]
        site = pending[place]
        taken[site] = min(1.0, room / weight[site])
        total += taken[site] * gain[site]
        room -= weight[site]
        count -= 1
        pending[place] = pending[count]
    for site in range(len(gain)):
        gain[site] -= rate * weight[site]
    return total


@kernel
def fix_by_reduced_gain(status: Statuses, reduced: Floats, margin: float) -> int:
    """Fixes each site whose other choice would lower the bound by `margin`. Returns how many."""
    fixed = 0
    for site in range(len(status)):
        if status[site] == FREE and abs(reduced[site]) >= margin:
            status[site] = OPEN if reduced[site] > 0 else CLOSED
            fixed += 1
    return fixed


@kernel
def nearest_to(target: float, usage: Floats, status: Statuses) -> int:
    """The free site whose usage is nearest the target; -1 if none is free."""
    best = -1
    for site in range(len(status)):
        if status[site] == FREE and (best < 0 or abs(usage[site] - target) < abs(usage[best] - target)):
            best = site
    return best


@kernel
def split(stack: Statuses, bounds: Floats, top: int, site: int, bound: float) -> None:
    """Turns node `top` into its child without the site, under its child with it."""
    for other in range(stack.shape[1]):
        stack[top + 1, other] = stack[top, other]
    stack[top, site], stack[top + 1, site] = CLOSED, OPEN
    bounds[top] = bounds[top + 1] = bound


@kernel
def round_usage(usage: Floats, status: Statuses, weight: Floats, budget: float, chosen: Bools) -> None:
    """The open sites, and as many as fit of the free ones that are mostly used."""
    spent = 0.0
    for site in range(len(status)):
        chosen[site] = status[site] == OPEN
        spent += weight[site] * chosen[site]
    for site in range(len(status)):
        if status[site] == FREE and usage[site] > 0.5 and fits(spent + weight[site], budget):
            chosen[site] = True
            spent += weight[site]
