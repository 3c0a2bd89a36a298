"""A market's utilities, in the form that the compiled loops read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import Floats, Ints, Sites, widened
from solvers.errors import Unsolvable
from solvers.models.choice.huff.shares import Lottery, Places, draw_lottery, hold
from solvers.models.choice.rule import SplitDemand

_DECISIVE_GAP = 25.0
"""A site whose log utility is this far above another's leaves it 1e-11 of the customer."""
_WIDEST_SPAN = 1300.0
"""The range of log utilities that floats can hold, with room to spare for sums."""
_NOTHING = 1e-300
"""Stands for no outside option, so that no share is 0 / 0."""
_JUDGES = 256
"""How many customers' rankings decide which sites are alike."""


@dataclass(frozen=True, eq=False)
class Firm:
    trading: Ints
    """The sites that it has whatever it decides."""
    candidates: Ints
    cost: Floats
    """By row of the site table."""
    budget: float

    def left_after(self, sites: Sites) -> float:
        return float(widened(self.budget) - self.cost[list(sites)].sum())

    def additions(self, sites: Sites) -> Ints:
        """The candidates that it could still afford to add to `sites`."""
        fits = self.cost <= self.left_after(sites)
        fits[list(sites)] = False
        return self.candidates[fits[self.candidates]]

    def after_opening(self, sites: Sites) -> "Firm":
        budget = max(self.budget - float(self.cost[list(sites)].sum()), 0.0)
        return Firm(self.with_trading(sites), self.additions(sites), self.cost, budget)

    def with_trading(self, sites: Sites) -> Ints:
        return np.array([*self.trading.tolist(), *sites], dtype=np.int64)

    def most_of(self, sites: Ints, money: float) -> int:
        """How many of these sites the money can buy."""
        return int(np.count_nonzero(np.sort(self.cost[sites]).cumsum() <= money * (1 + 1e-12)))


class Appeal:
    """Only the customers with demand, each with its utilities rescaled to fit a float."""

    def __init__(self, rule: SplitDemand) -> None:
        instance = rule.instance
        customers = np.flatnonzero(instance.demand > 0)
        present = instance.leader_may | instance.follower_may | instance.leader_open | instance.follower_open
        logs = np.column_stack([rule.log_utility[customers], rule.log_outside[customers]])
        logs[:, :-1][:, ~present] = -np.inf
        utility = np.exp(_centred(logs, customers), out=logs)

        self.total_demand = float(instance.demand.sum())
        self.weight: Floats = instance.demand[customers] / self.total_demand
        self.limit: Ints = rule.limit[customers]
        self.outside: Floats = np.maximum(utility[:, -1], _NOTHING)
        self.utility: Floats = np.ascontiguousarray(utility[:, :-1].T)
        """Sites by customers."""
        self.useful = self.utility.any(axis=1)
        self._favourites = np.argsort(-utility[:, :-1], axis=1).astype(np.uint32)

    def held(self, sites: Ints) -> tuple[Floats, Floats]:
        """Per customer: the utility of a firm with these sites, and what another must beat to count."""
        return hold(self.utility, self.limit, sites)

    def lottery(self, weight: Floats, certain: Ints, sites: Ints, point: Floats) -> Lottery:
        if not len(sites):
            utility, threshold = self.held(certain)
            customers = np.arange(len(weight), dtype=np.uint32)
            return Lottery(threshold, utility, np.zeros(len(weight)), customers, utility, weight)
        return draw_lottery(
            self.utility, self._rank, self._favourites, self.limit, weight, certain, sites, point
        )

    def alike(self, site: int, among: Ints) -> Ints:
        """Places in `among`, starting with the sites that customers rank most as they rank `site`."""
        profiles, norms = self._profiles
        unlikeness = norms[among] - 2 * (profiles @ profiles[site])[among]
        return np.argsort(unlikeness, kind="stable")

    @cached_property
    def _rank(self) -> Places:
        """Sites by customers: each site's place among the customer's favourites."""
        rank = np.empty_like(self._favourites)
        np.put_along_axis(rank, self._favourites, np.arange(rank.shape[1], dtype=np.uint32), axis=1)
        return np.ascontiguousarray(rank.T)

    @cached_property
    def _profiles(self) -> tuple[Floats, Floats]:
        judges = slice(None, None, len(self.weight) // _JUDGES + 1)
        ranks = np.where(self.utility[:, judges] > 0, self._rank[:, judges], len(self.utility))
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
        narrowed = np.cumsum(np.minimum(np.diff(levels, prepend=levels[0]), _DECISIVE_GAP))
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
