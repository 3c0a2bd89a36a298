"""Good plans: descents from the relaxation's point, and from local changes to the best plan."""

import numpy as np

from solvers.arrays import Bools, Floats
from solvers.models.choice.limited_choice.moves import descend
from solvers.models.choice.limited_choice.problem import Problem
from solvers.run import Run

_REGION_OPEN_SITES = (2, 9)
"""A kick redraws the sites around a customer, up to about so many open ones."""


class LocalSearch:
    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem = problem
        self._run = run
        self._random = np.random.default_rng(0)
        self.work = 0
        """Pairs looked at. Effort is limited by this, so that every run gives the same plan."""

    @property
    def best(self) -> Bools:
        return self._problem.chosen(self._problem.best_of(self._run).plan)

    def descend_from(self, start: Bools) -> None:
        problem = self._problem
        chosen = start | problem.forced
        self.work += descend(
            problem.preferences, problem.cost, problem.budget, ~problem.forced, chosen, self._run.flag
        )
        problem.add_solution(chosen, self._run)
        self._run.check()

    def kick(self, point: Floats, times: int, work: float) -> None:
        """Redraws a region of the best plan with the chances in `point`, and descends from there."""
        preferences = self._problem.preferences
        enough = self.work + work
        for _ in range(times if len(preferences.weight) else 0):
            if self.work > enough:
                break
            chosen = self.best
            customer = self._random.integers(len(preferences.weight))
            nearby = preferences.site[preferences.start[customer] : preferences.start[customer + 1]]
            region = nearby[np.cumsum(chosen[nearby]) <= self._random.integers(*_REGION_OPEN_SITES)]
            chosen[region] = self._random.random(len(region)) < point[region]
            self.descend_from(chosen)
