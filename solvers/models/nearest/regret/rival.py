"""The rival that makes whichever move we would regret most."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solvers.arrays import Ints, Sites, as_sites, mask_of, sites_of
from solvers.instance import Instance
from solvers.models.nearest.contest import build_contest
from solvers.models.nearest.grain import purse_for
from solvers.models.nearest.pool import ReplyPool
from solvers.models.nearest.regret.hindsight import Hindsight, Wish
from solvers.models.nearest.regret.moves import Moves
from solvers.models.nearest.rival import Rival
from solvers.models.nearest.rule import NearestParameters
from solvers.run import Run
from solvers.solution import Solution

HINDSIGHT = "hindsight"
_MOST_WISHES = 100_000
_UNDODGED = (1.0, 0.5, 0.1)
"""Guesses at how much of a site's damage hindsight could not avoid by changing its plan."""
_NEVER_RAISED = np.zeros(1, dtype=np.int64)


class RegrettedRival(Rival):
    """Its solutions are worth all demand less the regret, so that the nearest-site methods can maximise them.

    A move's offset needs only some plan's demand against it: understated hindsight still gives a valid cap.
    """

    def __init__(self, instance: Instance, original: Instance, parameters: NearestParameters) -> None:
        super().__init__(instance, parameters)
        self._original = original
        unbanned = np.array_equal(instance.leader_may, original.leader_may)
        contest = self.contest if unbanned else build_contest(original, parameters)
        purse = purse_for(np.where(original.leader_may, original.cost, 0.0), parameters.leader_budget)
        self._hindsight = Hindsight(original, contest, purse, self.least_gain())
        self._wishes: dict[Sites, Wish] = {}
        self._latest_wish: Sites = ()

    def forget(self) -> None:
        """Drop what earlier plans taught about hindsight."""
        self._wishes, self._latest_wish = {}, ()
        vars(self).pop("_moves", None)

    def offset(self, reply: Sites) -> float:
        return self.total - self._good_wish(reply, _NEVER_RAISED).kept

    def new_pool(self) -> ReplyPool:
        return ReplyPool(self.contest, self.instance.leader_may, self.offset(()))

    def estimate(self, plan: Sites, start: Sites, run: Run) -> Solution:
        damaging = sites_of(self.good_reply(self.prizes_against(plan)[0], start, run)[0])
        moves = dict.fromkeys([(), damaging, tuple(site for site in start if site not in plan)])
        solutions = (self._solution(plan, move, self._good_wish(move, run.flag)) for move in moves)
        return min(solutions, key=lambda solution: solution.value)

    def judge(self, plan: Sites, need: float, start: Sites, run: Run) -> Solution:
        worst = self._worsened(self.estimate(plan, start, run), need, run)
        if worst.value < need:
            return worst

        def more_regret() -> float:
            return self.total - worst.value + self.least_gain()

        for move in self._moves.suspects(plan, more_regret, run.flag):
            at_least = self._hindsight.kept(plan, move) + more_regret()
            if wish := self._hindsight.best_plan(move, at_least, run.flag):
                self._wishes[move] = wish
                worst = self._worsened(self._solution(plan, move, wish), need, run)
                if worst.value < need:
                    return worst
        return Solution(plan, worst.reply, worst.value, not run.stopped, worst.groups)

    def _worsened(self, solution: Solution, need: float, run: Run) -> Solution:
        """Change one site of the move at a time while that raises the regret, or until it is past caring."""
        improved = True
        while improved and solution.value >= need:
            improved = False
            for move in self._nearby_moves(solution):
                if run.stopped:
                    return solution
                self._latest_wish = solution.groups[HINDSIGHT]
                trial = self._solution(solution.plan, move, self._good_wish(move, run.flag))
                if improved := trial.value < solution.value - self.noise:
                    solution = trial
                    break
        return solution

    def _nearby_moves(self, solution: Solution) -> Iterator[Sites]:
        """With one site added or replaced, so as to hurt the plan and spare the wished-for one."""
        free = self._original.follower_may & ~mask_of(solution.plan + solution.reply, len(self.purse.costs))
        for leaving in (None, *solution.reply):
            rest = tuple(site for site in solution.reply if site != leaving)
            money = self.purse.budget - self.purse.costs[list(rest)].sum()
            sites = np.flatnonzero(free & (self.purse.costs <= money))
            if len(sites):
                to_plan = self._hindsight.damage(solution.plan, rest, sites)
                to_wish = self._hindsight.damage(solution.groups[HINDSIGHT], rest, sites)
                for undodged in _UNDODGED:
                    yield as_sites([*rest, sites[np.argmax(to_plan - undodged * to_wish)]])
            yield rest

    @cached_property
    def _moves(self) -> Moves:
        original = self._original
        leader_sites = np.flatnonzero(original.leader_may & ~original.required)
        rival_sites = np.flatnonzero(original.follower_may & ~original.required)
        return Moves(self._hindsight, leader_sites, rival_sites, self.purse)

    def _good_wish(self, move: Sites, flag: Ints) -> Wish:
        """The best plan known against the move."""
        if move not in self._wishes:
            if len(self._wishes) > _MOST_WISHES:
                self._wishes.clear()
            self._wishes[move] = self._hindsight.good_plan(move, self._latest_wish, flag)
            self._latest_wish = self._wishes[move].plan
        return self._wishes[move]

    def _solution(self, plan: Sites, move: Sites, wish: Wish) -> Solution:
        kept = self._hindsight.kept(plan, move)
        if kept >= wish.kept and self._hindsight.allows(plan):
            wish = Wish(kept, plan)
        regret = wish.kept - kept
        return Solution(plan, move, self.total - regret, exact=False, groups={HINDSIGHT: wish.plan})
