"""Good plans quickly: a few sensible starts, each improved by re-choosing one or two of its sites."""

import itertools

import numpy as np

from solvers.arrays import Sites, mask_of, sites_of
from solvers.models.nearest.explorer import Explorer
from solvers.models.nearest.prizes import improve_choice, leader_prizes
from solvers.models.nearest.referee import Referee

_NODES_A_NEIGHBOURHOOD = 2_000


def climb(explorer: Explorer, most_dropped: int, judgements: int) -> None:
    """Drop sites from the best plan and refill it in every way, until that no longer helps."""
    referee = explorer.referee
    instance, limit = referee.rival.instance, referee.judged + judgements
    tried: set[Sites] = set()
    while referee.judged < limit and len(tried) < judgements:
        assert referee.best is not None
        plan = set(referee.best.plan)
        optional = [site for site in referee.best.plan if not instance.required[site]]
        cores = (
            tuple(sorted(plan.difference(dropped)))
            for count in range(most_dropped + 1)
            for dropped in itertools.combinations(optional, count)
        )
        core = next((core for core in cores if core not in tried), None)
        if core is None:
            return
        tried.add(core)
        taken = mask_of(core, instance.site_count)
        explorer.explore(taken, instance.leader_may, _NODES_A_NEIGHBOURHOOD, limit - referee.judged)


def find_good_plan(explorer: Explorer, *, thorough: bool) -> None:
    """Leaves an exactly judged plan on the run. Limited by work, so every run finds the same one."""
    referee = explorer.referee
    contest = referee.rival.contest
    judgements = int(np.clip(3e9 / (1 + contest.leader_place.size), 300, 3000 if thorough else 300))
    starts = _starting_plans(referee)
    found = []
    for plan in starts if thorough else starts[:1]:
        referee.restart(exact=False)
        referee.consider(plan)
        climb(explorer, 2 if thorough else 1, judgements // (len(starts) if thorough else 1))
        assert referee.best is not None
        found.append(referee.best)
    found.sort(key=lambda solution: -solution.value)
    referee.run.add_solution(found[0])
    referee.restart(exact=True)
    for solution in found:
        referee.consider(solution.plan)
    climb(explorer, 1, judgements // 4)


def _starting_plans(referee: Referee) -> list[Sites]:
    """The best plans against rivals that scatter some number of sites at random."""
    rival = referee.rival
    contest, purse, required = rival.contest, rival.spare_purse, rival.instance.required
    rival_costs = rival.purse.costs[rival.instance.follower_may]
    rival_sites = int((np.cumsum(np.sort(rival_costs)) <= rival.purse.budget).sum())
    places = np.arange(contest.leader_order.shape[1])
    # The required sites stay: nothing farther counts.
    depth = np.minimum(contest.leader_count, contest.leader_place[required].min(axis=0, initial=len(places)))
    plans = []
    for sites in (2 * rival_sites, rival_sites / 2, 6 * rival_sites):
        chance = (1 - places / max(1, len(places))) ** sites
        prizes = leader_prizes(contest, np.minimum(depth, np.int32(np.count_nonzero(chance > 0.02))), chance)
        chosen = np.zeros_like(required)
        improve_choice(prizes, purse, chosen, referee.run.flag)
        plans.append(sites_of(chosen | required))
    return list(dict.fromkeys(plans))
