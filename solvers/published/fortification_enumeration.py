"""Implicit enumeration (Scaparra and Church 2008): a better plan protects a site of the worst attack."""

import numpy as np

from solvers.engines.formulation import Engine
from solvers.models.fortification import Fortification
from solvers.published.fortification_attack import attack_by_program
from solvers.run import Run


def solve(game: Fortification, engine: Engine, run: Run) -> None:
    """Each node solves the attacker's program on the engine."""
    network = game.network
    game.require_a_safe_plan(run)
    run.update_bound(network.base)
    pending = [(network.feasible.required, network.feasible.allowed)]
    while pending:
        run.check()
        run.record.nodes += 1
        plan, allowed = pending.pop()
        unsafe = network.reach[~(network.reach & plan).any(axis=1)]
        if len(unsafe):
            lost = unsafe[0]
        else:
            lost = attack_by_program(network, network.losses, plan, engine, run)
            run.add_solution(network.solution(plan, lost))
        if plan.sum() < network.feasible.budget:
            # Each branch bans its earlier siblings, so that no plan is visited twice.
            for site in np.flatnonzero(lost & allowed):
                protect = np.arange(network.size) == site
                allowed = allowed & ~protect
                pending.append((plan | protect, allowed))
    assert run.best is not None
    run.update_bound(run.best.value)
