"""A market's utilities, in the form that the compiled loops read."""

import math
from functools import cached_property

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.errors import Unsolvable
from solvers.models.choice.huff.cuts import Linearisation, Ranks, considered_utility, linearise
from solvers.models.choice.rule import SplitDemand
from solvers.tolerances import PRUNE_WITHIN

_DECISIVE_GAP = 25.0
"""The least to which a gap in log utility is narrowed: it leaves the worse site 1e-11 of the customer."""
_WIDEST_SPAN = 1300.0
"""The range of log utilities that floats can hold, with room to spare for sums."""
_NOTHING = 1e-300
"""Stands for no outside option, so that no share is 0 / 0."""
_SAMPLE = 256
"""How many customers' rankings decide which sites are alike."""
NO_SITES, NO_POINT = np.zeros(0, dtype=np.int64), np.zeros(0)


def just_above(share: float, times: float = 1.0) -> float:
    """What must be beaten to improve on a share. The addend only keeps a search clear of underflow."""
    return share * (1 + math.copysign(times * PRUNE_WITHIN, share)) + 1e-100


class Utilities:
    """The utility matrix of the customers with demand, each rescaled so that its utilities fit a float."""

    def __init__(self, rule: SplitDemand) -> None:
        instance = rule.instance
        customers = np.flatnonzero(instance.demand > 0)
        present = instance.leader_may | instance.follower_may | instance.leader_open | instance.follower_open
        logs = np.column_stack([rule.log_utility[customers], rule.log_outside[customers]])
        logs[:, :-1][:, ~present] = -np.inf
        utility = np.exp(_centred(logs, customers), out=logs)

        self.total_demand = float(instance.demand.sum()) or 1.0
        self.weight: Floats = instance.demand[customers] / self.total_demand
        """Values are shares of all demand."""
        self.limit: Ints = rule.limit[customers]
        self.outside: Floats = np.maximum(utility[:, -1], _NOTHING)
        self.matrix: Floats = np.ascontiguousarray(utility[:, :-1].T)
        """Sites by customers."""
        self.useful = self.matrix.any(axis=1)
        self._favourites = np.argsort(-utility[:, :-1], axis=1).astype(np.uint32)

    def considered(self, sites: Ints) -> tuple[Floats, Floats]:
        """Per customer: the utility of a firm with these sites, and what another must beat to count."""
        return considered_utility(self.matrix, self.limit, sites)

    def linearised(self, weight: Floats, certain: Ints, sites: Ints, point: Floats) -> Linearisation:
        """The tightest cut where `certain` are open, and `sites` to the extent `point`."""
        if not len(point):
            utility, threshold = self.considered(certain)
            customers = np.arange(len(weight), dtype=np.uint32)
            return Linearisation(threshold, utility, np.zeros(len(weight)), customers, utility, weight)
        return linearise(self.matrix, self._rank, self._favourites, self.limit, weight, certain, sites, point)

    def alike(self, site: int, among: Ints) -> Ints:
        """Positions in `among`, starting with the sites that customers rank most as they rank `site`."""
        profiles, norms = self._profiles
        unlikeness = norms[among] - 2 * (profiles @ profiles[site])[among]
        return np.argsort(unlikeness, kind="stable")

    @cached_property
    def _rank(self) -> Ranks:
        """Sites by customers: each site's place among the customer's favourites."""
        rank = np.empty_like(self._favourites)
        np.put_along_axis(rank, self._favourites, np.arange(rank.shape[1], dtype=np.uint32), axis=1)
        return np.ascontiguousarray(rank.T)

    @cached_property
    def _profiles(self) -> tuple[Floats, Floats]:
        sample = slice(None, None, len(self.weight) // _SAMPLE + 1)
        ranks = np.where(self.matrix[:, sample] > 0, self._rank[:, sample], len(self.matrix))
        # Whole numbers add up exactly in any order, so every machine finds the same sites alike.
        profiles = np.round(16 * np.sqrt(ranks))
        return profiles, np.square(profiles).sum(axis=1)


def _centred(logs: Floats, customers: Ints) -> Floats:
    """Shifts each row to straddle 0, in place. Its last column is the outside option."""
    logs[logs < logs[:, -1:] - _WIDEST_SPAN / 2] = -np.inf
    usable = np.isfinite(logs)
    low, high = logs.min(axis=1, where=usable, initial=np.inf), logs.max(axis=1)
    for row in np.flatnonzero(high - low > _WIDEST_SPAN):
        levels, place = np.unique(logs[row, usable[row]], return_inverse=True)
        widest = max(_DECISIVE_GAP, _WIDEST_SPAN / len(levels))
        narrowed = np.cumsum(np.minimum(np.diff(levels, prepend=levels[0]), widest))
        if narrowed[-1] > _WIDEST_SPAN:
            raise Unsolvable(
                "The decay is so steep that the appeal of sites to customer {customers} "
                "spans over 500 powers of ten",
                "Lower the decay to suit the unit of distance, or set a radius. "
                "If customers really use only their nearest site, use the worst-case model.",
                customers=[customers[row]],
            )
        logs[row, usable[row]], low[row], high[row] = narrowed[place], 0.0, narrowed[-1]
    served = usable.any(axis=1)
    logs -= (np.where(served, low, 0.0) + np.where(served, high, 0.0))[:, None] / 2
    return logs
