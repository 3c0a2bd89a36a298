"""The system as its attacker sees it. Sites are numbered by their place in the system."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.rows import rows_of
from solvers.arrays import Bools, Floats, Ints, Sites, as_sites
from solvers.feasible_set import FeasibleSet
from solvers.instance import Instance
from solvers.solution import Solution


class Losses(NamedTuple):
    """Small sets of sites, each with the extra travel that is paid when all of it is lost.

    Set 0 is empty. Every other is an earlier one, its parent, plus one site.
    """

    site: NDArray[np.int32]
    parent: NDArray[np.int32]
    extra_travel: Floats


class Network:
    """Only a customer's `attack` + 1 nearest sites matter, and only customers with demand."""

    def __init__(self, instance: Instance, system: Bools, fortify: int, attack: int) -> None:
        self.rows = np.flatnonzero(system)
        self.size = len(self.rows)
        self.attack = min(attack, self.size)
        self.feasible = any_few(~instance.banned[system], instance.pinned[system], min(fortify, self.size))
        self.customers = np.flatnonzero(instance.demand > 0)
        distance = instance.distance[np.ix_(self.customers, self.rows)]
        order = np.argsort(distance, axis=1, kind="stable")
        self.nearest = order[:, : self.attack].copy()

        ranked = np.take_along_axis(distance, order[:, : self.attack + 1], axis=1)
        if self.attack == self.size:
            ranked = np.column_stack((ranked, np.full(len(ranked), np.inf)))
        reachable = np.isfinite(ranked)
        self.exposed = self.customers[~reachable[:, -1]]
        """The customers that an attack can cut off."""
        self.reach = np.isfinite(distance[~reachable[:, -1]])
        """The sites that each of those can reach. A plan must protect one in every row."""
        capped = np.maximum.accumulate(np.where(reachable, ranked, 0.0), axis=1)
        self.travel = instance.demand[self.customers, None] * capped
        """To each customer's nearest sites in turn. It stops rising past the last reachable one."""
        self.base = float(self.travel[:, 0].sum())
        """The total travel with no loss."""
        self.losses = merged_losses(self.nearest, np.diff(self.travel, axis=1), self.size)

    def mask(self, sites: Sites) -> Bools:
        """From rows of the site table to a mask of the system."""
        return np.isin(self.rows, sites)

    def sites(self, mask: Bools) -> Sites:
        """The reverse of `mask`."""
        return as_sites(self.rows[mask])

    def stranded(self, protected: Bools) -> Ints:
        """The customers that an attack on this plan can cut off."""
        return self.exposed[~(self.reach & protected).any(axis=1)]

    def moves(self, lost: Bools) -> Ints:
        """How many of its nearest sites each customer must pass over."""
        return np.logical_and.accumulate(lost[self.nearest], axis=1).sum(axis=1)

    def travel_after(self, lost: Bools) -> Floats:
        """Each customer's travel once these sites are lost."""
        return self.travel[np.arange(len(self.travel)), self.moves(lost)]

    def capped(self, total: float) -> Floats:
        """`travel` with no entry above twice this total, which changes the value of no better plan."""
        return np.minimum(self.travel, 2 * total)

    def solution(self, protected: Bools, lost: Bools, *, exact: bool = True) -> Solution:
        """The attack is filled up to its full size with sites that make no difference."""
        lost = lost.copy()
        lost[np.flatnonzero(~protected & ~lost)[: self.attack - lost.sum()]] = True
        total = float(self.travel_after(lost).sum())
        return Solution(
            self.sites(protected), self.sites(lost), total, exact, {"system": as_sites(self.rows)}
        )


def any_few(allowed: Bools, required: Bools, count: int) -> FeasibleSet:
    """Any `count` of the allowed sites, whatever they cost, with those of them that are required."""
    return FeasibleSet(
        allowed, allowed & required, allowed.astype(float), count, rows_of(), np.zeros_like(allowed)
    )


def merged_losses(nearest: Ints, extra_travel: Floats, size: int) -> Losses:
    """One set for each distinct group of sites that is some customer's nearest few."""
    customers = np.arange(len(nearest))
    members = np.zeros((len(nearest), size // 8 + 1), dtype=np.uint8)
    current = np.zeros(len(nearest), dtype=np.int64)
    sites, parents, extras = [np.zeros(1, np.int64)], [np.zeros(1, np.int64)], [np.zeros(1)]
    count = 1
    for added, extra in zip(nearest.T, extra_travel.T, strict=True):
        members[customers, added // 8] |= (1 << added % 8).astype(np.uint8)
        keys = members.view(f"V{members.shape[1]}").ravel()
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        sites.append(added[first])
        parents.append(current[first])
        extras.append(np.bincount(group, extra, len(first)).astype(np.float64))
        current = count + group
        count += len(first)
    return Losses(
        np.concatenate(sites).astype(np.int32),
        np.concatenate(parents).astype(np.int32),
        np.concatenate(extras),
    )
