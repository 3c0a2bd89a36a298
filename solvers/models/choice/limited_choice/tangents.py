"""Lifted tangent cuts, which serve any choice limit in closed form.

For any threshold, the odds considered are at most  limit · threshold + Σ max(0, odds − threshold).
A site whose excess is below the customer's level is priced along the tangent of the share at that
level. A larger one is priced at the share that it wins alone, which the tangent would overstate.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit.kernels import kernel
from solvers.models.choice.limited_choice.problem import FREE, OPEN, Preferences, States, share

_THRESHOLD_STEP, _LEVEL_INERTIA = 0.1, 0.6
_LOWEST_LEVEL = 1e-4
"""As a fraction of the best site's odds, or of 1. Lower levels would take too long to climb back."""


class Tangents(NamedTuple):
    customers: Ints
    threshold: Floats
    level: Floats


@kernel
def fill_threshold(preferences: Preferences, customer: int, point: Floats) -> float:
    """The odds at which the point, summed down the list, reaches the choice limit; 0 if it never does."""
    first, end = preferences.start[customer], preferences.start[customer + 1]
    room = preferences.limit[customer] - 1e-9
    if room + 0.5 < end - first:
        for entry in range(first, end):
            room -= point[preferences.site[entry]]
            if room <= 0:
                return preferences.odds[entry]
    return 0.0


@kernel
def tightest_tangents(preferences: Preferences, customers: Ints, states: States, point: Floats) -> Tangents:
    """At a whole point their cuts are exact."""
    _, _, start, site, odds = preferences
    tangents = Tangents(customers, np.zeros(len(customers)), np.zeros(len(customers)))
    for row, customer in enumerate(customers):
        threshold = fill_threshold(preferences, customer, point)
        end, larger = start[customer], 0.0
        while end < start[customer + 1] and odds[end] > threshold:
            larger += point[site[end]] * (states[site[end]] == FREE)
            end += 1
        # The smaller sites' odds are spread evenly over the chance that no larger site is open.
        smaller, level = 0.0, 0.0
        for entry in range(end - 1, start[customer] - 1, -1):
            if states[site[entry]] == FREE and point[site[entry]] > 0:
                excess = odds[entry] - threshold
                smaller += excess * point[site[entry]]
                larger -= point[site[entry]]
                if larger + smaller / excess < 1.0 - 1e-9:
                    break
                level = smaller / max(1.0 - larger, 1e-9)
        tangents.threshold[row], tangents.level[row] = threshold, level
    return tangents


@kernel
def adjust_tangents(preferences: Preferences, tangents: Tangents, states: States, point: Floats) -> None:
    """A short step towards the tightest tangents. Jumping there would make the point swing."""
    _, _, start, site, odds = preferences
    for row, customer in enumerate(tangents.customers):
        threshold = tangents.threshold[row]
        threshold += _THRESHOLD_STEP * (fill_threshold(preferences, customer, point) - threshold)
        level = max(tangents.level[row], _LOWEST_LEVEL * min(1.0, odds[start[customer]]))
        per_level, filled, spread = 1.0 / level, 0.0, 1.0
        for entry in range(start[customer], start[customer + 1]):
            if odds[entry] <= threshold:
                break
            if states[site[entry]] == FREE:
                part = min(1.0, (odds[entry] - threshold) * per_level)
                filled += part * point[site[entry]]
                spread += part
        step = (filled - 1.0) / (filled + _LEVEL_INERTIA * spread)
        tangents.threshold[row], tangents.level[row] = threshold, level * np.exp(step)


@kernel
def add_tangent_cuts(
    preferences: Preferences,
    tangents: Tangents,
    states: States,
    cluster: Ints,
    constants: Floats,
    coefficients: Floats,
) -> None:
    """Adds each customer's cut to its cluster's. Only the coefficients of free sites mean anything."""
    weight, limit, start, site, odds = preferences
    for row, customer in enumerate(tangents.customers):
        threshold, level = tangents.threshold[row], tangents.level[row]
        end, base = start[customer], limit[customer] * threshold
        while end < start[customer + 1] and odds[end] > threshold:
            base += (odds[end] - threshold) * (states[site[end]] == OPEN)
            end += 1
        slope = 1.0 / (1.0 + base + level) ** 2
        intercept = share(base + level) - slope * level
        worth, into = weight[customer], cluster[customer]
        constants[into] += worth * intercept
        for entry in range(start[customer], end):
            excess = odds[entry] - threshold
            price = slope * excess if excess <= level else share(base + excess) - intercept
            coefficients[into, site[entry]] += worth * price
