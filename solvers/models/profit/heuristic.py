"""Beresnev's heuristic: the bound's own plan, local search, then the generalised neighbourhood."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.algorithms.facility_location.lagrangian import round_usage
from solvers.algorithms.facility_location.search import NO_NODE_LIMIT, locate
from solvers.algorithms.local_search import local_search
from solvers.algorithms.rows import propagate
from solvers.arrays import Bools, Floats, Sites, as_sites, mask_of
from solvers.jit.kernels import kernel
from solvers.models.profit.deterrence import beresnev_problem
from solvers.models.profit.leader import Leader
from solvers.models.profit.rankings import Rankings
from solvers.models.profit.reply_bound import bound_by_replies
from solvers.models.profit.search import deterrence_bound, new_bound
from solvers.run import Run
from solvers.tolerances import ROUNDING

# Sizes count the entries of the rankings. Limits count work, so that every run gives the same plan.
SCREEN_FROM = 5_000
"""From this size a move is first tried against a quick reply."""
ESTIMATE_FROM = 200_000
"""From this size only the final plan gets an exact reply."""
_BOUND_WORK = 2_000_000
_MOST_PLANS, _FEWEST_PLANS, _PLAN_WORK = 50_000, 3_000, 300_000_000
_DETERRENCE_STEPS = 150
_SHARE_OF_TIME = 0.7


def find_good_plan(leader: Leader, run: Run, *, widely: bool) -> None:
    """Ends with an exact reply to its plan, and a bound, unless the run stops first."""
    first = leader.feasible.first_plan
    assert first is not None
    leader.update_bound(leader.rankings.scale.sum(), run)
    run.check()
    with run.limited(run.remaining * _SHARE_OF_TIME) as phase:
        search = _Search(leader, phase)
        starts = [_beresnev_plan(leader, first, phase)]
        if leader.deterrence.entry_cost.any():
            starts += _deterring_plans(leader, search.value(starts[0]), phase)
        elif search.size >= SCREEN_FROM:
            bound_by_replies(leader, phase)
        optima = [search.descend(start) for start in sorted(starts, key=search.value, reverse=True)]
        if widely:
            search.widen(max(optima, key=search.value))
    run.check()
    if run.best is None:
        leader.add_solution(
            leader.evaluate(run.record.estimate.plan if run.record.estimate else first, run), run
        )
        run.check()


def _beresnev_plan(leader: Leader, first: Sites, run: Run) -> Sites:
    """Proves Beresnev's bound, and returns the plan that attains it."""
    problem = beresnev_problem(leader.deterrence, leader.limits, leader.rankings.slack)
    chosen = mask_of(first, len(leader.status)) | leader.rankings.leader_open
    bound, _ = locate(
        problem, leader.status, chosen, 1 + _BOUND_WORK // (len(problem.site) + 10_000), run.flag
    )
    leader.update_bound(bound + problem.slack + ROUNDING * (abs(bound) + problem.scale.sum()), run)
    return leader.plan_of(chosen)


def _deterring_plans(leader: Leader, known_value: float, run: Run) -> list[Sites]:
    """Proves the deterrence bound, and rounds the solution behind it, unless that breaks a rule."""
    (rows, dual), limits, status = new_bound(leader), leader.limits, leader.status.copy()
    propagate(limits.rows, status)
    target, chosen = leader.cutoff(known_value), np.zeros(len(status), dtype=np.bool_)
    bound = deterrence_bound(rows, limits, status, np.empty(0), dual, target, _DETERRENCE_STEPS, run.flag)
    leader.update_bound(bound, run)
    return [leader.plan_of(chosen)] if round_usage(dual.usage, status, limits, chosen) else []


class _Search:
    """Local search that remembers each plan's value, and gives the run the best."""

    def __init__(self, leader: Leader, run: Run) -> None:
        self.leader, self.run, self.size = leader, run, len(leader.rankings.site)
        self.most_plans = min(_MOST_PLANS, _FEWEST_PLANS + _PLAN_WORK // (self.size + 1))
        self.values: dict[Sites, float] = {}
        self.guesses: dict[Sites, float] = {}
        self.best_value = -np.inf

    def value(self, plan: Sites, cutoff: float = -np.inf) -> float:
        """On a large market, a plan that a quick reply holds to `cutoff` gets no better one."""
        if plan not in self.values and self.size >= SCREEN_FROM and cutoff > -np.inf:
            self.run.check()
            if plan not in self.guesses:
                self.guesses[plan] = self.leader.evaluate(plan, self.run, nodes=0).value
            if self.guesses[plan] <= cutoff:
                return cutoff
        if plan not in self.values:
            exact = self.size < ESTIMATE_FROM
            solution = self.leader.evaluate(plan, self.run, NO_NODE_LIMIT if exact else 1)
            self.values[plan] = solution.value
            # A reply that was cut short flatters its plan, and is better only than nothing.
            if solution.value > self.best_value and (len(self.values) == 1 or not self.run.stopped):
                self.best_value = solution.value
                self.leader.add_solution(replace(solution, exact=exact and solution.exact), self.run)
            self.run.check()
        return self.values[plan]

    def descend(self, plan: Sites, frozen: int = -1) -> Sites:
        """Opens, closes and swaps sites until no such move improves the plan."""
        moves = [partial(self._moves, site, frozen) for site in self.leader.optional if site != frozen]
        return local_search(plan, self.value(plan), moves, self.value, stop=self._spent)[0]

    def widen(self, plan: Sites) -> None:
        """Flips each site, searches with it frozen and then freely, and restarts from any better plan."""

        def move(site: int, current: Sites) -> Iterator[Sites]:
            if (flipped := next(self._moves(site, -1, current), None)) is not None:
                yield self.descend(self.descend(flipped, frozen=site))

        moves = [partial(move, site) for site in self.leader.optional]
        local_search(plan, self.value(plan), moves, self.value, stop=self._spent)

    def _spent(self) -> bool:
        return max(len(self.values), len(self.guesses)) >= self.most_plans or self.run.stopped

    def _moves(self, site: int, frozen: int, plan: Sites) -> Iterator[Sites]:
        """Flipping the site, then swapping it in for the one that it overlaps most, where feasible."""
        feasible = self.leader.feasible
        if (flipped := as_sites({*plan} ^ {site})) in feasible:
            yield flipped
        movable = [other for other in plan if other != frozen and not feasible.required[other]]
        if site not in plan and movable:
            overlap = _overlap(self.leader.rankings, mask_of(plan, len(feasible.cost)), site)
            swaps = (as_sites({*flipped} - {old}) for old in sorted(movable, key=lambda old: -overlap[old]))
            if (swapped := next(filter(feasible.__contains__, swaps), None)) is not None:
                yield swapped


@kernel
def _overlap(rankings: Rankings, plan: Bools, newcomer: int) -> Floats:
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
