"""One firm's best sites against competition that stands still."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from solvers.algorithms.local_search import local_search
from solvers.arrays import Floats, Ints, Sites, as_sites
from solvers.errors import Stopped
from solvers.models.choice.huff.cuts import Linearisation, share_cut
from solvers.models.choice.huff.firm import Firm
from solvers.models.choice.huff.search import Search
from solvers.models.choice.huff.utilities import NO_POINT, NO_SITES, Utilities, just_above
from solvers.run import Run


class BestResponse:
    """An `Objective`: −Σ weight · competition / (V + competition), V being the firm's utility.

    That is its share less a constant. Counting what it leaves to the other firm makes every tolerance a
    share of that, however little it is.
    """

    def __init__(
        self, utilities: Utilities, firm: Firm, weight: Floats, competition: Floats, run: Run
    ) -> None:
        self._utilities, self._firm, self._run = utilities, firm, run
        self._weight, self._competition = weight, competition
        self._enough = math.inf
        self.sites: Sites = ()
        self.value = -math.inf

    @classmethod
    def to_plan(cls, utilities: Utilities, follower: Firm, leader_sites: Ints, run: Run) -> "BestResponse":
        """The follower's problem. The leader keeps −`value`."""
        utility, _ = utilities.considered(leader_sites)
        competition = utility + utilities.outside
        return cls(utilities, follower, utilities.weight * (utility / competition), competition, run)

    @classmethod
    def to_point(
        cls, utilities: Utilities, follower: Firm, at: Linearisation, near: Floats, run: Run
    ) -> "BestResponse":
        """Roughly the follower's problem against a fractional plan.

        Each customer's terms become one, with the same share and slope against the competition `near`.
        """
        total = at.utility + near[at.customer]
        won = at.utility / total
        share, slope, moment = (
            np.bincount(at.customer, at.weight * won * factor, len(near))
            for factor in (1.0, 1.0 / total, won)
        )
        utility = moment / (slope + 1e-300)
        competition = utility + utilities.outside
        weight = np.minimum(share * (utility + near), utilities.weight * competition) / competition
        return cls(utilities, follower, weight, competition, run)

    def solve(self, enough: float = math.inf) -> bool:
        """Search until `sites` is proven best (True), is worth `enough`, or the run stops."""
        self._enough = enough
        search = Search(self, self._firm, self._utilities, self._run, self.sites)
        try:
            while not search.finished:
                search.step()
        except Stopped:
            return False
        return self.value < enough

    @property
    def cutoff(self) -> float:
        """Infinite once the incumbent is worth enough, which ends the search."""
        return math.inf if self.value >= self._enough else just_above(self.value)

    def cut(self, taken: Sites, sites: Ints = NO_SITES, point: Floats = NO_POINT) -> tuple[float, Floats]:
        """The lifted tangent cut. With no point: the value of `taken`, and what each site adds to it."""
        utilities = self._utilities
        at = utilities.linearised(self._weight, self._firm.with_trading(taken), sites, point)
        _, lost, gains = share_cut(utilities.matrix, self._weight, self._competition, at, sites)
        return -lost, gains

    def separate(self, taken: Sites, sites: Ints, point: Floats) -> bool:
        """There is only one family of cuts."""
        return False

    def settle(self, plan: Sites) -> None:
        """Make it the incumbent if it is better, without the sites that add nothing."""
        if (value := self.cut(plan)[0]) > just_above(self.value, 0.5):
            self.sites, self.value = plan, value
            for site in plan:
                leaner = tuple(other for other in self.sites if other != site)
                if self.cut(leaner)[0] >= value:
                    self.sites = leaner

    def improve(self, plan: Sites) -> None:
        """Settle the local optimum from this plan."""
        self.settle(self.local_optimum(plan))

    def local_optimum(self, start: Sites, penalty: Floats | None = None) -> Sites:
        """Fill `start` greedily, then swap while that pays. Each site used loses its `penalty` in value."""
        feasible = self._firm.feasible
        charge = np.zeros(len(feasible.cost)) if penalty is None else penalty
        plan, value = self._filled(tuple(site for site in start if feasible.allowed[site]), charge, True)
        values = {plan: value}

        def swap(position: int, plan: Sites) -> Iterator[Sites]:
            swapped, value = self._filled(plan[:position] + plan[position + 1 :], charge, False)
            if swapped not in values and swapped in feasible:
                values[swapped] = value
                yield swapped

        moves = [partial(swap, position) for position in range(len(plan))]
        return local_search(plan, value, moves, lambda p, _: values[p], stop=lambda: self._run.stopped)[0]

    def _filled(self, plan: Sites, penalty: Floats, by_cost: bool) -> tuple[Sites, float]:
        """Greedily. By submodularity, a site that does not pay now never will."""
        sites = np.flatnonzero(self._firm.additions(plan))
        while True:
            value, gains = self.cut(plan, sites)
            value, gains = value - penalty[list(plan)].sum(), gains - penalty[sites]
            if not (pays := value + gains > just_above(value)).any():
                return as_sites(plan), value
            sites, gains, cost = sites[pays], gains[pays], self._firm.feasible.cost[sites[pays]]
            best = (gains / (cost + 1e-9 * (cost.max() or 1.0)) if by_cost else gains).argmax()
            plan = (*plan, int(sites[best]))
            if not len(sites := sites[self._firm.additions(plan)[sites]]):
                return as_sites(plan), value + gains[best]
