"""The replies met so far, each of which bounds what any plan keeps."""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.cut_pool import CutPool
from solvers.arrays import Bools, Floats, Ints, Sites
from solvers.models.choice.huff.cuts import Linearisation, share_cut, shares_against
from solvers.models.choice.huff.firm import Firm
from solvers.models.choice.huff.substitutes import LINKS, Substitutes
from solvers.models.choice.huff.utilities import Utilities

MOST_REPLIES = 1024
_MOST_NUMBERS = 8_000_000
_LATER_LINKS = np.triu(np.full((LINKS, LINKS), np.inf), 1) - 1e-12 * np.arange(LINKS)
"""Added to a chain, row t hides the links beyond t, and breaks ties towards the later of the rest."""


class Point(NamedTuple):
    """A whole or fractional plan of the leader's."""

    linearisation: Linearisation
    certain: Ints
    """The sites that are open in every plan that a cut must bound."""
    extent: Floats
    """How far each site of the table is open."""


class ReplyPool(CutPool[Sites]):
    """The follower can answer any plan with a pooled reply, or its substitutes, so each gives a valid cut."""

    def __init__(self, utilities: Utilities, follower: Firm, contested: Bools) -> None:
        """`contested` marks the sites that the follower loses if the leader takes them."""
        slots = min(max(_MOST_NUMBERS // (len(utilities.weight) + 1), 32), MOST_REPLIES)
        super().__init__(slots)
        self._utilities, self._follower = utilities, follower
        self._substitutes = Substitutes(utilities, follower, contested)
        self._chain_count = follower.most_of(np.flatnonzero(contested))
        self.competition = np.empty((slots, len(utilities.weight)))
        """By slot and customer: the follower's utility and the outside one."""
        self._links = np.zeros((slots, self._chain_count, LINKS), dtype=np.int64)
        self._step_worth = np.zeros(self._links.shape)
        self.add(())

    def add(self, reply: Sites) -> int:
        """The reply's slot, which is now the most recently used."""
        slot, new = self.claim(reply)
        if new:
            utility, threshold = self._utilities.considered(self._follower.with_trading(reply))
            self.competition[slot] = utility + self._utilities.outside
            if self._chain_count:
                links, worth = self._substitutes.chains(reply, self.competition[slot], threshold)
                self._step_worth[slot] = 0.0
                self._links[slot, : len(links)], self._step_worth[slot, : len(links)] = links, worth
        return slot

    def worst_for(self, point: Point, latest: int | None = None) -> tuple[int, float]:
        """Among the latest used, the slot whose cut is lowest at the point, and its value there."""
        slots = self.recent(latest)
        shares = shares_against(point.linearisation, self.competition, slots)
        if self._chain_count:
            held = np.minimum.accumulate(point.extent[self._links[slots]], axis=2)
            shares += np.einsum("scl,scl->s", held, self._step_worth[slots])
        worst = shares.argmin()
        return int(slots[worst]), float(shares[worst])

    def cut(self, point: Point, sites: Ints, slot: int) -> tuple[float, Floats]:
        """(constant, gains) that bound every plan of the point's certain sites and some of `sites`."""
        matrix, weight = self._utilities.matrix, self._utilities.weight
        constant, _, gains = share_cut(matrix, weight, self.competition[slot], point.linearisation, sites)
        if not self._chain_count:
            return constant, gains
        # Each step is charged to its least open link, and for choice to one that cannot open at all.
        openness, links = np.full(len(matrix), -1.0), self._links[slot]
        openness[sites], openness[point.certain] = point.extent[sites], 1.0
        least = (openness[links][:, None, :] + _LATER_LINKS).argmin(axis=2)
        charged = links[np.arange(len(links))[:, None], least]
        charges = np.bincount(charged.ravel(), self._step_worth[slot].ravel(), len(openness))
        return constant + charges[point.certain].sum(), gains + charges[sites]

    def penalty(self, point: Point, slot: int) -> Floats:
        """Roughly what each site would add to the cut of a reply like this one, for being partly taken."""
        first_steps = self._step_worth[slot, : len(self.keys[slot]), 0]
        return point.extent * (first_steps.sum() / max(len(first_steps), 1))
