"""A market as arrays."""

from dataclasses import dataclass, field, replace

import numpy as np

from solvers.algorithms.rows import Rows, rows_of
from solvers.arrays import Bools, Floats, widened


@dataclass(frozen=True, eq=False)
class Instance:
    """Rows follow the customer and site tables; an excluded site is false in every mask.

    Pair arrays are customers by sites. NaN in an optional array means "not given here".
    Instances are shared between solves, so nothing may write to these arrays.
    """

    demand: Floats
    distance: Floats
    """Infinite where unreachable. The radius is not applied: see `in_reach`."""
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

    @property
    def customer_count(self) -> int:
        return len(self.demand)

    @property
    def site_count(self) -> int:
        return len(self.cost)

    def in_reach(self, radius: float | None) -> Bools:
        """The pairs that can trade: within the customer's own radius, else within `radius`."""
        limit = np.where(np.isnan(self.radius), np.inf if radius is None else radius, self.radius)
        return np.isfinite(self.distance) & (self.distance <= widened(limit)[:, None])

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
