"""Beresnev's heuristic: the bound's own plan, local search, then the generalised neighbourhood."""

import numpy as np

from solvers.arrays import Floats, Sites, as_sites, mask_of, widened
from solvers.compiled import kernel
from solvers.facility_location.search import NO_NODE_LIMIT, locate
from solvers.models.profit.holding import bounding_problem
from solvers.models.profit.leader import Leader
from solvers.models.profit.rankings import Rankings
from solvers.run import Run
from solvers.verdict import Verdict

_BOUND_NODES = 200
_LARGE = 100_000
"""Entries in the rankings from which the search is guided by quick replies, not exact ones."""


class LocalSearch:
    def __init__(self, leader: Leader, run: Run, plans: int) -> None:
        self.leader, self.run, self.plans = leader, run, plans
        self.nodes = NO_NODE_LIMIT if len(leader.rankings.site) < _LARGE else 0
        self.judged: dict[Sites, Verdict] = {}
        self.best: Verdict | None = None

    def starting_plan(self) -> Verdict:
        leader, rankings = self.leader, self.leader.rankings
        problem = bounding_problem(leader.stakes, rankings.cost, leader.budget, rankings.noise)
        chosen, bound, _ = locate(problem, leader.status, _BOUND_NODES, self.run.flag)
        self.run.prove(bound)
        return self.judge(leader.plan_of(chosen))

    def judge(self, plan: Sites) -> Verdict:
        if plan not in self.judged:
            self.judged[plan] = verdict = self.leader.judge(plan, self.run, self.nodes)
            if self.best is None or verdict.value > self.best.value:
                self.best = verdict
                self.leader.offer(verdict, self.run)
            self.run.check()
        return self.judged[plan]

    def descend(self, current: Verdict, frozen: int = -1) -> Verdict:
        """Takes improving moves until no site's most promising move improves the plan."""
        sites = [site for site in self.leader.optional if site != frozen]
        untried, turn = len(sites), 0
        while untried and len(self.judged) < self.plans:
            site = sites[turn % len(sites)]
            turn, untried = turn + 1, untried - 1
            for plan in self._moves(current.plan, site, frozen):
                if self._affordable(plan) and self._better(self.judge(plan), current):
                    current, untried = self.judge(plan), len(sites)
                    break
        return current

    def widen(self, current: Verdict) -> None:
        """Flips each site, searches with it frozen and then freely, and restarts from any better plan."""
        sites = self.leader.optional
        untried, turn = len(sites), 0
        while untried and len(self.judged) < self.plans:
            site = sites[turn % len(sites)]
            turn, untried = turn + 1, untried - 1
            flipped = next(filter(self._affordable, self._moves(current.plan, site, -1)), None)
            if flipped is not None:
                found = self.descend(self.descend(self.judge(flipped), frozen=site))
                if self._better(found, current):
                    current, untried = found, len(sites)

    def _moves(self, plan: Sites, site: int, frozen: int):
        yield as_sites(set(plan) ^ {site})
        movable = [other for other in plan if other != frozen and other not in self.leader.required]
        if site not in plan and movable:
            overlap = _overlap(self.leader.rankings, mask_of(plan, len(self.leader.status)), site)
            yield as_sites(set(plan) ^ {site, max(movable, key=overlap.__getitem__)})

    def _affordable(self, plan: Sites) -> bool:
        return self.leader.rankings.cost[list(plan)].sum() <= widened(self.leader.budget)

    def _better(self, verdict: Verdict, than: Verdict) -> bool:
        return verdict.value > than.value + self.leader.rankings.noise


@kernel
def _overlap(rankings: Rankings, plan: np.ndarray, newcomer: int) -> Floats:
    """The revenue that a new site would take from each site of the plan."""
    overlap = np.zeros(len(plan))
    for customer in range(len(rankings.scale)):
        prefers = False
        for entry in range(rankings.start[customer], rankings.start[customer + 1]):
            prefers |= rankings.site[entry] == newcomer
            if plan[rankings.site[entry]]:
                overlap[rankings.site[entry]] += prefers * rankings.revenue[entry]
                break
    return overlap
