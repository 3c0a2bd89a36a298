"""The branch-and-cut of Roboredo, Aizemberg and Pessoa, which assigns customers to protected sites."""

import numpy as np

from solvers.arrays import Bools, Floats, Sites
from solvers.engines.formulation import Engine, Formulation, Node, Tuning
from solvers.engines.master import Cut, Master, unit_for
from solvers.models.fortification import Fortification
from solvers.models.fortification.network import Network, merged_losses
from solvers.published.fortification_attack import attack_by_program
from solvers.run import Run
from solvers.solution import Solution

_SEPARATE_ABOVE_GAP = 0.05
_RESCALE = 1000
"""The master is built again once the best plan's travel is this many times smaller than its scale."""


class _OutOfScaleError(Exception):
    """The engine's tolerances are now too coarse, as when the first plans paid for "no route"."""


def solve(game: Fortification, engine: Engine, run: Run) -> None:
    """Both the master and the attacker's programs run on the engine."""
    game.require_a_safe_plan(run)
    run.update_bound(game.network.base)
    scale = float(game.network.travel[:, -1].sum())
    while scale > 0 or run.best is None:
        try:
            engine(_Assignment(game.network, scale, engine, run), run)
            return
        except _OutOfScaleError:
            assert run.best is not None
            scale = run.best.value


class _Assignment(Formulation):
    """A customer's slot k says that its k-th nearest site is the first protected one; the last, none is."""

    tuning = Tuning(own_cuts_and_heuristics=True)

    def __init__(self, network: Network, scale: float, engine: Engine, run: Run) -> None:
        master = Master(minimise=True, unit=unit_for(scale))
        super().__init__(master)
        self.network, self.engine, self.run = network, engine, run
        self.scale, self.travel = scale, network.capped(scale)
        self.protect = network.feasible.add_to(master, np.arange(network.size))
        self.slots = master.add_variables(network.travel.size).reshape(network.travel.shape)
        self.total = master.add_variables(1, lower=network.base / master.unit, upper=np.inf, objective=1.0)
        for slots, nearest in zip(self.slots, network.nearest, strict=True):
            run.check()
            master.add_row(slots, 1.0, lower=1.0, upper=1.0)
            for slot, site in zip(slots[:-1], nearest, strict=True):
                master.add_row([slot, self.protect[site]], [1.0, -1.0], upper=0.0)
        for reachable in np.unique(network.reach, axis=0):
            master.add_row(self.protect[reachable], 1.0, lower=1.0)
        self.attacks: dict[Sites, Bools] = {}

    def check(self, point: Floats) -> list[Cut]:
        network, plan = self.network, point[self.protect] > 0.5
        if (key := network.sites(plan)) not in self.attacks:
            self.attacks[key] = attack_by_program(network, network.losses, plan, self.engine, self.run)
            self.run.add_solution(network.solution(plan, self.attacks[key]))
        if self.run.best is not None and self.run.best.value < self.scale / _RESCALE:
            raise _OutOfScaleError
        return [self._cut(self.attacks[key])]

    def separate(self, point: Floats, node: Node) -> list[Cut]:
        if node.gap <= _SEPARATE_ABOVE_GAP:
            return []
        network = self.network
        unshielded = np.maximum(0.0, 1 - np.cumsum(point[self.slots[:, :-1]], axis=1))
        losses = merged_losses(network.nearest, unshielded * np.diff(self.travel, axis=1), network.size)
        return [self._cut(attack_by_program(network, losses, network.mask(()), self.engine, self.run))]

    def point_of(self, solution: Solution) -> Floats:
        plan, point = self.network.mask(solution.plan), np.zeros(self.master.size)
        point[self.protect] = plan
        point[self.slots[:, 0] + self.network.moves(~plan)] = 1.0
        point[self.total] = solution.value / self.master.unit
        return point

    def _cut(self, lost: Bools) -> Cut:
        """Written as savings on the travel under the attack, which leaves most coefficients zero."""
        after, unit = self.travel[np.arange(len(self.travel)), self.network.moves(lost)], self.master.unit
        spared = after[:, None] - self.travel
        columns = np.append(self.slots[spared > 0], self.total)
        return Cut(columns, -np.append(spared[spared > 0] / unit, 1.0), -after.sum() / unit)
