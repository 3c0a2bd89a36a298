"""Lifted tangent cuts (see `lifted_tangent`) over the customers' lists. They serve any choice limit."""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.rows import FREE, OPEN, Statuses
from solvers.arrays import Floats, Ints
from solvers.jit.kernels import kernel
from solvers.models.choice.lifted_tangent import NEGLIGIBLE, lifted, tangent, tightest_tangency
from solvers.models.choice.limited_choice.problem import Preferences

_THRESHOLD_STEP, _TANGENCY_INERTIA = 0.1, 0.6
_LOWEST_TANGENCY = 1e-4
"""As a fraction of the best site's odds, or of 1. Lower ones would take too long to climb back."""


class Tangents(NamedTuple):
    """For some customers, the two numbers that choose a cut. Any that are not negative give a valid one."""

    customers: Ints
    threshold: Floats
    tangency: Floats


@kernel
def fill_threshold(preferences: Preferences, customer: int, point: Floats) -> float:
    """The odds at which the point, summed down the list, reaches the choice limit; 0 if it never does."""
    first, end = preferences.start[customer], preferences.start[customer + 1]
    room = preferences.limit[customer] - NEGLIGIBLE
    if room + 0.5 < end - first:
        for entry in range(first, end):
            room -= point[preferences.site[entry]]
            if room <= 0:
                return preferences.odds[entry]
    return 0.0


@kernel
def tightest_tangents(preferences: Preferences, customers: Ints, status: Statuses, point: Floats) -> Tangents:
    """At a whole point their cuts are exact."""
    _, _, start, site, odds = preferences
    tangents = Tangents(customers, np.zeros(len(customers)), np.zeros(len(customers)))
    excess, extent = np.empty(len(point)), np.empty(len(point))
    for row, customer in enumerate(customers):
        threshold, count, mass = fill_threshold(preferences, customer, point), 0, 0.0
        for entry in range(start[customer], start[customer + 1]):
            if odds[entry] <= threshold:
                break
            if status[site[entry]] == FREE and point[site[entry]] > NEGLIGIBLE:
                excess[count], extent[count] = odds[entry] - threshold, point[site[entry]]
                count, mass = count + 1, mass + point[site[entry]]
        tangents.threshold[row] = threshold
        tangents.tangency[row] = tightest_tangency(excess, extent, count, mass)[0]
    return tangents


@kernel
def adjust_tangents(preferences: Preferences, tangents: Tangents, status: Statuses, point: Floats) -> None:
    """A short step towards the tightest tangents. Jumping there would make the point swing."""
    _, _, start, site, odds = preferences
    for row, customer in enumerate(tangents.customers):
        threshold = tangents.threshold[row]
        threshold += _THRESHOLD_STEP * (fill_threshold(preferences, customer, point) - threshold)
        tangency = max(tangents.tangency[row], _LOWEST_TANGENCY * min(1.0, odds[start[customer]]))
        per_tangency, filled, spread = 1.0 / tangency, 0.0, 1.0
        for entry in range(start[customer], start[customer + 1]):
            if odds[entry] <= threshold:
                break
            if status[site[entry]] == FREE:
                part = min(1.0, (odds[entry] - threshold) * per_tangency)
                filled += part * point[site[entry]]
                spread += part
        step = (filled - 1.0) / (filled + _TANGENCY_INERTIA * spread)
        tangents.threshold[row], tangents.tangency[row] = threshold, tangency * np.exp(step)


@kernel
def add_tangent_cuts(
    preferences: Preferences,
    tangents: Tangents,
    status: Statuses,
    group: Ints,
    constants: Floats,
    coefficients: Floats,
) -> None:
    """Adds each customer's cut to its group's. Only the coefficients of free sites mean anything."""
    weight, limit, start, site, odds = preferences
    for row, customer in enumerate(tangents.customers):
        threshold, tangency = tangents.threshold[row], tangents.tangency[row]
        end, base = start[customer], limit[customer] * threshold
        while end < start[customer + 1] and odds[end] > threshold:
            base += (odds[end] - threshold) * (status[site[end]] == OPEN)
            end += 1
        won, _, lost = tangent(1.0, base, tangency)
        total, stake, into = 1.0 + base + tangency, weight[customer] * lost, group[customer]
        constants[into] += weight[customer] * won
        for entry in range(start[customer], end):
            excess, slope = odds[entry] - threshold, stake * lost
            price = slope * excess if excess <= tangency else lifted(excess, tangency, total, stake, slope)
            coefficients[into, site[entry]] += price
