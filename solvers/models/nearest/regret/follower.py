"""The rival that makes whichever move we would regret most."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solvers.algorithms.local_search import local_search
from solvers.algorithms.rows import FREE
from solvers.arrays import Ints, Sites, as_sites, mask_of, sites_of
from solvers.errors import Unsolvable
from solvers.game import Game
from solvers.models.nearest.cuts import defenders
from solvers.models.nearest.follower import Follower
from solvers.models.nearest.preferences import Indices
from solvers.models.nearest.regret.hindsight import Hindsight
from solvers.models.nearest.regret.moves import Moves
from solvers.run import Run
from solvers.solution import Solution
from solvers.tolerances import ROUNDING, ZERO_WITHIN

HINDSIGHT = "hindsight"
_MOST_REMEMBERED = 100_000
_UNDODGED = (1.0, 0.5, 0.1)
"""Guesses at how much of a site's damage hindsight could not avoid by changing its plan."""
_NEVER_RAISED = np.zeros(1, dtype=np.int64)


class RegretFollower(Follower):
    """A plan is worth minus its regret: at most what it keeps against any move, less what hindsight keeps.

    That cut needs only some feasible plan for hindsight, since understating it loosens the cut. Regret is
    a difference of two sums of demand, so its `error` is a share of all demand.
    """

    def __init__(self, game: Game[Any]) -> None:
        super().__init__(game, game.original)
        self.error = 2 * ROUNDING * self.total
        self.ceiling = 0.0 if self.step or self.error <= ZERO_WITHIN * game.smallest_term else self.error
        feasible = game.feasible_in(game.original)
        self._hindsight = Hindsight(self.preferences, feasible, self.least_gain(0.0))
        if feasible.has_rules and feasible.first_plan is None:
            raise Unsolvable("The rules allow no plan, so there is none to regret", "Loosen one of them.")
        self.forget()

    def forget(self) -> None:
        """Drop what earlier plans taught about hindsight."""
        feasible = self._hindsight.feasible
        self._latest = sites_of(feasible.required) if feasible.first_plan is None else feasible.first_plan
        self._best_known: dict[Sites, Sites] = {}
        self._moves: Moves | None = None

    def offset(self, reply: Sites) -> float:
        return -self._hindsight.kept(self._plan_against(reply, _NEVER_RAISED), reply)

    def defenders(self, reply: Sites) -> tuple[Indices, Indices]:
        """With no substitutes: another move would have another hindsight."""
        return defenders(self.preferences, reply, self.feasible.allowed)

    def quick_response(self, plan: Sites, start: Sites, run: Run) -> Solution:
        damaging = sites_of(self.good_reply(self.coverage_against(plan)[0], start, run))
        moves = dict.fromkeys([(), damaging, tuple(site for site in start if site not in plan)])
        return min((self._solution(plan, move, run) for move in moves), key=lambda solution: solution.value)

    def best_response(self, plan: Sites, cutoff: float, start: Sites, run: Run) -> Solution:
        worst = self._worsened(self.quick_response(plan, start, run), cutoff, run)

        def more_regret() -> float:
            return self.least_gain(0.0) - worst.value

        self._moves = self._moves or Moves(self._hindsight, self.constraints)
        for move in self._moves.suspects(plan, more_regret, run.flag) if worst.value >= cutoff else ():
            better = self._hindsight.best_plan(
                move, self._hindsight.kept(plan, move) + more_regret(), run.flag
            )
            if better is not None:
                self._best_known[move] = better
                worst = self._worsened(self._solution(plan, move, run), cutoff, run)
                if worst.value < cutoff:
                    break
        return Solution(
            plan, worst.reply, worst.value, worst.value >= cutoff and not run.stopped, worst.groups
        )

    def _worsened(self, start: Solution, cutoff: float, run: Run) -> Solution:
        """Change one site of the move at a time while that raises the regret, or until it is past caring."""
        worst = start

        def regret_of(move: Sites, to_beat: float) -> float:
            nonlocal worst
            self._latest = worst.groups[HINDSIGHT]
            trial = self._solution(start.plan, move, run)
            worst = trial if -trial.value > to_beat else worst
            return -trial.value

        moves = [lambda _: self._nearby_moves(worst)]
        local_search(
            start.reply, -start.value, moves, regret_of, stop=lambda: worst.value < cutoff or run.stopped
        )
        return worst

    def _nearby_moves(self, solution: Solution) -> Iterator[Sites]:
        """With one site added or replaced, so as to hurt the plan and spare that of hindsight."""
        costs, budget, status, _ = self.constraints
        free = (status == FREE) & ~mask_of(solution.plan + solution.reply, self.site_count)
        for leaving in (None, *solution.reply):
            rest = tuple(site for site in solution.reply if site != leaving)
            if len(sites := np.flatnonzero(free & (costs <= budget - costs[list(rest)].sum()))):
                to_plan = self._hindsight.damage(solution.plan, rest, sites)
                to_hindsight = self._hindsight.damage(solution.groups[HINDSIGHT], rest, sites)
                for undodged in _UNDODGED:
                    yield as_sites([*rest, sites[np.argmax(to_plan - undodged * to_hindsight)]])
            yield rest

    def _plan_against(self, move: Sites, flag: Ints) -> Sites:
        """The best plan of hindsight that is known."""
        if move not in self._best_known:
            if len(self._best_known) > _MOST_REMEMBERED:
                self._best_known.clear()
            self._latest = self._best_known[move] = self._hindsight.good_plan(move, self._latest, flag)
        return self._best_known[move]

    def _solution(self, plan: Sites, move: Sites, run: Run) -> Solution:
        hindsight, other = self._hindsight, self._plan_against(move, run.flag)
        ahead = hindsight.keeps(plan, move).astype(np.float64) - hindsight.keeps(other, move)
        value = float(self.preferences.demand @ ahead)
        if value >= 0 and plan in hindsight.feasible:
            value, other = 0.0, plan
        return Solution(plan, move, value, exact=False, groups={HINDSIGHT: other})
