"""A market as arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from solvers.algorithms.rows import Rows, rows_of
from solvers.arrays import Bools, Floats, Ints, widened


class Pairs(NamedTuple):
    """A row a customer, with its sites in reach in table order. Other entries have an infinite distance."""

    site: Ints
    distance: Floats

    def of(self, matrix: Floats) -> Floats:
        """These entries of a customers-by-sites array."""
        return np.take_along_axis(matrix, self.site, axis=1)

    def first_least(self, keys: Floats) -> tuple[Ints, Floats]:
        """Per customer: the first site with the least key, or -1 if none is finite, and that key."""
        if not keys.shape[1]:
            return np.full(len(keys), -1), np.full(len(keys), np.inf)
        at = np.arange(len(keys)), keys.argmin(axis=1)
        return np.where(np.isfinite(keys[at]), self.site[at], -1), keys[at]


@dataclass(frozen=True, eq=False)
class Instance:
    """Rows follow the customer and site tables; an excluded site is false in every mask.

    Pair arrays are customers by sites. NaN in an optional array means "not given here".
    Instances are shared between solves, so nothing may write to these arrays.
    """

    demand: Floats
    distance: Floats
    """Infinite where unreachable. The radius is not applied: see `pairs`."""
    radius: Floats
    choice_limit: Floats
    outside_utility: Floats
    customer_xy: Floats | None
    """Roughly planar positions, good for clustering and nothing else."""

    leader_may: Bools
    """Sites that may be in the leader's plan, the required ones among them."""
    follower_may: Bools
    """Sites that may be in the follower's reply, unless the leader took them."""
    leader_open: Bools
    follower_open: Bools
    required: Bools
    pinned: Bools
    """Sites that the user wants in the plan; `with_pins` folds these and `banned` into the masks above."""
    banned: Bools
    cost: Floats
    follower_cost: Floats
    attractiveness: Floats

    revenue: Floats | None = None
    rank: Floats | None = None
    utility: Floats | None = None

    closable: Bools | None = None
    """Stores that a plan may close. They are in `leader_may`, not `leader_open`: a plan lists those kept."""
    rules: Rows = field(default_factory=rows_of)
    """Limits on the leader's plan beside the budget."""
    find_pairs: Callable[[Floats, Ints], Pairs] | None = None
    """Where the distances are too many to store. `distance` then gives only a few columns at a time."""

    @property
    def customer_count(self) -> int:
        return len(self.demand)

    @property
    def site_count(self) -> int:
        return len(self.cost)

    def reach(self, radius: float | None) -> Floats:
        """How far each customer travels: its own radius, else `radius`."""
        return np.where(np.isnan(self.radius), np.inf if radius is None else radius, self.radius)

    def in_reach(self, radius: float | None) -> Bools:
        """Customers by sites: the pairs that can trade."""
        return np.isfinite(self.distance) & (self.distance <= widened(self.reach(radius))[:, None])

    def pairs(self, reach: Floats, among: Bools) -> Pairs:
        """The pairs with these sites that can trade. Stored distances give a column for each site."""
        sites = np.flatnonzero(among)
        if self.find_pairs:
            return self.find_pairs(widened(reach), sites)
        distance = np.take(self.distance, sites, axis=1)
        distance[distance > widened(reach)[:, None]] = np.inf
        return Pairs(np.broadcast_to(sites, distance.shape), distance)

    def without_closures(self) -> "Instance":
        """Closable stores are simply open."""
        if self.closable is None:
            return self
        return replace(
            self,
            leader_may=self.leader_may & ~self.closable,
            follower_may=self.follower_may & ~self.closable,
            leader_open=self.leader_open | self.closable,
            closable=None,
        )

    def with_pins(self) -> "Instance":
        """Pinned sites become required, and banned ones are no longer the leader's to open."""
        return replace(
            self,
            leader_may=self.leader_may & ~self.banned,
            required=self.required | (self.pinned & self.leader_may),
        )
