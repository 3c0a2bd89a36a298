"""Choosing the site to branch on, by what deciding each one has cost the bound so far."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.models.choice.limited_choice.pair import RelaxationPair
from solvers.models.choice.limited_choice.problem import CLOSED, FREE, OPEN, States
from solvers.models.choice.limited_choice.relaxation import Relaxation, Relaxed

_PRIOR_CHANGE = 0.1
"""How much the average over all sites counts beside a site's own record."""
_SHORTLIST, _TRIAL_STEPS, _NODES_PER_TRIAL = 40, 10, 8
_NEARLY_DECIDED = 0.15


class Branch(NamedTuple):
    site: int
    state: int
    parent_opening: float
    parent_estimate: float

    def applied_to(self, states: States) -> States:
        decided = states.copy()
        decided[self.site] = self.state
        return decided


def branches_on(site: int, parent: Relaxed) -> list[Branch]:
    return [Branch(site, state, parent.iterate.point[site], parent.estimate) for state in (CLOSED, OPEN)]


class PseudoCosts:
    def __init__(self, relaxations: RelaxationPair, site_count: int) -> None:
        self._relaxations = relaxations
        self._loss = np.zeros((2, site_count))
        self._change = np.zeros((2, site_count))

    def learn(self, branch: Branch, estimate: float) -> None:
        self._loss[branch.state, branch.site] += max(0.0, branch.parent_estimate - estimate)
        self._change[branch.state, branch.site] += abs(branch.state - branch.parent_opening)

    def choose(self, states: States, relaxed: Relaxed, cutoff: float) -> int:
        """Sites with no record are first tried out, as many as the tree below is likely to repay."""
        point, gap, trials = relaxed.iterate.point, relaxed.estimate - cutoff, 0

        def tried(relaxation: Relaxation, branch: Branch) -> float:
            return relaxation.improve(relaxed.iterate, branch.applied_to(states), _TRIAL_STEPS, gap).estimate

        for site in self._ranked(states, point)[:_SHORTLIST].tolist():
            if trials >= self._trials_worth(gap) or min(point[site], 1 - point[site]) < _NEARLY_DECIDED:
                break
            if self._change[:, site].all():
                continue
            trials += 1
            branches = branches_on(site, relaxed)
            for branch, estimate in zip(branches, self._relaxations.map(tried, branches), strict=True):
                self.learn(branch, estimate)
        return int(self._ranked(states, point)[0])

    def _trials_worth(self, gap: float) -> int:
        if not self._loss.any():
            return int(gap > 0)
        levels = 2 * gap * self._change.sum() / self._loss.sum()
        return int(2 ** min(levels, 20) / _NODES_PER_TRIAL)

    def _ranked(self, states: States, point: Floats) -> Ints:
        """The free sites, by the product of the falls that their two branches promise."""
        free = np.flatnonzero(states == FREE)
        loss, change = self._loss.sum(axis=1, keepdims=True), self._change.sum(axis=1, keepdims=True)
        usual = np.where(loss > 0, loss / np.maximum(change, 1e-9), 1.0)
        rate = (self._loss[:, free] + _PRIOR_CHANGE * usual) / (self._change[:, free] + _PRIOR_CHANGE)
        opening = np.clip(point[free], 1e-6, 1 - 1e-6)
        return free[np.argsort(-rate[CLOSED] * opening * rate[OPEN] * (1 - opening), kind="stable")]
