"""Gentile, Roboredo and Pessoa's stackelberg formulation: both firms' sites are in the master."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites, mask_of, sites_of
from solvers.engines.formulation import Engine, Node
from solvers.engines.master import Cut
from solvers.models.nearest.contest import NOWHERE, Indices
from solvers.models.nearest.master import cap_on_one_plan
from solvers.models.nearest.prizes import Prizes, customers_won, leader_prizes
from solvers.models.nearest.stackelberg import Stackelberg
from solvers.published.nearest_assignment import (
    AssignmentModel,
    Choice,
    NothingFound,
    prizes_against_defence,
    sparse_cut,
)
from solvers.run import Run
from solvers.solution import Solution

_SEPARATING_GAP, _MOST_SEPARATIONS = 0.10, 200
_VIOLATED = 1e-3
_INDIFFERENT = (1e-6, 1e-5, 1e-4)
"""The next is tried if an engine's rounding leaves no reply within this of the best."""


def solve(game: Stackelberg, engine: Engine, run: Run) -> None:
    engine(_Assignment(game, engine, run), run)


class _Assignment(AssignmentModel):
    def __init__(self, game: Stackelberg, engine: Engine, run: Run) -> None:
        super().__init__(game.rival, engine, run)
        self.game = game
        self.separations = 0
        self.solutions: dict[Sites, Solution] = {}
        master, contest, purse = self.master, self.rival.contest, self.rival.purse
        instance = self.rival.instance
        self.replied = master.add_variables(instance.site_count, upper=instance.follower_may, integer=True)
        master.add_budget(self.replied, purse.costs, purse.budget)
        for site in np.flatnonzero(instance.leader_may & instance.follower_may):
            master.add_row([self.opened[site], self.replied[site]], 1.0, upper=1.0)
        self.ours_within = self._chain(self.opened, contest.leader_order, contest.leader_count)
        self.theirs_within = self._chain(self.replied, contest.follower_order, contest.follower_count)
        self.won = master.add_variables(len(self.weights), integer=True)
        self.lost = master.add_variables(len(self.weights), integer=True)
        for customer in range(len(self.weights)):
            run.check()
            beaten_by = contest.beaten_by[customer, : contest.follower_count[customer]]
            beating = np.searchsorted(beaten_by, np.arange(contest.leader_count[customer]), side="right")
            ours, theirs = (
                self.ours_within[customer, : len(beating)],
                self.theirs_within[customer, : len(beaten_by)],
            )
            self._limit_wins(self.won[customer], contest.held[customer], ours, theirs, beaten_by)
            self._limit_wins(self.lost[customer], contest.rival_held[customer], theirs, ours, beating)
            master.add_row([self.won[customer], self.lost[customer]], 1.0, upper=1.0)
        master.add_row(np.append(self.won, self.value), np.append(-self.weights, 1.0), upper=0.0)

    def _chain(self, opened: Ints, orders: Indices, counts: Indices) -> Ints:
        """Column [j, t] says whether any of customer j's first t + 1 sites is open."""
        within = self.columns_by_place(counts, integer=True)
        for columns, order, count in zip(within, orders, counts, strict=True):
            self.run.check()
            for place in range(count):
                reasons = [opened[order[place]], *columns[max(0, place - 1) : place]]
                self.master.add_row([columns[place], *reasons], [1.0] + [-1.0] * len(reasons), upper=0.0)
                for reason in reasons:
                    self.master.add_row([reason, columns[place]], [1.0, -1.0], upper=0.0)
        return within

    def _limit_wins(self, wins: int, holds: bool, own: Ints, other: Ints, needed: Ints | Indices) -> None:
        """A firm needs a site in reach to win, and one of its first `needed[t]` to beat `other[t]`."""
        if not holds:
            self.master.add_row([wins, *own[-1:]], [1.0, -1.0][: 1 + len(own[-1:])], upper=0.0)
        for place, count in enumerate(needed):
            if place + 1 == len(needed) or needed[place + 1] > count:
                columns = [wins, other[place], *own[max(0, count - 1) : count]]
                self.master.add_row(columns, [1.0, 1.0, -1.0][: len(columns)], upper=1.0)

    def check(self, point: Floats) -> Sequence[Cut]:
        if cuts := self.over_budget(point):
            return cuts
        solution = self._judge(sites_of(point[self.opened]))
        cut = self._cut(solution.reply)
        if cut.violation(point) > _VIOLATED:
            return [cut]
        chosen, ceiling = point[self.opened] > 0.5, solution.value / self.master.unit
        return [cap_on_one_plan(self.opened, chosen, self.value, ceiling)]

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        if node.gap <= _SEPARATING_GAP or self.separations == _MOST_SEPARATIONS:
            return ()
        self.separations += 1
        prizes = prizes_against_defence(self.rival.arena, point[self.ours_within])
        reply = sites_of(self.rival.good_reply(prizes, (), self.run)[0])
        if self._cut(reply).violation(point) <= _VIOLATED:
            reply = sites_of(Choice(prizes, self.rival.purse, self.master.unit).best(self.engine, self.run))
        self._judge(self._best_answer_to(reply))
        return [self._cut(reply)]

    def point_of(self, solution: Solution) -> Floats:
        contest = self.rival.contest
        point = self.start_of_point(solution.plan, solution.value)
        planned, replied = point[self.opened] > 0.5, mask_of(solution.reply, len(self.replied))
        point[self.replied] = replied
        for within, is_open in (
            (self.ours_within, planned[contest.leader_order]),
            (self.theirs_within, replied[contest.follower_order]),
        ):
            point[within[within >= 0]] = np.logical_or.accumulate(is_open, axis=1)[:, : within.shape[1]][
                within >= 0
            ]
        covered = self.first_places(solution.plan) < NOWHERE
        taken = customers_won(self.rival.prizes_against(solution.plan)[0], replied)
        point[self.won] = (contest.held | covered) & ~taken
        point[self.lost] = (contest.rival_held & ~covered) | taken
        return point

    def _cut(self, reply: Sites) -> Cut:
        """The follower earns at least what this reply would."""
        depth, guarded = self.defenders(reply)
        reached = depth <= NOWHERE
        contested = np.flatnonzero(reached & (depth > 0))
        coefficients = np.zeros(self.master.size)
        coefficients[self.ours_within[contested, depth[contested] - 1]] = -self.weights[contested]
        coefficients[self.lost], coefficients[self.opened] = -self.weights, -guarded
        return sparse_cut(coefficients, -self.weights[reached].sum())

    def _judge(self, plan: Sites) -> Solution:
        """Two integer programs: the most that the follower can win, then the outlook's pick of ties."""
        if plan not in self.solutions:
            contest, prizes = self.rival.contest, self.rival.prizes_against(plan)[0]
            ours = contest.held | (self.first_places(plan) < NOWHERE)
            choice = Choice(prizes, self.rival.purse, self.master.unit)
            most = self.weights[customers_won(prizes, choice.best(self.engine, self.run))].sum()
            reply = self._preferred_by_outlook(prizes, ours, most)
            value = float(contest.demand[ours & ~customers_won(prizes, reply)].sum())
            self.solutions[plan] = Solution(plan, sites_of(reply), value)
            self.run.add_solution(self.solutions[plan])
        return self.solutions[plan]

    def _preferred_by_outlook(self, prizes: Prizes, ours: Bools, most: float) -> Bools:
        """No reply wins more than `most`, so the new row makes every customer that is won pay in full."""
        sign = -1.0 if self.game.parameters.outlook == "optimistic" else 1.0
        for slack in _INDIFFERENT:
            choice = Choice(prizes, self.rival.purse, self.master.unit)
            master = choice.master
            master.add_row(np.arange(master.size), np.array(master.objective), lower=most - slack)
            for column, customer in choice.payer.items():
                master.objective[column] *= sign * ours[customer]
            with suppress(NothingFound):
                return choice.best(self.engine, self.run)
        raise NothingFound

    def _best_answer_to(self, reply: Sites) -> Sites:
        contest, required, purse = self.rival.contest, self.rival.instance.required, self.rival.spare_purse
        depth = np.minimum(self.defenders(reply)[0], contest.leader_count)
        settled = (self.first_places(sites_of(required)) < depth) | (
            contest.held & (depth == contest.leader_count)
        )
        prizes = leader_prizes(contest, np.where(settled, 0, depth), np.ones(contest.leader_order.shape[1]))
        return sites_of(Choice(prizes, purse, self.master.unit).best(self.engine, self.run) | required)
