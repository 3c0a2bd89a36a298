"""A market reduced to each customer's order of sites, which is all that the nearest-site rule asks."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, Ints, Sites, widened
from solvers.instance import Instance, Pairs
from solvers.models.nearest.rule import NearestParameters

Indices = NDArray[np.int32]

NOWHERE = 1 << 30
"""The place of a site that is of no use to a customer."""
SAFE = NOWHERE + 1
"""A customer's *depth* against a reply is how many of its first leader sites beat the reply: its defenders.

A plan keeps it if its nearest place is under that depth. With this depth, every plan does.
"""
PAIRS_AT_ONCE = 1 << 18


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
    rival_may = instance.follower_may & (instance.follower_cost <= widened(parameters.follower_budget))
    present = instance.leader_may | rival_may | instance.leader_open | instance.follower_open
    pairs = instance.pairs(instance.reach(parameters.radius), present)
    group_of: dict[bytes, int] = {}
    blocks, members, groups = [], [], []
    for rows, (choices, matters, *lists) in _ranked_blocks(
        instance, pairs, customers, rival_may, parameters.ties
    ):
        firsts = []
        for row in np.flatnonzero(matters).tolist():
            known = len(group_of)
            groups.append(group_of.setdefault(choices[row][choices[row] >= 0].tobytes(), known))
            firsts += [row] * (groups[-1] == known)
        members.append(rows[matters])
        blocks.append([each[firsts] for each in lists])
    del pairs, group_of
    held, rival_held, order, count, rival_order, rival_count, beaten_by = map(
        np.concatenate, zip(*blocks, strict=True)
    )
    demand = np.bincount(np.array(groups, np.int64), instance.demand[np.concatenate(members)]).astype(
        np.float64
    )
    width, rival_width = count.max(initial=0), rival_count.max(initial=0)
    order, rival_order, beaten_by = map(
        np.ascontiguousarray, (order[:, :width], rival_order[:, :rival_width], beaten_by[:, :rival_width])
    )
    place = np.full((instance.site_count, len(demand)), NOWHERE, dtype=np.int32)
    for rank in range(width):
        listing = np.flatnonzero(count > rank)
        place[order[listing, rank], listing] = rank
    return Preferences(demand, held, rival_held, order, count, rival_order, rival_count, beaten_by, place)


def _ranked_blocks(
    instance: Instance, pairs: Pairs, customers: Ints, rival_may: Bools, ties: str
) -> Iterator[tuple[Ints, tuple[NDArray, ...]]]:
    """In order. Two blocks are ranked at once, if there are several."""

    def ranked(rows: Ints) -> tuple[Ints, tuple[NDArray, ...]]:
        return rows, _rank(instance, Pairs(pairs.site[rows], pairs.distance[rows]), rival_may, ties)

    blocks = np.array_split(customers, 1 + len(customers) * pairs.site.shape[1] // PAIRS_AT_ONCE)
    with ThreadPoolExecutor(2) as threads:
        yield from (threads.map if len(blocks) > 1 else map)(ranked, blocks)


def _rank(instance: Instance, pairs: Pairs, rival_may: Bools, ties: str) -> tuple[NDArray, ...]:
    """Per customer: numbers that, but for -1, are equal for those alike; whether it matters; its lists."""
    # The leader wins where its key is strictly lower; this is the equality rule, with no rounding to levels.
    site, distance = pairs
    if ties == "leader":
        our_key, their_key = distance, np.nextafter(widened(distance), np.inf)
    else:
        our_key, their_key = widened(distance), distance
    our_open = our_key.min(axis=1, where=instance.leader_open[site], initial=np.inf)[:, None]
    their_open = their_key.min(axis=1, where=instance.follower_open[site], initial=np.inf)[:, None]
    held = (our_open < their_open)[:, 0]
    rival_held = ~held & np.isfinite(their_open[:, 0])
    ours = np.where(instance.leader_may[site] & (our_key < np.minimum(our_open, their_open)), our_key, np.inf)
    theirs = np.where(rival_may[site] & (their_key <= our_open) & (their_key < their_open), their_key, np.inf)

    keys, sites = np.hstack([theirs, ours]), np.hstack([site, site])
    order = np.argsort(keys, axis=1, kind="stable")
    is_ours = order >= site.shape[1]
    ours_before = np.cumsum(is_ours, axis=1, dtype=np.int32)
    opponents_before = np.empty(keys.shape, np.int64)
    np.put_along_axis(
        opponents_before,
        order,
        np.where(is_ours, np.arange(1, keys.shape[1] + 1) - ours_before, ours_before),
        1,
    )
    choices = np.where(np.isinf(keys), -1, sites + instance.site_count * opponents_before)
    ranked_sites = np.take_along_axis(sites, order, axis=1).astype(np.int32)
    leader_count = np.isfinite(ours).sum(axis=1, dtype=np.int32)
    follower_count = np.isfinite(theirs).sum(axis=1, dtype=np.int32)
    return (
        np.column_stack([choices, follower_count, held, rival_held]),
        held | (leader_count > 0) | (~rival_held & (follower_count > 0)),
        held,
        rival_held,
        ranked_sites[is_ours].reshape(ours.shape),
        leader_count,
        ranked_sites[~is_ours].reshape(theirs.shape),
        follower_count,
        ours_before[~is_ours].reshape(theirs.shape),
    )
