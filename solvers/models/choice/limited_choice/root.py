"""The heuristic, which is also how the exact methods start: local search guided by the relaxation."""

from solvers.models.choice.limited_choice.local_search import LocalSearch
from solvers.models.choice.limited_choice.problem import Problem
from solvers.models.choice.limited_choice.relaxation import Relaxation, Relaxed
from solvers.run import Run

_ROUNDS, _STEPS = 14, 20
_SETTLED = 0.12
"""The bound has settled once it is within this fraction of the gap of its estimate and its last value."""
_KICKS, _KICK_WORK = 100, 3e8


def explore_root(problem: Problem, relaxation: Relaxation, local: LocalSearch, run: Run) -> Relaxed:
    local.descend_from(local.best)
    relaxed = relaxation.at_plan(local.best)
    run.update_bound(relaxed.bound)
    for _ in range(_ROUNDS):
        before = relaxed.bound
        if before <= problem.cutoff(run):
            return relaxed
        # Every later bound starts from this one, so it is worked out as if the gap were far smaller.
        relaxed = relaxation.improve(
            relaxed.iterate, problem.states, _STEPS, (before - problem.cutoff(run)) / 10
        )
        run.update_bound(relaxed.bound)
        local.descend_from(relaxed.iterate.point > 0.5)
        unsettled = max(abs(before - relaxed.bound), abs(relaxed.bound - relaxed.estimate))
        if unsettled < _SETTLED * (relaxed.bound - problem.cutoff(run)):
            break
    local.kick(relaxed.iterate.point, min(_KICKS, problem.site_count), _KICK_WORK)
    return relaxed
