"""A market reduced to who beats whom for each customer."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, widened
from solvers.instance import Instance
from solvers.models.nearest.rule import NearestParameters

Indices = NDArray[np.int32]

NOWHERE = 1 << 30
"""The place of a site that is of no use to a customer."""
_PAIRS_AT_ONCE = 1 << 20


class Contest(NamedTuple):
    """Customers with the same choices are merged, and those without demand left out.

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
    leader_place: Indices
    """Sites by customers: the position in `leader_order`, or `NOWHERE`."""
    follower_order: Indices
    follower_count: Indices
    beaten_by: Indices
    """Beside `follower_order`: how many of `leader_order`, from its start, beat that site."""


def build_contest(instance: Instance, parameters: NearestParameters) -> Contest:
    customers = np.flatnonzero(instance.demand > 0)
    in_reach = instance.in_reach(parameters.radius)
    rival_may = instance.follower_may & (instance.follower_cost <= widened(parameters.follower_budget))
    blocks = [
        _rank(instance, np.where(in_reach[rows], instance.distance[rows], np.inf), rival_may, parameters.ties)
        for rows in np.array_split(customers, 1 + len(customers) * instance.site_count // _PAIRS_AT_ONCE)
    ]
    ranking = _Ranking(*(np.concatenate(parts) for parts in zip(*blocks, strict=True)))
    group_of: dict[bytes, int] = {}
    groups = np.array(
        [group_of.setdefault(row.tobytes(), len(group_of)) for row in ranking.choices], np.int64
    )
    first = np.unique(groups, return_index=True)[1]
    leader_order, leader_count = ranking.leader_order[first], ranking.leader_count[first]
    places = np.arange(leader_order.shape[1], dtype=np.int32)
    leader_place = np.full((instance.site_count, len(first)), NOWHERE, dtype=np.int32)
    np.put_along_axis(
        leader_place,
        leader_order.T,
        np.where(places[:, None] < leader_count, places[:, None], NOWHERE),
        axis=0,
    )
    return Contest(
        demand=np.bincount(groups, instance.demand[customers]).astype(np.float64),
        held=ranking.held[first],
        rival_held=ranking.rival_held[first],
        leader_order=leader_order,
        leader_count=leader_count,
        leader_place=leader_place,
        follower_order=ranking.follower_order[first],
        follower_count=ranking.follower_count[first],
        beaten_by=ranking.beaten_by[first],
    )


class _Ranking(NamedTuple):
    held: Bools
    rival_held: Bools
    leader_order: Indices
    leader_count: Indices
    follower_order: Indices
    follower_count: Indices
    beaten_by: Indices
    choices: Indices
    """Equal rows mean customers that every pair of plans treats alike."""


def _rank(instance: Instance, distance: Floats, rival_may: Bools, ties: str) -> _Ranking:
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
    return _Ranking(
        held=held,
        rival_held=rival_held,
        leader_order=ranked_sites[is_ours].reshape(ours.shape),
        leader_count=np.isfinite(ours).sum(axis=1, dtype=np.int32),
        follower_order=ranked_sites[~is_ours].reshape(theirs.shape),
        follower_count=np.isfinite(theirs).sum(axis=1, dtype=np.int32),
        beaten_by=ours_before[~is_ours].reshape(theirs.shape),
        choices=np.column_stack([opponents_before, held, rival_held]),
    )
