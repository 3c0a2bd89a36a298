"""The replies met so far, each of which bounds what any plan keeps."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites
from solvers.models.choice.huff.appeal import Appeal, Firm
from solvers.models.choice.huff.shares import Lottery, share_cut, shares_against
from solvers.models.choice.huff.substitutes import LINKS, Substitutes

_MOST_REPLIES = 1024
_MOST_NUMBERS = 8_000_000
_LATER_LINKS = np.triu(np.full((LINKS, LINKS), np.inf), 1) - 1e-12 * np.arange(LINKS)
"""Added to a chain, row t hides the links beyond t, and breaks ties towards the later of the rest."""


class Stance(NamedTuple):
    """A whole or fractional plan of the leader's."""

    lottery: Lottery
    certain: Ints
    """The sites that are open in every plan that a cut must bound."""
    extent: Floats
    """How far each site of the table is open."""


class ReplyPool:
    """Replies live in numbered slots. When all are full, the longest unused gives way."""

    def __init__(self, appeal: Appeal, follower: Firm, contested: Bools) -> None:
        """`contested` marks the sites that the follower loses if the leader takes them."""
        self._appeal, self._follower = appeal, follower
        self._substitutes = Substitutes(appeal, follower, contested)
        customer_count = len(appeal.weight)
        self._chain_count = follower.most_of(np.flatnonzero(contested), follower.left_after(()))
        slots = int(np.clip(_MOST_NUMBERS // (customer_count + 1), 32, _MOST_REPLIES))
        self.replies: list[Sites] = []
        self.resistance = np.empty((slots, customer_count))
        self._links = np.zeros((slots, self._chain_count, LINKS), dtype=np.int64)
        self._step_worth = np.zeros(self._links.shape)
        self._by_use: dict[int, None] = {}
        self.add(())

    def add(self, reply: Sites) -> int:
        if reply in self.replies:
            slot = self.replies.index(reply)
        else:
            slot = len(self.replies) if len(self.replies) < len(self.resistance) else next(iter(self._by_use))
            self.replies[slot : slot + 1] = [reply]
            utility, counts_from = self._appeal.held(self._follower.with_trading(reply))
            self.resistance[slot] = utility + self._appeal.outside
            if self._chain_count:
                links, worth = self._substitutes.chains(reply, self.resistance[slot], counts_from)
                self._step_worth[slot] = 0.0
                self._links[slot, : len(links)], self._step_worth[slot, : len(links)] = links, worth
        self.use(slot)
        return slot

    def use(self, slot: int) -> None:
        self._by_use.pop(slot, None)
        self._by_use[slot] = None

    def worst_for(self, stance: Stance, latest: int = _MOST_REPLIES) -> tuple[int, float]:
        """Among the latest used, the slot whose cut is lowest at the stance, and its value there."""
        slots = np.fromiter(reversed(self._by_use), np.int64, min(latest, len(self._by_use)))
        shares = shares_against(*stance.lottery[3:], self.resistance, slots)
        if self._chain_count:
            held = np.minimum.accumulate(stance.extent[self._links[slots]], axis=2)
            shares += np.einsum("scl,scl->s", held, self._step_worth[slots])
        worst = shares.argmin()
        return int(slots[worst]), float(shares[worst])

    def cut(self, stance: Stance, sites: Ints, slot: int) -> tuple[float, Floats]:
        """Bounds every plan of the stance's certain sites and some of `sites`."""
        appeal = self._appeal
        constant, gains = share_cut(
            appeal.utility, appeal.weight, self.resistance[slot], *stance.lottery[:3], sites
        )
        if self._chain_count:
            charges = self._charges(stance, sites, slot)
            constant += charges[stance.certain].sum()
            gains += charges[sites]
        return constant, gains

    def toll(self, stance: Stance, slot: int) -> Floats:
        """Roughly what each site would add to the cut of a reply like this one, for being partly taken."""
        first_steps = self._step_worth[slot, : len(self.replies[slot]), 0]
        return stance.extent * (first_steps.sum() / max(len(first_steps), 1))

    def _charges(self, stance: Stance, sites: Ints, slot: int) -> Floats:
        """Each step is charged to its least open link, and for choice to one that cannot open at all."""
        openness = np.full(len(stance.extent), -1.0)
        openness[sites], openness[stance.certain] = stance.extent[sites], 1.0
        links = self._links[slot]
        least = (openness[links][:, None, :] + _LATER_LINKS).argmin(axis=2)
        charged = links[np.arange(len(links))[:, None], least]
        return np.bincount(charged.ravel(), self._step_worth[slot].ravel(), len(openness)).astype(np.float64)
