"""How customers rank the sites and what they pay there, as arrays for the kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.facility_location.lagrangian import Limits, limits_of
from solvers.algorithms.facility_location.problem import list_starts
from solvers.algorithms.rows import rows_of
from solvers.arrays import EQUAL_WITHIN, Bools, Floats, Ints, smallest_positive, widened
from solvers.instance import Instance, Pairs


class Rankings(NamedTuple):
    """Customer j's sites are entries start[j]:start[j + 1], favourite first, down to one already open."""

    start: Ints
    site: NDArray[np.int32]
    revenue: Floats
    scale: Floats
    """The most that each customer pays anywhere."""
    leader_open: Bools
    follower_open: Bools
    follower_may: Bools
    follower: Limits
    optimistic: bool
    tie: float
    """No two profits of the follower that count as equal are further apart."""
    slack: float
    """A gain that a search for the reply may pass over: far less than any customer or cost."""


def revenues(instance: Instance, pairs: Pairs, margin: float, travel_cost: float) -> Floats:
    """Beside the pairs; meaningless where one is out of reach."""
    distance = np.where(np.isfinite(pairs.distance), pairs.distance, 0.0)
    earned = instance.demand[:, None] * np.maximum(0.0, margin - travel_cost * distance)
    if instance.revenue is None:
        return earned
    return np.where(np.isnan(given := pairs.of(instance.revenue)), earned, given)


def preference_order(instance: Instance, pairs: Pairs, usable: Bools) -> Ints:
    """Each customer's pairs, favourite first: by rank where given, then distance, then table order."""
    distance = np.where(usable, pairs.distance, np.inf)
    order = np.argsort(distance, axis=1, kind="stable")
    distance = np.take_along_axis(distance, order, axis=1)
    farther = distance[:, 1:] > widened(distance[:, :-1])
    uneven = np.flatnonzero(
        (~farther & (order[:, 1:] < order[:, :-1]) & np.isfinite(distance[:, 1:])).any(axis=1)
    )
    tiers = np.pad(np.cumsum(farther[uneven], axis=1), ((0, 0), (1, 0)))
    if len(uneven):
        order[uneven] = np.take_along_axis(order[uneven], np.lexsort((order[uneven], tiers)), axis=1)
    if instance.rank is None:
        return order
    rank = np.take_along_axis(np.where(usable, pairs.of(instance.rank), np.nan), order, axis=1)
    return np.take_along_axis(order, np.argsort(rank, axis=1, kind="stable"), axis=1)


def rank_sites(
    instance: Instance, pairs: Pairs, revenue: Floats, follower_budget: float | None, optimistic: bool
) -> Rankings:
    """Customers who pay nothing anywhere are left out."""
    budget = np.inf if follower_budget is None else float(follower_budget)
    follower_may = instance.follower_may & (instance.follower_cost <= widened(budget))
    trading = instance.leader_open | instance.follower_open
    usable = np.isfinite(pairs.distance) & (instance.leader_may | follower_may | trading)[pairs.site]
    order = preference_order(instance, pairs, usable)
    listed, site = np.take_along_axis(usable, order, axis=1), np.take_along_axis(pairs.site, order, axis=1)
    listed[:, 1:] &= ~np.logical_or.accumulate(trading[site], axis=1)[:, :-1]
    revenue = np.take_along_axis(revenue, order, axis=1)
    scale = revenue.max(axis=1, where=listed, initial=0.0)
    listed[scale == 0] = False
    cost, paid = np.where(follower_may, instance.follower_cost, 0.0), np.flatnonzero(follower_may)
    rows = rows_of([] if follower_budget is None else [(paid, cost[paid], budget)])
    return Rankings(
        start=list_starts(listed[scale > 0]),
        site=site[listed].astype(np.int32),
        revenue=revenue[listed],
        scale=scale[scale > 0],
        leader_open=instance.leader_open.copy(),
        follower_open=instance.follower_open.copy(),
        follower_may=follower_may,
        follower=limits_of(cost, budget, rows),
        optimistic=optimistic,
        tie=4 * EQUAL_WITHIN * float(scale.sum()),
        slack=min(1e-11 * float(scale.sum()), 1e-6 * smallest_positive(np.append(scale, cost))),
    )
