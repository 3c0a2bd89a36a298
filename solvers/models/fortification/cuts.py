"""Branch-and-cut: one binary a site and one variable for the damage."""

import numpy as np

from solvers.arrays import Bools, Floats
from solvers.best_open_site import best_open_site_cut
from solvers.engines.formulation import Formulation, Node
from solvers.engines.master import Cut, Master, unit_for
from solvers.models.fortification.attack import find_attack, shrink
from solvers.models.fortification.network import Network
from solvers.models.fortification.search import UNLIMITED, worst_attack
from solvers.run import Run
from solvers.tolerances import PRUNE_WITHIN

_CUTS_A_ROUND = 8
_ROOT_ROUNDS, _NODE_ROUNDS = 50, 2
_SEPARATION_EFFORT = 100_000


class AttackCuts(Formulation):
    """The master holds only plans that beat the best one, so the proof ends when it has none left."""

    def __init__(self, network: Network, run: Run) -> None:
        assert run.best is not None
        super().__init__(Master(minimise=True, unit=unit_for(run.best.value), offset=network.base))
        self.network, self.run, self.travel = network, run, network.capped(run.best.value)
        self.protect = network.feasible.add_to(self.master, np.arange(network.size))
        self.damage = self.master.add_variables(1, upper=np.inf, objective=1.0)
        self.attacks = np.unique(network.reach, axis=0).astype(np.float32)
        for reply in run.record.replies:
            if network.travel_after(lost := network.mask(reply)).sum() - network.base >= self._cutoff():
                self._learn(lost)

    def check(self, point: Floats) -> list[Cut]:
        plan = point[self.protect] > 0.5
        if cuts := self._missed(point):
            return cuts
        lost = self._violating_attack(plan, UNLIMITED)
        if lost is None:
            solution = worst_attack(self.network, plan, self.run)
            self.run.check()
            self.run.add_solution(solution)
            lost = self.network.mask(solution.reply)
        self._learn(lost)
        return [*self._missed(point), self._travel_cut(lost, point)]

    def separate(self, point: Floats, node: Node) -> list[Cut]:
        if node.round >= (_NODE_ROUNDS if node.number else _ROOT_ROUNDS):
            return []
        if cuts := self._missed(point):
            return cuts
        lost = self._violating_attack(point[self.protect] > 0.25, _SEPARATION_EFFORT)
        if lost is None:
            return []
        self._learn(lost)
        return [*self._missed(point), self._travel_cut(lost, point)]

    def _cutoff(self) -> float:
        """The damage from which a plan is no better than the best."""
        assert self.run.best is not None
        return self.run.best.value * (1 - PRUNE_WITHIN) - self.network.base

    def _violating_attack(self, plan: Bools, effort: int) -> Bools | None:
        network, limit = self.network, self._cutoff()
        lost, damage, _ = find_attack(
            network.losses, plan, network.attack, limit, limit, np.array([effort]), self.run.flag
        )
        self.run.check()
        return lost if damage > limit else None

    def _learn(self, lost: Bools) -> None:
        minimal = lost.copy()
        shrink(self.network.losses, minimal, self._cutoff())
        self.attacks = np.vstack((self.attacks, minimal))

    def _missed(self, point: Floats) -> list[Cut]:
        """A better plan protects a site of every known attack."""
        cover = self.attacks @ point[self.protect].astype(np.float32)
        missed = np.flatnonzero(cover < 0.98)
        worst = missed[np.argsort(cover[missed], kind="stable")[:_CUTS_A_ROUND]]
        return [Cut(self.protect, -self.attacks[attack].astype(np.float64), -1.0) for attack in worst]

    def _travel_cut(self, lost: Bools, point: Floats) -> Cut:
        """Against one attack, each customer is spared travel by its nearest protected site."""
        network = self.network
        after, struck = self.travel[np.arange(len(self.travel)), network.moves(lost)], np.flatnonzero(lost)
        customers, places = np.nonzero(lost[network.nearest])
        spared = np.zeros((len(after), len(struck)))
        columns = np.searchsorted(struck, network.nearest[customers, places])
        spared[customers, columns] = np.maximum(0.0, after[customers] - self.travel[customers, places])
        constant, savings = best_open_site_cut(spared, np.zeros(len(after)), point[self.protect[struck]])
        unit = self.master.unit
        return Cut(
            np.append(self.protect[struck], self.damage),
            -np.append(savings / unit, 1.0),
            (network.base + constant - after.sum()) / unit,
        )
