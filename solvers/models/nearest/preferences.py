"""A market reduced to each customer's order of sites, which is all that the nearest-site rule asks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, Sites, widened
from solvers.instance import Instance
from solvers.models.nearest.rule import NearestParameters

Indices = NDArray[np.int32]

NOWHERE = 1 << 30
"""The place of a site that is of no use to a customer."""
SAFE = NOWHERE + 1
"""A customer's *depth* against a reply is how many of its first leader sites beat the reply: its defenders.

A plan keeps it if its nearest place is under that depth. With this depth, every plan does.
"""
PAIRS_AT_ONCE = 1 << 20


class Preferences(NamedTuple):
    """Customers with the same choices are merged, and those that no new site matters to are left out.

    Sites keep their rows. A customer's lists hold only the candidates that can change its firm:
    those in reach that no site already open makes pointless.
    """

    demand: Floats
    held: Bools
    """Customers that are the leader's if nobody opens anything."""
    rival_held: Bools
    leader_order: Indices
    """Per customer, the leader's candidates from the nearest on; the first `leader_count` are real."""
    leader_count: Indices
    follower_order: Indices
    follower_count: Indices
    beaten_by: Indices
    """Beside `follower_order`: how many of `leader_order`, from its start, beat that site."""
    leader_place: Indices
    """Sites by customers: the position in `leader_order`, or `NOWHERE`."""

    def nearest(self, plan: Sites) -> Indices:
        """Per customer, the best place of any site of the plan."""
        return self.leader_place[list(plan)].min(axis=0, initial=NOWHERE)


def preferences_of(instance: Instance, parameters: NearestParameters) -> Preferences:
    """Ranks the sites for a block of customers at a time, which limits the memory that sorting takes."""
    customers = np.flatnonzero(instance.demand > 0)
    in_reach = instance.in_reach(parameters.radius)
    rival_may = instance.follower_may & (instance.follower_cost <= widened(parameters.follower_budget))
    blocks = [
        _rank(instance, np.where(in_reach[rows], instance.distance[rows], np.inf), rival_may, parameters.ties)
        for rows in np.array_split(customers, 1 + len(customers) * instance.site_count // PAIRS_AT_ONCE)
    ]
    choices, matters, *lists = (np.concatenate(parts) for parts in zip(*blocks, strict=True))
    rows = np.flatnonzero(matters)
    group_of: dict[bytes, int] = {}
    groups = np.array([group_of.setdefault(choices[row].tobytes(), len(group_of)) for row in rows], np.int64)
    first = rows[np.unique(groups, return_index=True)[1]]
    demand = np.bincount(groups, instance.demand[customers[rows]]).astype(np.float64)
    place = np.full((instance.site_count, len(first)), NOWHERE, dtype=np.int32)
    merged = Preferences._make([demand, *(part[first] for part in lists), place])
    places = np.arange(merged.leader_order.shape[1], dtype=np.int32)[:, None]
    np.put_along_axis(
        place, merged.leader_order.T, np.where(places < merged.leader_count, places, NOWHERE), 0
    )
    return merged


def _rank(instance: Instance, distance: Floats, rival_may: Bools, ties: str) -> tuple[NDArray, ...]:
    """Per customer: a row that is equal for those alike, whether it matters, and `held` to `beaten_by`."""
    # The leader wins where its key is strictly lower; this is the equality rule, with no rounding to levels.
    if ties == "leader":
        our_key, their_key = distance, np.nextafter(widened(distance), np.inf)
    else:
        our_key, their_key = widened(distance), distance
    our_open = our_key[:, instance.leader_open].min(axis=1, initial=np.inf)
    their_open = their_key[:, instance.follower_open].min(axis=1, initial=np.inf)
    held = our_open < their_open
    rival_held = ~held & np.isfinite(their_open)

    our_sites, their_sites = np.flatnonzero(instance.leader_may), np.flatnonzero(rival_may)
    ours, theirs = our_key[:, our_sites], their_key[:, their_sites]
    ours[ours >= np.minimum(our_open, their_open)[:, None]] = np.inf
    theirs[(theirs > our_open[:, None]) | (theirs >= their_open[:, None])] = np.inf

    keys = np.hstack([theirs, ours])
    order = np.argsort(keys, axis=1, kind="stable")
    is_ours = order >= len(their_sites)
    ours_before = np.cumsum(is_ours, axis=1, dtype=np.int32)
    theirs_before = np.cumsum(~is_ours, axis=1, dtype=np.int32)
    opponents_before = np.empty_like(ours_before)
    np.put_along_axis(opponents_before, order, np.where(is_ours, theirs_before, ours_before), axis=1)
    opponents_before[np.isinf(keys)] = NOWHERE
    ranked_sites = np.concatenate([their_sites, our_sites]).astype(np.int32)[order]
    leader_count = np.isfinite(ours).sum(axis=1, dtype=np.int32)
    follower_count = np.isfinite(theirs).sum(axis=1, dtype=np.int32)
    return (
        np.column_stack([opponents_before, held, rival_held]),
        held | (leader_count > 0) | (~rival_held & (follower_count > 0)),
        held,
        rival_held,
        ranked_sites[is_ours].reshape(ours.shape),
        leader_count,
        ranked_sites[~is_ours].reshape(theirs.shape),
        follower_count,
        ours_before[~is_ours].reshape(theirs.shape),
    )
