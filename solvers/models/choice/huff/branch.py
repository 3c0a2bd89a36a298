"""A set of plans that the tree has still to examine, and how to split it."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites, as_sites
from solvers.models.choice.huff.appeal import Appeal, Firm

_SEEDS = 8
_MOST_OPEN = 0.7


@dataclass(frozen=True, eq=False)
class Branch:
    bound: float
    taken: Sites
    sites: Ints
    """Those still undecided: the columns of the arrays below."""
    groups: Bools
    """A row for each set of sites of which one must open."""
    constants: Floats
    gains: Floats
    """With `constants`, the cuts that it inherits."""
    centre: Floats
    """The best fractional point known."""

    def decided(self, opened: Bools, closed: Bools) -> "Branch":
        free = ~(opened | closed)
        return Branch(
            self.bound,
            (*self.taken, *self.sites[opened].tolist()),
            self.sites[free],
            self.groups[~self.groups[:, opened].any(axis=1)][:, free],
            self.constants + self.gains[:, opened].sum(axis=1),
            self.gains[:, free],
            self.centre[free],
        )

    def rules(self, firm: Firm) -> tuple[Floats, Floats]:
        """Rows and limits: the groups, the most sites that the money buys, and the budget if it says more."""
        cost, money = firm.cost[self.sites], firm.left_after(self.taken)
        most = firm.most_of(self.sites, money)
        rows = [*-self.groups.astype(float), np.ones(len(cost))]
        limits = [*[-1.0] * len(self.groups), float(most)]
        if most * cost.max() > money:
            rows.append(cost / money)
            limits.append(1 + 1e-12)
        return np.array(rows), np.array(limits)

    def halves(self, appeal: Appeal) -> tuple["Branch", "Branch"]:
        """None of some alike sites opens, or one does. Banning a single site only promotes its neighbour."""
        group = self._half_open_group(appeal)
        implied = (self.groups >= group).all(axis=1)
        with_one = replace(self, groups=np.vstack([self.groups[~implied], group]))
        return self.decided(np.zeros_like(group), group), with_one

    def rounded(self, firm: Firm, appeal: Appeal) -> Sites:
        """An affordable plan near the centre."""
        plan, extent = self.taken, self.centre.copy()
        while extent.max() > 0:
            column = extent.argmax()
            site = int(self.sites[column])
            if firm.left_after((*plan, site)) >= 0:
                plan = (*plan, site)
                # The site stands in for one whole site's worth of its likes.
                nearest = appeal.alike(site, self.sites)
                extent[nearest] = np.clip(extent[nearest].cumsum() - 1.0, 0.0, extent[nearest])
            extent[column] = 0.0
        return as_sites(plan)

    def _half_open_group(self, appeal: Appeal) -> Bools:
        doubt = self.centre * (1.0 - self.centre)
        seeds = np.argsort(-doubt, kind="stable")[:_SEEDS]
        best, best_score = seeds[:1], 0.0
        size_bonus = np.sqrt(np.arange(1, len(doubt) + 1))
        for seed in seeds:
            nearest = appeal.alike(self.sites[seed], self.sites)
            mass = self.centre[nearest].cumsum()
            scores = np.where(mass <= _MOST_OPEN, np.minimum(mass, 1.0 - mass) * size_bonus, 0.0)
            if scores.max() > best_score:
                best, best_score = nearest[: scores.argmax() + 1], scores.max()
        group = np.zeros(len(doubt), dtype=np.bool_)
        group[best] = True
        if (self.groups <= group).all(axis=1).any():
            # One of them is known to open, so the split would decide nothing.
            group[best[1:]] = False
        return group
