"""Judges the plans that a method proposes, and keeps what each one teaches."""

import math
from dataclasses import replace

from solvers.arrays import Sites
from solvers.models.nearest.rival import Rival
from solvers.run import Run
from solvers.solution import Solution


class Referee:
    """Holds the best plan and the reply pool."""

    def __init__(self, rival: Rival, run: Run) -> None:
        self.rival = rival
        self.run = run
        self.pool = rival.new_pool()
        self.best = run.best
        self.exact = True
        """If not, `best` rests on good replies only, which is far quicker on a large market."""
        self.judged = 0
        self._latest: Sites = ()
        for reply in run.record.replies:
            self.keep(reply)

    @property
    def need(self) -> float:
        """The least value that beats the best plan."""
        return -math.inf if self.best is None else self.best.value + self.rival.least_gain()

    def restart(self, *, exact: bool) -> None:
        """Estimates begin afresh; exact judging goes on from the run's best plan."""
        self.exact = exact
        self.best = self.run.best if exact else None

    def keep(self, reply: Sites) -> int:
        return self.pool.add(self.rival.arena, reply, self.rival.offset(reply))

    def consider(self, plan: Sites) -> bool:
        """Whether the plan is the new best."""
        solution = self.judge(plan, self.need)
        if solution.value < self.need or (self.exact and not solution.exact):
            return False
        self.accept(solution)
        return True

    def judge(self, plan: Sites, need: float) -> Solution:
        if self.exact:
            solution = self.rival.judge(plan, need, self._latest, self.run)
        else:
            solution = self.rival.estimate(plan, self._latest, self.run)
        if self.run.stopped and self.run.record.estimate is None:
            self.run.add_solution(replace(solution, exact=False))
        self.run.check()
        self.judged += 1
        self._latest = solution.reply
        self.keep(solution.reply)
        return solution

    def accept(self, solution: Solution) -> None:
        """Make this the best plan, less the sites that it does as well without."""
        self.best = solution
        self.run.add_solution(solution)
        if not self.exact:
            return
        costs = self.rival.instance.cost
        for site in sorted(solution.plan, key=lambda site: -costs[site]):
            if not self.rival.instance.required[site]:
                as_good = self.best.value - self.rival.noise
                leaner = self.judge(tuple(other for other in self.best.plan if other != site), as_good)
                if leaner.exact and leaner.value >= as_good:
                    self.best = self.run.record.best = leaner
