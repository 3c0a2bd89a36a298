"""The heuristic, which is also how the exact methods start: local search guided by the relaxation."""

import numpy as np

from solvers.arrays import Bools, Floats, sites_of
from solvers.models.choice.limited_choice.moves import descend
from solvers.models.choice.limited_choice.problem import Problem
from solvers.models.choice.limited_choice.relaxation import Relaxation, Relaxed
from solvers.models.choice.rounding import walk_towards
from solvers.run import Run

_ROUNDS, _STEPS = 60, 20
_SETTLED = 0.12
"""The bound has settled once it is within this fraction of the gap of its estimate and its last value."""
_PERTURBATIONS, _PERTURBATION_WORK = 100, 3e8
_REGION_OPEN_SITES = (2, 9)
"""A perturbation redraws the sites around a customer, up to about so many open ones."""


class Heuristic:
    """Iterated local search. Its effort is limited by `work`, in pairs looked at, so that runs agree."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem, self._run, self._random, self.work = problem, run, np.random.default_rng(0), 0

    def solve_root(self, relaxation: Relaxation) -> Relaxed:
        """Reports a good plan and the root's bound."""
        problem, run = self._problem, self._run
        self.descend_from(self._best())
        relaxed = relaxation.at_plan(self._best())
        run.update_bound(relaxed.bound)
        for _ in range(_ROUNDS):
            before, gap = relaxed.bound, relaxed.bound - problem.cutoff(run)
            if gap <= 0:
                return relaxed
            # Every later bound starts from this one, so it is worked out as if the gap were far smaller.
            relaxed = relaxation.improve(relaxed.iterate, problem.status, _STEPS, gap / 10)
            run.update_bound(relaxed.bound)
            self.descend_from(relaxed.iterate.point)
            unsettled = max(abs(before - relaxed.bound), abs(relaxed.bound - relaxed.estimate))
            if unsettled < _SETTLED * (relaxed.bound - problem.cutoff(run)):
                break
        times = min(_PERTURBATIONS, int(problem.feasible.allowed.sum()))
        self.perturb(relaxed.iterate.point, times, _PERTURBATION_WORK)
        return relaxed

    def descend_from(self, point: Floats | Bools) -> None:
        """Reports the local optimum from a plan near this point."""
        problem, feasible = self._problem, self._problem.feasible
        chosen = (point > 0.5) | feasible.required
        if feasible.has_rules and sites_of(chosen) not in feasible:
            chosen = walk_towards(point, self._best(), feasible)
        self.work += descend(problem, chosen, feasible.root(), self._run.flag)
        problem.add_solution(chosen, self._run)
        self._run.check()

    def perturb(self, point: Floats, times: int, work: float) -> None:
        """Redraws a region of the best plan with the chances in `point`, and descends from there."""
        preferences, enough = self._problem.preferences, self.work + work
        for _ in range(times if len(preferences.weight) else 0):
            if self.work > enough:
                break
            chosen, customer = self._best(), self._random.integers(len(preferences.weight))
            nearby = preferences.site[preferences.start[customer] : preferences.start[customer + 1]]
            region = nearby[np.cumsum(chosen[nearby]) <= self._random.integers(*_REGION_OPEN_SITES)]
            chosen[region] = self._random.random(len(region)) < point[region]
            self.descend_from(chosen)

    def _best(self) -> Bools:
        return self._problem.chosen(self._problem.incumbent(self._run))
