"""The compact master for branch-and-cut: a binary for each leader site, and the plan's value."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites, mask_of
from solvers.engines.formulation import Formulation, Node, Tuning
from solvers.engines.master import MASTER_MAGNITUDE, Cut, Master, not_all, unit_for
from solvers.models.nearest.cuts import caps_below, pooled_caps
from solvers.models.nearest.referee import Referee
from solvers.solution import Solution

_ROOT_ROUNDS, _NODE_ROUNDS = 200, 2
_WORTH_CUTTING = 1e-3 * MASTER_MAGNITUDE


class ReplyMaster(Formulation):
    """Every cut caps the value by what the plan keeps against one reply."""

    tuning = Tuning(fractional_cuts_stay=False)

    def __init__(self, referee: Referee) -> None:
        self.referee = referee
        rival = referee.rival
        instance, purse = rival.instance, rival.leader_purse
        self.sites = np.flatnonzero(instance.leader_may)
        master = Master(unit=unit_for(rival.total))
        affordable = (purse.costs <= purse.budget) | instance.required
        self.opened = master.add_variables(
            len(self.sites),
            lower=instance.required[self.sites],
            upper=affordable[self.sites],
            integer=True,
            priority=1,
        )
        self.value = int(master.add_variables(1, upper=MASTER_MAGNITUDE, objective=1.0)[0])
        master.add_budget(self.opened, purse.costs[self.sites], purse.budget)
        super().__init__(master)

    def check(self, point: Floats) -> Sequence[Cut]:
        referee = self.referee
        chosen = point[self.opened] > 0.5
        plan: Sites = tuple(self.sites[chosen].tolist())
        purse = referee.rival.leader_purse
        if purse.costs[list(plan)].sum() > purse.budget:
            return [not_all(self.opened[chosen])]
        whole = self.spread(chosen.astype(np.float64))
        claim = point[self.value] * self.master.unit
        if cuts := self._pooled_cuts(whole, min(claim - 1e-3 * self.master.unit, referee.need)):
            return cuts
        if referee.best is None or plan != referee.best.plan:
            referee.consider(plan)
        assert referee.best is not None
        # The plan is now known to be no better than the best, even where no reply's cap says so.
        return self._pooled_cuts(whole, min(claim - 1e-3 * self.master.unit, referee.need)) or [
            cap_on_one_plan(self.opened, chosen, self.value, referee.best.value / self.master.unit)
        ]

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        if node.round >= (_NODE_ROUNDS if node.number else _ROOT_ROUNDS):
            return ()
        level = (point[self.value] - _WORTH_CUTTING) * self.master.unit
        return self.as_cuts(caps_below(self.referee, self.spread(point[self.opened]), level))

    def point_of(self, solution: Solution) -> Floats | None:
        chosen = mask_of(solution.plan, self.referee.rival.instance.site_count)[self.sites]
        return np.append(chosen.astype(np.float64), solution.value / self.master.unit)

    def spread(self, values: Floats) -> Floats:
        point = np.zeros(self.referee.rival.instance.site_count)
        point[self.sites] = np.clip(values, 0.0, 1.0)
        return point

    def as_cuts(self, caps: Floats) -> list[Cut]:
        cuts = []
        for cap in caps / self.master.unit:
            used = np.flatnonzero(cap[self.sites])
            columns = np.append(self.opened[used], self.value)
            cuts.append(Cut(columns, np.append(-cap[self.sites[used]], 1.0), float(cap[-1])))
        return cuts

    def _pooled_cuts(self, point: Floats, level: float) -> list[Cut]:
        slots = self.referee.pool.slots
        return self.as_cuts(pooled_caps(self.referee.rival.contest, slots, point, level, 64)[0])


def cap_on_one_plan(opened: Ints, chosen: Bools, value: int, ceiling: float) -> Cut:
    """Holds the `value` column to `ceiling` where exactly the chosen sites are open, and nowhere else."""
    lift = MASTER_MAGNITUDE - ceiling
    coefficients = np.append(np.where(chosen, lift, -lift), 1.0)
    return Cut(np.append(opened, value), coefficients, ceiling + lift * int(chosen.sum()))
