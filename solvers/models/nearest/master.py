"""The compact master for branch-and-cut: a binary for each leader site, and the plan's value."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Bools, Floats, Ints, mask_of, sites_of
from solvers.engines.callbacks import ENGINE_ERROR
from solvers.engines.formulation import Formulation, Node, Tuning
from solvers.engines.master import MASTER_MAGNITUDE, Cut, Master, unit_for
from solvers.models.nearest.separator import Separator
from solvers.solution import Solution

_ROOT_ROUNDS, _NODE_ROUNDS = 200, 2
_VIOLATED, _WORTH_CUTTING = 1e-3, 1e-3 * MASTER_MAGNITUDE


class ReplyMaster(Formulation):
    """Its lazy constraints are the optimality cuts of `cuts`, on the separator's value."""

    tuning = Tuning(fractional_cuts_stay=False)

    def __init__(self, separator: Separator) -> None:
        """The unit follows the best bound so far, but the engine's error must cover the follower's."""
        self.separator, follower, record = separator, separator.follower, separator.run.record
        bound = follower.ceiling if record.bound is None else separator.sign * record.bound
        size = max(abs(bound), abs(record.best.value) if record.best else 0.0)
        unit = max(unit_for(size), 10 * follower.error / ENGINE_ERROR) if size or follower.error else 1.0
        master = Master(minimise=record.minimise, unit=unit, step=follower.step)
        self.sites, self.ceiling = np.flatnonzero(follower.feasible.allowed), bound / unit
        self.opened = follower.feasible.add_to(master, self.sites)
        self.value = int(
            master.add_variables(1, lower=-np.inf, upper=self.ceiling, objective=separator.sign)[0]
        )
        super().__init__(master)

    def check(self, point: Floats) -> Sequence[Cut]:
        """A pooled cut if one serves; else the plan is evaluated."""
        separator, unit, whole = self.separator, self.master.unit, self._plan_at(point)
        plan, claim = sites_of(whole), (point[self.value] - _VIOLATED) * unit
        if plan not in separator.follower.feasible:
            return [separator.follower.feasible.cut_off(plan, self.sites, self.opened)]
        if cuts := self._rows(separator.pooled_cuts(whole, min(claim, separator.cutoff))[0]):
            return cuts
        if separator.best is None or plan != separator.best.plan:
            separator.consider(plan)
        assert separator.best is not None
        # The plan is now known to be no better than the best, even where no reply's cut says so.
        return self._rows(separator.pooled_cuts(whole, min(claim, separator.cutoff))[0]) or [
            no_good_cut(
                self.opened, whole[self.sites] > 0, self.value, separator.best.value / unit, self.ceiling
            )
        ]

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        """Many rounds at the root, and a few at every other node."""
        if node.round >= (_NODE_ROUNDS if node.number else _ROOT_ROUNDS):
            return ()
        level = (point[self.value] - _WORTH_CUTTING) * self.master.unit
        return self._rows(self.separator.separate(self._plan_at(point), level))

    def point_of(self, solution: Solution) -> Floats:
        """The plan's binaries, and its value."""
        chosen = mask_of(solution.plan, self.separator.follower.site_count)[self.sites]
        return np.append(chosen, self.separator.sign * solution.value / self.master.unit)

    def _plan_at(self, point: Floats) -> Floats:
        plan = np.zeros(self.separator.follower.site_count)
        plan[self.sites] = np.clip(point[self.opened], 0.0, 1.0)
        return plan

    def _rows(self, cuts: Floats) -> list[Cut]:
        """No gain needs to be more than lifts the cut to the ceiling, so none dwarfs the objective."""
        rows = []
        for cut in cuts / self.master.unit:
            used = np.flatnonzero(cut[self.sites])
            gains = np.minimum(cut[self.sites[used]], max(self.ceiling - cut[-1], 0.0))
            rows.append(Cut(np.append(self.opened[used], self.value), np.append(-gains, 1.0), float(cut[-1])))
        return rows


def no_good_cut(opened: Ints, chosen: Bools, value: int, most: float, ceiling: float) -> Cut:
    """Holds the `value` column to `most` where exactly the chosen sites are open; it is under `ceiling`."""
    lift = max(ceiling - most, 0.0)
    coefficients = np.append(np.where(chosen, lift, -lift), 1.0)
    return Cut(np.append(opened, value), coefficients, most + lift * int(chosen.sum()))
