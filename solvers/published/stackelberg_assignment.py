"""Gentile, Roboredo and Pessoa's stackelberg formulation: both firms' sites are in the master."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats, Ints, Sites, mask_of
from solvers.engines.callbacks import ENGINE_ERROR
from solvers.engines.formulation import Engine, Node
from solvers.engines.master import Cut
from solvers.models.nearest.coverage import covered, leader_coverage
from solvers.models.nearest.cuts import defenders
from solvers.models.nearest.preferences import NOWHERE, SAFE, Indices
from solvers.models.nearest.stackelberg import Stackelberg
from solvers.published.nearest_assignment import AssignmentModel, sparse_cut
from solvers.run import Run
from solvers.solution import Solution

_SEPARATING_GAP, _MOST_SEPARATIONS = 0.10, 200


def solve(game: Stackelberg, engine: Engine, run: Run) -> None:
    """A `PublishedMethod`."""
    engine(_Assignment(game, engine, run), run)


class _Assignment(AssignmentModel):
    def __init__(self, game: Stackelberg, engine: Engine, run: Run) -> None:
        super().__init__(game.follower, engine, run)
        self.separations = 0
        master, preferences, rival, instance = (
            self.master,
            self.preferences,
            game.follower.constraints,
            game.instance,
        )
        self.replied = master.add_variables(instance.site_count, upper=instance.follower_may, integer=True)
        master.add_budget(self.replied, rival.costs, rival.budget)
        for site in np.flatnonzero(instance.leader_may & instance.follower_may):
            master.add_row([self.opened[site], self.replied[site]], 1.0, upper=1.0)
        self.ours_within = self._chain(self.opened, preferences.leader_order, preferences.leader_count)
        self.theirs_within = self._chain(self.replied, preferences.follower_order, preferences.follower_count)
        self.won = master.add_variables(len(self.weights), integer=True)
        self.lost = master.add_variables(len(self.weights), integer=True)
        for customer in range(len(self.weights)):
            run.check()
            beaten_by = preferences.beaten_by[customer, : preferences.follower_count[customer]]
            beating = np.searchsorted(beaten_by, np.arange(preferences.leader_count[customer]), side="right")
            ours, theirs = (
                self.ours_within[customer, : len(beating)],
                self.theirs_within[customer, : len(beaten_by)],
            )
            self._limit_wins(self.won[customer], preferences.held[customer], ours, theirs, beaten_by)
            self._limit_wins(self.lost[customer], preferences.rival_held[customer], theirs, ours, beating)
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

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        if node.gap <= _SEPARATING_GAP or self.separations == _MOST_SEPARATIONS:
            return ()
        self.separations += 1
        follower, reply = self.follower, self.violated_reply(point[self.ours_within], point)
        # The paper's heuristic: the leader's best answer to that reply.
        coverage = leader_coverage(
            self.preferences, *defenders(self.preferences, reply, follower.feasible.allowed)
        )
        if (plan := self.best_choice(coverage, follower.leader)) in follower.feasible:
            self.evaluate(plan)
        return [self.cut(reply)]

    def point_of(self, solution: Solution) -> Floats:
        preferences, point = self.preferences, self.start_of_point(solution)
        planned, replied = point[self.opened] > 0.5, mask_of(solution.reply, len(self.replied))
        point[self.replied] = replied
        for within, is_open in (
            (self.ours_within, planned[preferences.leader_order]),
            (self.theirs_within, replied[preferences.follower_order]),
        ):
            any_open = np.logical_or.accumulate(is_open[:, : within.shape[1]], axis=1)
            point[within[within >= 0]] = any_open[within >= 0]
        reached = preferences.nearest(solution.plan) < NOWHERE
        taken = covered(self.follower.coverage_against(solution.plan)[0], replied)
        point[self.won] = (preferences.held | reached) & ~taken
        point[self.lost] = (preferences.rival_held & ~reached) | taken
        return point

    def cut(self, reply: Sites) -> Cut:
        """The follower earns at least what this reply would."""
        depth, coefficients = self.cut_terms(reply)
        contested = np.flatnonzero((depth < SAFE) & (depth > 0))
        coefficients[self.ours_within[contested, depth[contested] - 1]] = -self.weights[contested]
        coefficients[self.lost] = -self.weights
        return sparse_cut(coefficients, ENGINE_ERROR - self.weights[depth < SAFE].sum())
