"""Keeps a stored reply's cut valid for plans that take some of the reply's sites first.

Each such site heads a chain of alike sites that the follower could open instead. When the leader holds
the first t links the follower moves to the next, or does without if there is none. That step is worth
at most a fixed amount to the leader, whatever its plan, so a cut adds  amount · min(x of those links).
"""

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites
from solvers.models.choice.huff.firm import Firm
from solvers.models.choice.huff.utilities import Utilities
from solvers.tolerances import ROUNDING

LINKS = 4


class Substitutes:
    """The chains of one follower. `contested` marks the sites that it loses if the leader takes them."""

    def __init__(self, utilities: Utilities, follower: Firm, contested: Bools) -> None:
        self._utilities, self._follower, self._contested = utilities, follower, contested
        self._alike: dict[int, Ints] = {}

    def chains(self, reply: Sites, competition: Floats, threshold: Floats) -> tuple[Ints, Floats]:
        """A row of links for each contested site of the reply, and what the step past each is worth."""
        links = self._links(reply)
        utilities = self._utilities
        utility = utilities.matrix[links] * (links >= 0)[:, :, None]
        # Only the customers who count the first link lose anything. A better link earns them no credit.
        head = utility[:, :1] * (utility[:, :1] >= threshold)
        kept = np.minimum.accumulate(np.concatenate([head, utility[:, 1:], 0 * head], axis=1), axis=1)
        drop = kept[:, :-1] - kept[:, 1:]
        lowest = np.maximum(competition * (1 - ROUNDING) - (head - kept).sum(axis=0), utilities.outside)
        before, after = lowest[:-1], lowest[1:]
        # A leader of utility U gains drop · U / ((U + before)(U + after)), and U includes the first link.
        leader = np.maximum(head, np.sqrt(before) * np.sqrt(after))
        gain = drop / (leader + after) * (leader / (leader + before))
        return np.maximum(links, 0), gain @ utilities.weight

    def _links(self, reply: Sites) -> Ints:
        """No site is in two chains, and any choice of one link from each is affordable. −1 pads."""
        follower = self._follower.feasible
        heads = [site for site in reply if self._contested[site]]
        links = np.full((len(heads), LINKS), -1)
        links[:, 0] = heads
        spare = max(follower.budget - follower.cost[list(reply)].sum(), 0.0) / max(len(heads), 1)
        unused = np.ones(len(self._contested), dtype=np.bool_)
        unused[list(reply)] = False
        for row, head in enumerate(heads):
            if head not in self._alike:
                candidates = np.flatnonzero(follower.allowed)
                self._alike[head] = candidates[self._utilities.alike(head, candidates)[:64]]
            alike = self._alike[head]
            chosen = alike[unused[alike] & (follower.cost[alike] <= follower.cost[head] + spare)][: LINKS - 1]
            links[row, 1 : 1 + len(chosen)] = chosen
            unused[chosen] = False
        return links
