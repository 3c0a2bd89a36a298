"""The fortification model: its parameters, its rules, and the methods that solve it."""

from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites, mask_of, smallest_positive
from solvers.engines.formulation import Formulation
from solvers.feasible_set import FeasibleSet
from solvers.game import Game, Traits, Wording
from solvers.instance import Instance
from solvers.models.fortification.cuts import AttackCuts
from solvers.models.fortification.network import Network, any_few
from solvers.models.fortification.search import Defender, stranding, worst_attack
from solvers.models.fortification.system import choose_system
from solvers.parameters import Parameters, parameter
from solvers.run import Run
from solvers.solution import Holding, Outcome, Solution, Total

WARM_UP_EFFORT = 3_000_000
HEURISTIC_EFFORT = 100_000_000
_SUGGESTED_FACILITIES = 12


class FortificationParameters(Parameters):
    """Both sides count sites, whatever they cost."""

    fortify: Annotated[
        int, parameter("Sites we protect", "How many sites we can make safe from loss.", unit="sites", ge=0)
    ]
    attack: Annotated[
        int,
        parameter("Sites lost", "How many unprotected sites the worst case takes out.", unit="sites", ge=0),
    ]
    facilities: Annotated[
        int | None,
        parameter(
            "Sites in the network",
            "If none of our sites is open yet, the network is this many, placed for the least travel.",
            unit="sites",
            blank="All our sites",
            ge=1,
        ),
    ] = None


class Fortification(Game[FortificationParameters]):
    """The least total travel after the worst loss of unprotected sites."""

    declaration = FortificationParameters
    wording = Wording(
        question="Some of my sites may be knocked out",
        title="r-interdiction median with fortification",
        objective="Travel after the worst loss",
        unit="travel",
        achieves="holds travel to {value}",
        plan="Protected sites",
        reply="Lost sites",
        act="Protect",
        naive="The network without protection",
        unopposed="if no site is lost",
        opposed="after the worst loss",
        groups={"system": "Sites in the network"},
    )
    traits = Traits(rival="hostile", choice="network", minimise=True, unopposed={"attack": 0})

    system: Bools
    network: Network

    @classmethod
    def suggest(cls, instance: Instance) -> dict[str, Any]:
        size, facilities = int(instance.leader_open.sum()), None
        if size == 0:
            size = int(instance.leader_may.sum())
            complete = np.isfinite(instance.distance[:, instance.leader_may]).all()
            if complete and size > 2 * _SUGGESTED_FACILITIES:
                size = facilities = max(_SUGGESTED_FACILITIES, int(instance.required.sum()))
        usable = instance.leader_open if instance.leader_open.any() else instance.leader_may
        reachable = np.isfinite(instance.distance[instance.demand > 0][:, usable]).sum(axis=1)
        few = min(3, max(1, size // 3))
        attack = max(0, min(few, int(reachable.min(initial=size)) - 1))
        return {"fortify": few, "attack": attack, "facilities": facilities}

    def prepare(self, run: Run) -> None:
        self.system = choose_system(self.original, self.parameters.facilities, run)
        self.network = Network(self.original, self.system, self.parameters.fortify, self.parameters.attack)
        if (self.original.pinned & ~self.system).any():
            run.record.notes.append("Pinned sites outside the network cannot be protected and play no part.")

    @cached_property
    def feasible(self) -> FeasibleSet:
        """Any `fortify` sites of the system. Known only once the game is prepared."""
        return any_few(self.system & ~self.original.banned, self.original.pinned, self.parameters.fortify)

    @property
    def budget(self) -> float:
        return self.parameters.fortify

    @property
    def magnitude(self) -> float:
        return 0.0  # no term of a sum of trips cancels another, so its rounding is a share of the value

    @cached_property
    def smallest_term(self) -> float:
        return smallest_positive(self.network.travel)

    def evaluate(self, plan: Sites, run: Run) -> Solution:
        network = self.network
        protected, nothing = network.mask(plan), network.mask(())
        if len(network.stranded(protected)):
            raise stranding(network, protected, "With this plan," if plan else "With nothing protected,")
        solution = worst_attack(network, protected, run)
        if len(network.exposed):
            return solution
        unprotected = worst_attack(network, nothing, run) if plan else solution
        if not unprotected.exact:
            return solution
        return replace(solution, groups={**solution.groups, "lost_unprotected": unprotected.reply})

    def outcome(self, solution: Solution) -> Outcome:
        demand = self.instance.demand
        served_before, no_attack = self._served(())
        served_by, total = self._served(solution.reply)
        totals = [Total("no_attack_total", "Travel with no loss", no_attack, "travel")]
        if "lost_unprotected" in solution.groups:
            _, worst = self._served(solution.groups["lost_unprotected"])
            totals.append(Total("no_fortification_total", "Travel with no protection", worst, "travel"))
        served = served_by >= 0
        held = np.bincount(served_by[served], demand[served], self.instance.site_count)
        return Outcome(
            value=total,
            leader_share=served.astype(np.float64),
            follower_share=np.zeros(len(demand)),
            served_by=served_by,
            holdings=tuple(Holding(int(site), "leader", float(held[site])) for site in self.network.rows),
            totals=tuple(totals),
            served_before=served_before,
        )

    def _served(self, lost: Sites) -> tuple[Ints, float]:
        """Each customer's nearest surviving site, and the total travel."""
        instance = self.instance
        distance: Floats = np.where(
            self.system & ~mask_of(lost, instance.site_count), instance.distance, np.inf
        )
        shortest, paying = distance.min(axis=1), instance.demand > 0
        total = float(instance.demand[paying] @ shortest[paying])
        return np.where(np.isfinite(shortest), distance.argmin(axis=1), -1), total

    def require_a_safe_plan(self, run: Run) -> None:
        """Raises `Unsolvable` if an attack can strand a customer whatever is protected."""
        if len(self.network.exposed):
            Defender(self.network, run)

    def heuristic(self, run: Run) -> None:
        Defender(self.network, run).improve(HEURISTIC_EFFORT)

    def search(self, run: Run) -> None:
        defender = Defender(self.network, run)
        defender.improve(HEURISTIC_EFFORT)
        defender.finish()
        run.update_bound(defender.best.value)

    def warm_start(self, run: Run) -> None:
        defender = Defender(self.network, run)
        defender.improve(WARM_UP_EFFORT)
        for attack in defender.attacks:
            run.remember(self.network.sites(attack))

    def formulation(self, run: Run) -> Formulation:
        return AttackCuts(self.network, run)
