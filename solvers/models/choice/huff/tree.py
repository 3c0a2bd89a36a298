"""Branch-and-cut over one firm's sites, for the leader and the follower alike."""

import heapq
import itertools
import math
from dataclasses import replace

import numpy as np

from solvers.arrays import Floats, Sites, as_sites
from solvers.models.choice.huff.appeal import Appeal, Firm
from solvers.models.choice.huff.branch import Branch
from solvers.models.choice.huff.objective import Objective
from solvers.models.choice.huff.relaxation import Relaxation
from solvers.run import Run

_FIRST_STEP, _STEP = 0.5, 0.25
"""Cuts are made this far from the best fractional point towards the relaxation's, which swings wildly."""
_SETTLED = 0.8
"""A branch is split once cuts could close no more than this fraction of its gap."""
_PATIENCE, _PROGRESS = 15, 0.1
"""It is also split if that many cuts close less than this fraction."""
_MOST_CUTS = 1000
_INHERITED_IDLE = 5
_CLIMB_EVERY = 64
_STORED_GAINS = 20_000_000
"""Once waiting branches hold this many numbers, the search goes depth first."""


class Tree:
    def __init__(
        self, objective: Objective, firm: Firm, appeal: Appeal, run: Run, taken: Sites = (), start: Sites = ()
    ) -> None:
        """Covers the plans that include `taken`. The first cuts are made near the plan `start`."""
        self._objective, self._firm, self._appeal, self._run = objective, firm, appeal, run
        self._best_first: list[tuple[float, int, Branch]] = []
        self._depth_first: list[Branch] = []
        self._tickets = itertools.count()
        self._stored = self._visited = 0
        self._current_bound = -math.inf
        sites = firm.additions(taken)
        centre = np.isin(sites, start).astype(float)
        constant, gains = objective.cut(taken, sites, centre)
        self._unit = max(constant, gains.max(initial=0.0)) or 1.0
        groups = np.zeros((0, len(sites)), dtype=np.bool_)
        bound = constant + np.sort(gains)[::-1][: firm.most_of(sites, firm.left_after(taken))].sum()
        self._push(Branch(bound, taken, sites, groups, np.array([constant]), gains[None], centre))

    @property
    def bound(self) -> float:
        """No plan that is still to be examined is worth more."""
        waiting = self._depth_first + [branch for _, _, branch in self._best_first[:1]]
        return max([self._current_bound, *(branch.bound for branch in waiting)])

    @property
    def finished(self) -> bool:
        return self.bound <= self._objective.cutoff

    def step(self) -> None:
        """Examine one branch. If the run stops meanwhile, `bound` stays valid."""
        if self._depth_first:
            taken_up = self._depth_first.pop()
        else:
            taken_up = heapq.heappop(self._best_first)[2]
            self._stored -= taken_up.gains.size
        self._visited += 1
        self._current_bound = taken_up.bound
        branch, settled = self._simplified(taken_up), False
        while branch is not None and not settled:
            branch, settled = self._tightened(branch)
            branch = branch and self._simplified(branch)
        if branch is not None:
            if self._visited.bit_count() == 1 or self._visited % _CLIMB_EVERY == 0:
                self._objective.climb_from(branch.rounded(self._firm, self._appeal))
            for half in branch.halves(self._appeal):
                self._push(half)
        self._current_bound = -math.inf

    def _push(self, branch: Branch) -> None:
        if self._stored > _STORED_GAINS:
            self._depth_first.append(branch)
        else:
            self._stored += branch.gains.size
            heapq.heappush(self._best_first, (-branch.bound, next(self._tickets), branch))

    def _simplified(self, branch: Branch) -> Branch | None:
        """With the sites decided that the budget and groups leave no choice about; None if that ends it."""
        while branch.bound > self._objective.cutoff:
            money, choices = self._firm.left_after(branch.taken), branch.groups.sum(axis=1)
            if money < 0 or not choices.all():
                break
            if not len(branch.sites):
                self._objective.judge(as_sites(branch.taken))
                break
            forced, too_dear = branch.groups[choices == 1].any(axis=0), self._firm.cost[branch.sites] > money
            if not (forced | too_dear).any():
                return branch
            branch = branch.decided(forced, too_dear)
        return None

    def _tightened(self, branch: Branch) -> tuple[Branch | None, bool]:
        """Cut until it is pruned (None), has shrunk enough to start afresh, or is settled (True)."""
        objective, unit = self._objective, self._unit
        relaxation = Relaxation(branch.constants / unit, branch.gains / unit, *branch.rules(self._firm))
        centre, centre_value, step = branch.centre, -math.inf, _FIRST_STEP
        bounds: list[float] = []
        for _ in range(_MOST_CUTS):
            self._run.check()
            bound, point, reduced = relaxation.solve()
            bounds.append(bound := bound * unit)
            self._current_bound = min(self._current_bound, bound)
            gap = bound - objective.cutoff
            if gap <= 0:
                return None, True
            fixed = np.abs(reduced) >= gap / unit
            if shrunk := 3 * np.count_nonzero(fixed) > len(fixed):
                break
            stalled = len(bounds) > _PATIENCE and not bounds[-_PATIENCE] - bound > _PROGRESS * gap
            if stalled or bound - centre_value <= _SETTLED * gap:
                if not objective.reconsider(branch.taken, branch.sites, centre):
                    break
                probe, centre_value, bounds = centre, -math.inf, []
            elif self._judged(branch, point):
                probe = point.round()
            else:
                probe, step = centre + step * (point - centre), _STEP
                probe[probe < 1e-5] = 0.0
            constant, gains = objective.cut(branch.taken, branch.sites, probe)
            if (value := constant + float(gains @ probe)) > centre_value:
                centre, centre_value = probe, value
            relaxation.add_cut(constant / unit, gains / unit)

        constants, gains = relaxation.cuts(_INHERITED_IDLE)
        branch = replace(
            branch, bound=self._current_bound, constants=constants * unit, gains=gains * unit, centre=centre
        )
        return branch.decided(fixed & (reduced > 0), fixed & (reduced < 0)), not shrunk

    def _judged(self, branch: Branch, point: Floats) -> bool:
        """Judges the point if it is a whole, affordable plan."""
        if point @ (1.0 - point) > 1e-7:
            return False
        plan = as_sites([*branch.taken, *branch.sites[point > 0.5]])
        affordable = self._firm.left_after(plan) >= 0
        if affordable:
            self._objective.judge(plan)
        return affordable
