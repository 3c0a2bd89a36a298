"""Good plans quickly: a few sensible starts, each improved by large neighbourhood search.

Work is limited by counts, not by the clock, so every run finds the same plan.
"""

import itertools

import numpy as np

from solvers.algorithms.rows import FREE, OPEN
from solvers.arrays import Sites, mask_of, sites_of
from solvers.models.nearest.coverage import improve_cover, leader_coverage
from solvers.models.nearest.separator import Separator
from solvers.models.nearest.tree import Tree

_NODES_A_NEIGHBOURHOOD = 2_000


def improve_plan(tree: Tree, most_dropped: int, evaluations: int) -> None:
    """Drop sites from the best plan and let the tree refill it in every way, until that no longer helps."""
    separator = tree.separator
    root, limit = separator.follower.leader.status, separator.evaluations + evaluations
    tried: set[frozenset[int]] = set()
    while separator.best and separator.evaluations < limit and len(tried) < evaluations:
        optional = [site for site in separator.best.plan if root[site] == FREE]
        cores = (
            frozenset(optional).difference(dropped)
            for count in range(most_dropped + 1)
            for dropped in itertools.combinations(optional, count)
        )
        core = next((core for core in cores if core not in tried), None)
        if core is None:
            return
        tried.add(core)
        status = root.copy()
        status[list(core)] = OPEN
        tree.explore(status, _NODES_A_NEIGHBOURHOOD, limit - separator.evaluations)


def promising_plans(tree: Tree, *, thorough: bool) -> list[Sites]:
    """Feasible plans that do well against quick replies, best first. The separator is left on the best."""
    separator, found = tree.separator, []
    starts = _starting_plans(separator)[: None if thorough else 1]
    for plan in starts:
        separator.restart(exact=False)
        separator.consider(plan)
        improve_plan(tree, 2 if thorough else 1, _evaluations(separator, thorough) // len(starts))
        assert separator.best is not None
        found.append(separator.best)
    found.sort(key=lambda solution: -solution.value)
    separator.best = found[0]
    separator.run.add_solution(separator.signed(found[0]))
    return [solution.plan for solution in found]


def confirm(tree: Tree, plans: list[Sites], *, thorough: bool) -> None:
    """Evaluate the plans exactly, and improve the best a little."""
    tree.separator.restart(exact=True)
    for plan in plans:
        tree.separator.consider(plan)
    improve_plan(tree, 1, _evaluations(tree.separator, thorough) // 4)


def improve_at_length(tree: Tree) -> None:
    """For a slow proof: search on from the incumbent, against quick replies, then confirm."""
    separator, best = tree.separator, tree.separator.best
    assert best is not None
    separator.restart(exact=False)
    separator.consider(best.plan)
    improve_plan(tree, 2, _evaluations(separator, thorough=True))
    confirm(tree, [(separator.best or best).plan], thorough=True)


def _evaluations(separator: Separator, thorough: bool) -> int:
    pairs = separator.follower.preferences.leader_place.size
    return int(np.clip(3e9 / (1 + pairs), 300, 3000)) if thorough else 300


def _starting_plans(separator: Separator) -> list[Sites]:
    """Good plans against rivals that scatter some number of sites at random."""
    follower = separator.follower
    preferences, rival, first = follower.preferences, follower.constraints, follower.feasible.first_plan
    assert first is not None
    rival_sites, width = (
        rival.most_sites(np.flatnonzero(rival.status == FREE)),
        max(preferences.leader_order.shape[1], int(follower.feasible.allowed.sum())),
    )
    plans = []
    for sites in (2 * rival_sites, rival_sites / 2, 6 * rival_sites):
        chance = (1 - np.arange(width) / max(1, width)) ** sites
        depth = np.minimum(preferences.leader_count, np.int32(np.count_nonzero(chance > 0.02)))
        coverage = leader_coverage(preferences, depth, np.full_like(depth, -1))
        coverage.weights[:] *= chance[np.arange(depth.sum()) - np.repeat(coverage.start[:-1], depth)]
        chosen = mask_of(first, follower.site_count)
        improve_cover(coverage, follower.leader, chosen, separator.run.flag)
        plans.append(sites_of(chosen) if sites_of(chosen) in follower.feasible else first)
    return list(dict.fromkeys(plans))
