"""The heuristic, which is also how the exact methods start: local search guided by the relaxation."""

from solvers.models.limited_choice.local_search import LocalSearch
from solvers.models.limited_choice.problem import Problem
from solvers.models.limited_choice.relaxation import Relaxation, Relaxed
from solvers.run import Run

S = dict(steps=20, rounds=8, tau=0.5, root=12, kicks=100, pw=1.0, up=0.5, share=.1, prior=.1, dive=0)
_STEPS = 20
_SETTLED = 0.1
"""The bound has settled once it is within this fraction of the gap from its estimate."""
_KICK_WORK = 3e8
_PROVEN_WITHIN = 2e-7


def cutoff(problem: Problem, run: Run) -> float:
    """A bound of at most this shows that there is no plan worth finding."""
    best = run.best.value if run.best else problem.best_of(run)[1]
    return best + max(_PROVEN_WITHIN * abs(best), problem.noise)


def explore_root(problem: Problem, relaxation: Relaxation, local: LocalSearch, run: Run) -> Relaxed:
    local.descend_from(problem.best_of(run)[0])
    relaxed = relaxation.at_plan(problem.best_of(run)[0])
    run.prove(relaxed.bound)
    for _ in range(S["root"]):
        gap = relaxed.bound - cutoff(problem, run)
        if gap <= 0:
            return relaxed
        relaxed = relaxation.improve(relaxed.iterate, problem.states, _STEPS, gap / 10)
        run.prove(relaxed.bound)
        local.descend_from(relaxed.iterate.point > 0.5)
        if relaxed.bound - relaxed.estimate < _SETTLED * (relaxed.bound - cutoff(problem, run)):
            break
    local.kick(relaxed.iterate.point, min(S["kicks"], problem.site_count), _KICK_WORK)
    return relaxed
