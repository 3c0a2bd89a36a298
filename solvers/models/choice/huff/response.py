"""One firm's best sites against competition that stands still."""

import math
from dataclasses import replace

import numpy as np

from solvers.arrays import Floats, Ints, Sites, as_sites
from solvers.errors import Stopped
from solvers.models.choice.huff.appeal import Appeal, Firm
from solvers.models.choice.huff.shares import Lottery, share_cut
from solvers.models.choice.huff.tree import Tree
from solvers.run import Run

_NOISE = 1e-9


class Response:
    """Maximises Σ weight · V / (V + resistance) over the firm's sites, V being their utility."""

    def __init__(self, appeal: Appeal, firm: Firm, weight: Floats, resistance: Floats, run: Run) -> None:
        self._appeal, self._firm, self._run = appeal, firm, run
        self._weight, self._resistance = weight, resistance
        self._no_knee = np.zeros(len(weight))
        self._enough = math.inf
        self.at_stake = float(weight.sum())
        self.sites: Sites = ()
        self.value = self._value_of(())

    @classmethod
    def to_plan(cls, appeal: Appeal, follower: Firm, leader_sites: Ints, run: Run) -> "Response":
        """The follower's problem. The leader keeps `at_stake` less the follower's `value`."""
        utility, _ = appeal.held(leader_sites)
        resistance = utility + appeal.outside
        return cls(appeal, follower, appeal.weight * (utility / resistance), resistance, run)

    @classmethod
    def to_lottery(
        cls, appeal: Appeal, follower: Firm, lottery: Lottery, near: Floats, run: Run
    ) -> "Response":
        """Roughly the follower's problem against a fractional plan.

        Each customer's draws become one, with the same share and slope at the resistance `near`.
        """
        total = lottery.utility + near[lottery.customer]
        won = lottery.utility / total
        share, slope, moment = (
            np.bincount(lottery.customer, lottery.weight * won * factor, len(near))
            for factor in (1.0, 1.0 / total, won)
        )
        utility = moment / (slope + 1e-300)
        resistance = utility + appeal.outside
        at_stake = np.minimum(share * (utility + near), appeal.weight * resistance) / resistance
        return cls(appeal, follower, at_stake, resistance, run)

    def update_bound(self, enough: float = math.inf) -> bool:
        """Search until `sites` is proven best (True), is worth `enough`, or the run stops."""
        self._enough = enough
        tree = Tree(self, self._firm, self._appeal, self._run, start=self.sites)
        try:
            while not tree.finished:
                tree.step()
        except Stopped:
            return False
        return self.value < enough

    @property
    def cutoff(self) -> float:
        return math.inf if self.value >= self._enough else self.value + _NOISE * self.at_stake

    def cut(self, taken: Sites, sites: Ints, point: Floats) -> tuple[float, Floats]:
        lottery = self._appeal.lottery(self._weight, self._firm.with_trading(taken), sites, point)
        return share_cut(self._appeal.utility, self._weight, self._resistance, *lottery[:3], sites)

    def reconsider(self, taken: Sites, sites: Ints, point: Floats) -> bool:
        return False

    def judge(self, plan: Sites) -> None:
        value = self._value_of(plan)
        if value <= self.value + _NOISE * self.at_stake / 2:
            return
        self.sites, self.value = plan, value
        for site in plan:
            leaner = tuple(other for other in self.sites if other != site)
            if self._value_of(leaner) >= value:
                self.sites = leaner

    def climb_from(self, plan: Sites) -> None:
        self.judge(self.climbed(plan))

    def climbed(self, start: Sites, toll: Floats | None = None) -> Sites:
        """Fill `start` greedily, then swap while that pays. Each site used costs its `toll` in value."""
        toll = np.zeros(len(self._firm.cost)) if toll is None else toll
        start = tuple(site for site in start if site in self._firm.candidates)
        sites, value = self._filled(start, toll, by_cost=True)
        unswapped = 0
        while unswapped < len(sites) and not self._run.stopped:
            # The oldest site leaves, and whatever replaces it joins at the back.
            swapped, swapped_value = self._filled(sites[1:], toll, by_cost=False)
            if swapped_value > value + _NOISE * self.at_stake:
                sites, value, unswapped = swapped, swapped_value, 1
            else:
                sites, unswapped = (*sites[1:], sites[0]), unswapped + 1
        return as_sites(sites)

    def _filled(self, sites: Sites, toll: Floats, *, by_cost: bool) -> tuple[Sites, float]:
        additions = self._firm.additions(sites)
        while True:
            value, gains = self._gains(sites, additions)
            value -= toll[list(sites)].sum()
            gains -= toll[additions]
            worthwhile = gains > _NOISE * self.at_stake
            if not worthwhile.any():
                return sites, value
            additions, gains = additions[worthwhile], gains[worthwhile]
            cost = self._firm.cost[additions]
            best = (gains / (cost + 1e-9 * (cost.max() or 1.0)) if by_cost else gains).argmax()
            sites = (*sites, int(additions[best]))
            additions = replace(self._firm, candidates=additions).additions(sites)
            if not len(additions):
                return sites, value + gains[best]

    def _gains(self, sites: Sites, additions: Ints) -> tuple[float, Floats]:
        utility, threshold = self._appeal.held(self._firm.with_trading(sites))
        return share_cut(
            self._appeal.utility, self._weight, self._resistance, threshold, utility, self._no_knee, additions
        )

    def _value_of(self, sites: Sites) -> float:
        return self._gains(sites, self._firm.candidates[:0])[0]
