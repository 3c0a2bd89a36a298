"""Choosing the site to branch on, by what deciding each one has cost the bound so far."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from solvers.algorithms.rows import CLOSED, FREE, OPEN, Statuses, propagate
from solvers.arrays import Floats, Ints
from solvers.models.choice.limited_choice.problem import Problem
from solvers.models.choice.limited_choice.relaxation import Relaxation, Relaxed

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
"""`map`, or a thread pool's."""

_PRIOR_CHANGE = 0.1
"""How much the average over all sites counts beside a site's own record."""
_CANDIDATES, _TRIAL_STEPS, _NODES_PER_TRIAL = 40, 10, 8
_NEARLY_DECIDED = 0.15


class Branch(NamedTuple):
    """The decision that made a node, and what its parent's relaxation said."""

    site: int
    opens: int
    parent_opening: float
    parent_estimate: float

    def applied_to(self, status: Statuses) -> Statuses:
        """A copy with the site decided."""
        decided = status.copy()
        decided[self.site] = OPEN if self.opens else CLOSED
        return decided


def branches_on(site: int, parent: Relaxed) -> list[Branch]:
    """Without the site, and with it."""
    return [Branch(site, opens, parent.iterate.point[site], parent.estimate) for opens in (0, 1)]


class PseudoCosts:
    """The fall in the estimate per unit of change in each site, started by strong branching."""

    def __init__(self, problem: Problem, relaxation: Relaxation, mapper: Mapper) -> None:
        self._rows, self._relaxation, self._map, self.work = problem.feasible.rows, relaxation, mapper, 0
        self._loss, self._change = np.zeros((2, 2, len(problem.cost)))

    def learn(self, branch: Branch, estimate: float) -> None:
        """From the estimate of the node that the branch made."""
        self._loss[branch.opens, branch.site] += max(0.0, branch.parent_estimate - estimate)
        self._change[branch.opens, branch.site] += abs(branch.opens - branch.parent_opening)

    def choose(self, status: Statuses, relaxed: Relaxed, cutoff: float) -> int:
        """Sites with no record are first tried out, as many as the tree below is likely to repay."""
        point, gap, trials = relaxed.iterate.point, relaxed.estimate - cutoff, 0

        def tried(branch: Branch) -> Relaxed:
            if not propagate(self._rows, decided := branch.applied_to(status)):
                return relaxed._replace(estimate=cutoff, work=0)
            return self._relaxation.improve(relaxed.iterate, decided, _TRIAL_STEPS, gap)

        for site in self._ranked(status, point)[:_CANDIDATES].tolist():
            if trials >= self._trials_worth(gap) or min(point[site], 1 - point[site]) < _NEARLY_DECIDED:
                break
            if not self._change[:, site].all():
                trials, branches = trials + 1, branches_on(site, relaxed)
                for branch, trial in zip(branches, self._map(tried, branches), strict=True):
                    self.learn(branch, trial.estimate)
                    self.work += trial.work
        return int(self._ranked(status, point)[0])

    def _trials_worth(self, gap: float) -> int:
        if not self._loss.any():
            return int(gap > 0)
        levels = 2 * gap * self._change.sum() / self._loss.sum()
        return int(2 ** min(levels, 20) / _NODES_PER_TRIAL)

    def _ranked(self, status: Statuses, point: Floats) -> Ints:
        """The free sites, by the product of the falls that their two branches promise."""
        free = np.flatnonzero(status == FREE)
        loss, change = self._loss.sum(axis=1, keepdims=True), self._change.sum(axis=1, keepdims=True)
        usual = np.where(loss > 0, loss / np.maximum(change, 1e-9), 1.0)
        rate = (self._loss[:, free] + _PRIOR_CHANGE * usual) / (self._change[:, free] + _PRIOR_CHANGE)
        opening = np.clip(point[free], 1e-6, 1 - 1e-6)
        return free[np.argsort(-rate[0] * opening * rate[1] * (1 - opening), kind="stable")]
