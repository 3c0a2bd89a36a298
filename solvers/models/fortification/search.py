"""The defender's search: ask for ever less damage until no plan can deliver it.

Each target is a hitting set problem. A plan that meets it is the new incumbent, and a target that no plan
meets is a dual bound. The last one lies a share `PRUNE_WITHIN` below the incumbent.
"""

from dataclasses import replace

import numpy as np

from solvers.arrays import Bools
from solvers.errors import Unsolvable
from solvers.models.fortification.attack import find_attack
from solvers.models.fortification.hitting_set import (
    FOUND,
    GAVE_UP,
    NONE_EXISTS,
    POOL_FULL,
    Target,
    Words,
    find_plan,
    shrink_all,
)
from solvers.models.fortification.network import Network
from solvers.run import Run
from solvers.solution import Solution
from solvers.tolerances import PRUNE_WITHIN

UNLIMITED = 1 << 62
"""Effort counts sets and attacks looked at, so that a limit gives the same answer on every run."""
_STRIDES = (0.15, 0.04, 0.0)
"""The shares of the damage to ask off in turn. Long strides save rounds, and failing proves a bound."""
FIRST_ATTACK_EFFORT, QUICK_ATTACK_EFFORT = 100_000_000, 3_000_000
_SHARE_OF_TIME = 0.7


def worst_attack(network: Network, protected: Bools, run: Run, effort: int = UNLIMITED) -> Solution:
    """The plan with the worst attack on it; not exact if the effort or the time ran out."""
    lost, _, proven = find_attack(
        network.losses, protected, network.attack, 0.0, np.inf, np.array([effort]), run.flag
    )
    return network.solution(protected, lost, exact=proven)


class Defender:
    """Holds the best plan so far, and minimal attacks that do at least its damage."""

    def __init__(self, network: Network, run: Run) -> None:
        """Gives the run a first plan that strands nobody, or explains that there is none."""
        self.network, self.required, self.run = network, network.feasible.required, run
        self.allowed = network.feasible.allowed & ~network.feasible.required
        self.spare = int(min(network.feasible.budget - network.feasible.required.sum(), self.allowed.sum()))
        self.attacks = np.zeros((0, network.size), dtype=np.bool_)
        self.least_damage = 0.0
        run.update_bound(network.base)
        self.best = worst_attack(network, self._safe_plan(), run, FIRST_ATTACK_EFFORT)
        run.add_solution(self.best)

    @property
    def damage(self) -> float:
        """The travel that the worst attack adds under the best plan."""
        return self.best.value - self.network.base

    def improve(self, effort: int) -> None:
        """A good plan and a bound, with so much effort for each target.

        Where exact attacks are slow, plans are compared by quick ones and only the last gets an exact one.
        """
        attack_effort = effort if self.best.exact else QUICK_ATTACK_EFFORT
        with self.run.limited(self.run.remaining * _SHARE_OF_TIME) as phase:
            for stride in _STRIDES:
                while self._lower(stride, effort, attack_effort, phase):
                    pass
            for share in (0.25, 0.5, 0.75):
                asked = share * self.damage
                if (
                    asked > self.least_damage
                    and self._ask(asked, effort, attack_effort, phase)[0] is not None
                ):
                    break
        self.run.check()
        if not self.best.exact:
            self.best = worst_attack(self.network, self.network.mask(self.best.plan), self.run)
            self.attacks = self.attacks[:0]  # they were judged against too low a damage
            self.run.add_solution(self.best)
            self.run.check()

    def finish(self) -> None:
        """Goes on until the best plan is proven."""
        while self._lower(0.0, UNLIMITED, UNLIMITED, self.run):
            pass

    def _lower(self, stride: float, effort: int, attack_effort: int, run: Run) -> bool:
        asked = self.damage * (1 - stride) - PRUNE_WITHIN * self.best.value
        if asked <= self.least_damage:
            return False
        plan, attacks = self._ask(asked, effort, attack_effort, run)
        if plan is None:
            return False
        if self.best.exact:
            solution = worst_attack(self.network, plan, run)
        else:
            solution = replace(worst_attack(self.network, plan, run, attack_effort), exact=False)
        run.check()
        if solution.value >= self.best.value:
            return False
        self.best, self.attacks = solution, attacks
        run.add_solution(solution)
        return True

    def _ask(self, damage: float, effort: int, attack_effort: int, run: Run) -> tuple[Bools | None, Bools]:
        """A plan that suffers at most this damage, if one is found, and the attacks that do more."""
        network = self.network
        attacks = self.attacks.copy()
        shrink_all(network.losses, attacks, damage, run.flag)
        target = Target(network.losses, network.attack, damage, attack_effort, self.spare)
        ending, plan, attacks = self._hit(target, np.vstack((attacks, network.reach)), effort, run)
        run.check()
        if ending == NONE_EXISTS:
            self.least_damage = max(self.least_damage, damage)
            run.update_bound(network.base + damage)
        return plan if ending == FOUND else None, attacks

    def _hit(self, target: Target, attacks: Bools, effort: int, run: Run) -> tuple[int, Bools, Bools]:
        effort_left = np.array([effort])
        while True:
            attacks = attacks[~(attacks & self.required).any(axis=1)]
            pool = _pool_of(attacks)
            known, plan = len(pool), self.required.copy()
            pool = np.vstack((pool, np.zeros((8 * known + 20_000, pool.shape[1]), dtype=np.int64)))
            ending, known, nodes = find_plan(target, plan, self.allowed, pool, known, effort_left, run.flag)
            run.record.nodes += nodes
            bits = np.unpackbits(pool[:known].view(np.uint8), axis=1, count=len(plan), bitorder="little")
            attacks = bits.astype(np.bool_)
            if ending != POOL_FULL:
                return ending, plan, attacks

    def _safe_plan(self) -> Bools:
        """Any plan under which no attack cuts a customer off."""
        network = self.network
        exposed = network.stranded(self.required)
        if not len(exposed):
            return self.required
        target = Target(network.losses, 0, np.inf, UNLIMITED, self.spare)
        # A first try ignores the clock, so that a solve that is stopped at once still has a plan.
        ending, plan, _ = self._hit(target, network.reach, QUICK_ATTACK_EFFORT, Run(self.run.record))
        if ending == GAVE_UP:
            ending, plan, _ = self._hit(target, network.reach, UNLIMITED, self.run)
        if ending == FOUND:
            return plan
        opening = "Whatever is protected," if ending == NONE_EXISTS else "With every plan tried in time,"
        raise stranding(network, self.required, opening)


def stranding(network: Network, protected: Bools, opening: str) -> Unsolvable:
    """Explains why there is no total to report."""
    exposed = network.stranded(protected)
    return Unsolvable(
        f"{opening} an attack can leave a customer with no site to go to. At risk: {{customers}}, "
        f"since the attack can destroy every site that they can reach ({{sites}}).",
        "Protect more sites, allow a smaller attack, or give these customers distances to more sites.",
        customers=exposed,
        sites=np.unique(network.rows[np.nonzero(network.reach[np.isin(network.exposed, exposed)])[1]]),
    )


def _pool_of(attacks: Bools) -> Words:
    """The distinct attacks as bits, smallest first."""
    padded = np.pad(attacks, ((0, 0), (0, -attacks.shape[1] % 64)))
    words = np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.int64)
    _, distinct = np.unique(words, axis=0, return_index=True)
    return words[distinct[np.argsort(attacks[distinct].sum(axis=1), kind="stable")]]
