"""Beresnev's heuristic: the bound's own plan, local search, then the generalised neighbourhood."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from solvers.algorithms.facility_location.branching import budget_left, round_usage
from solvers.algorithms.facility_location.search import locate
from solvers.arrays import Bools, Floats, Sites, as_sites, mask_of
from solvers.jit.kernels import kernel
from solvers.models.profit.deterrence import deter, new_prices
from solvers.models.profit.holding import bounding_problem
from solvers.models.profit.leader import Leader
from solvers.models.profit.rankings import Rankings
from solvers.run import Run
from solvers.solution import Solution

# Sizes count the entries of the rankings. Limits count work, so that every run gives the same plan.
_SCREEN_FROM = 5_000
"""From this size a move is first tried against a quick reply."""
_ESTIMATE_FROM = 200_000
"""From this size only the final plan gets an exact reply."""
_BOUND_WORK = 2_000_000
_MOST_PLANS, _FEWEST_PLANS, _PLAN_WORK = 50_000, 3_000, 300_000_000
_DETERRENCE_STEPS = 150
_SHARE_OF_TIME = 0.7


def find_good_plan(leader: Leader, run: Run, *, widely: bool) -> None:
    """Ends with an exact reply to its plan, unless the run stops first."""
    run.update_bound(leader.rankings.scale.sum())
    with run.limited(run.remaining * _SHARE_OF_TIME) as phase:
        search = _LocalSearch(leader, phase)
        starts = [search.judge(_beresnev_plan(leader, phase))]
        if leader.stakes.barrier.any():
            starts.append(search.judge(_deterring_plan(leader, starts[0].value, phase)))
        optima = [search.descend(start) for start in sorted(starts, key=lambda solution: -solution.value)]
        if widely:
            search.widen(max(optima, key=lambda solution: solution.value))
    run.check()
    if run.best is None:
        estimate = run.record.estimate
        leader.add_solution(leader.judge(estimate.plan if estimate else leader.required, run), run)
        run.check()


def _beresnev_plan(leader: Leader, run: Run) -> Sites:
    """Proves Beresnev's bound, and returns the plan that attains it."""
    problem = bounding_problem(leader.stakes, leader.rankings.cost, leader.budget, leader.rankings.noise)
    nodes = 1 + _BOUND_WORK // (len(problem.site) + 10_000)
    chosen, bound, _ = locate(problem, leader.status, nodes, run.flag)
    run.update_bound(bound)
    return leader.plan_of(chosen)


def _deterring_plan(leader: Leader, known_value: float, run: Run) -> Sites:
    """Proves the deterrence bound, and rounds the solution behind it."""
    stakes, cost, status = leader.stakes, leader.rankings.cost, leader.status.copy()
    prices, room = new_prices(stakes), budget_left(status, cost, leader.budget)
    run.update_bound(
        deter(stakes, cost, status, room, np.empty(0), prices, known_value, _DETERRENCE_STEPS, run.flag)
    )
    chosen = np.zeros(len(status), dtype=np.bool_)
    round_usage(prices.usage, status, cost, leader.budget, chosen)
    return leader.plan_of(chosen)


class _LocalSearch:
    def __init__(self, leader: Leader, run: Run) -> None:
        self.leader, self.run = leader, run
        self.size = len(leader.rankings.site)
        self.most_plans = min(_MOST_PLANS, _FEWEST_PLANS + _PLAN_WORK // (self.size + 1))
        self.tried: set[Sites] = set()
        self.judged: dict[Sites, Solution] = {}
        self.guesses: dict[Sites, float] = {}
        self.best_value = -np.inf

    def judge(self, plan: Sites) -> Solution:
        if plan not in self.judged:
            if self.size < _ESTIMATE_FROM:
                solution = self.leader.judge(plan, self.run)
            else:
                solution = replace(self.leader.judge(plan, self.run, nodes=1), exact=False)
            self.judged[plan] = solution
            # A reply that was cut short flatters its plan, and is better only than nothing.
            if solution.value > self.best_value and (len(self.judged) == 1 or not self.run.stopped):
                self.best_value = solution.value
                self.leader.add_solution(solution, self.run)
            self.run.check()
        return self.judged[plan]

    def descend(self, start: Solution, frozen: int = -1) -> Solution:
        """Opens, closes and swaps sites until no such move improves the plan."""

        def move(current: Solution, site: int) -> Solution:
            plans = self._moves(current.plan, site, frozen) if site != frozen else ()
            return next((self.judge(plan) for plan in plans if self._beats(plan, current)), current)

        return self._go_round(start, move)

    def widen(self, start: Solution) -> None:
        """Flips each site, searches with it frozen and then freely, and restarts from any better plan."""

        def move(current: Solution, site: int) -> Solution:
            flipped = next(self._moves(current.plan, site), None)
            return (
                current if flipped is None else self.descend(self.descend(self.judge(flipped), frozen=site))
            )

        self._go_round(start, move)

    def _go_round(self, current: Solution, move: Callable[[Solution, int], Solution]) -> Solution:
        """Visits the sites in turn until a whole round brings no gain."""
        failures = 0
        for site in cycle(self.leader.optional):
            self.run.check()
            if failures == len(self.leader.optional) or len(self.tried) >= self.most_plans:
                break
            found, failures = move(current, site), failures + 1
            if found.value > current.value + self.leader.rankings.noise:
                current, failures = found, 0
        return current

    def _beats(self, plan: Sites, current: Solution) -> bool:
        self.tried.add(plan)
        needed = current.value + self.leader.rankings.noise
        if self.size >= _SCREEN_FROM and plan not in self.judged:
            if plan not in self.guesses:
                self.guesses[plan] = self.leader.judge(plan, self.run, nodes=0).value
            if self.guesses[plan] <= needed:
                return False
        return self.judge(plan).value > needed

    def _moves(self, plan: Sites, site: int, frozen: int = -1) -> Iterator[Sites]:
        """Flipping the site, then swapping it in for the one that it overlaps most, where affordable."""
        leader = self.leader
        if leader.affords(flipped := as_sites({*plan} ^ {site})):
            yield flipped
        movable = [other for other in plan if other != frozen and other not in leader.required]
        if site not in plan and movable:
            overlap = _overlap(leader.rankings, mask_of(plan, len(leader.status)), site)
            swaps = (
                as_sites({*flipped} - {other}) for other in sorted(movable, key=lambda old: -overlap[old])
            )
            if (swapped := next(filter(leader.affords, swaps), None)) is not None:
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
