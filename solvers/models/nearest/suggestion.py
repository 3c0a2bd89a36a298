"""Starting parameters that suit a market's scale."""

import math
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.instance import Instance

_MOST_SITES_A_FIRM = 3
_MOST_SAMPLED_CUSTOMERS = 2000
_MOST_SITES_IN_REACH = 50


def suggest_parameters(instance: Instance) -> dict[str, Any]:
    """Budgets for a few sites a firm, and a radius at which the firms meet but cannot serve everyone."""
    free = instance.leader_may & ~instance.required
    committed = float(instance.cost[instance.required].sum())
    return {
        "leader_budget": _rounded_up(committed + _budget_for_a_few(instance.cost[free])),
        "follower_budget": _rounded_up(_budget_for_a_few(instance.follower_cost[instance.follower_may])),
        "radius": _radius(instance),
    }


def _budget_for_a_few(costs: Floats) -> float:
    priced = costs[costs > 0]
    if not len(priced):
        return 0.0
    count = min(_MOST_SITES_A_FIRM, max(1, len(priced) // 3))
    return count * float(np.quantile(priced, 0.25, method="lower"))


def _radius(instance: Instance) -> float | None:
    """Up to a sixth of all pairs are in reach, and most customers have some site in reach."""
    present = instance.leader_may | instance.follower_may | instance.leader_open | instance.follower_open
    stride = 1 + instance.customer_count // _MOST_SAMPLED_CUSTOMERS
    distance = instance.distance[::stride, present]
    usable = np.isfinite(distance) & (distance > 0)
    if not usable.any():
        return None
    nearest, share = distance.min(axis=1), min(1 / 6, _MOST_SITES_IN_REACH / present.sum())
    radius = max(np.quantile(distance[usable], share), np.quantile(nearest[np.isfinite(nearest)], 0.8))
    return _rounded_up(float(radius))


def _rounded_up(number: float) -> float:
    """To two significant digits."""
    if number <= 0:
        return 0.0
    exponent = math.floor(math.log10(number)) - 1
    return float(f"{math.ceil(number / 10.0**exponent - 1e-9)}e{exponent}")
