"""The attacker's problem as the mixed-integer program that both published methods solve."""

import numpy as np

from solvers.arrays import Bools
from solvers.engines.formulation import Engine, Formulation, Tuning
from solvers.engines.master import Master, unit_for
from solvers.errors import Stopped
from solvers.models.fortification.network import Losses, Network
from solvers.run import Run


class _AttackProgram(Formulation):
    # SCIP's own cuts, presolve and strong branching make this small program several times slower.
    tuning = Tuning(scip={"presolving/maxrounds": 0, "branching/pscost/priority": 100_000})


def attack_by_program(network: Network, losses: Losses, protected: Bools, engine: Engine, run: Run) -> Bools:
    """A binary for each site, and a variable for each set that is at most each of its sites'.

    Only sets that the attack can destroy count, so the worst attack is worth at least any one of them.
    """
    live = np.ones(len(losses.site), dtype=np.bool_)
    for index in range(1, len(live)):
        live[index] = live[losses.parent[index]] and not protected[losses.site[index]]
    master = Master(unit=unit_for(float(losses.extra_travel[live].sum())))
    lost = master.add_variables(network.size, upper=~protected, integer=True)
    master.add_row(lost, 1.0, upper=network.attack)
    column = np.zeros(len(live), dtype=np.int64)
    sets = np.flatnonzero(live)[1:]
    column[sets] = master.add_variables(len(sets), objective=losses.extra_travel[sets] / master.unit)
    for index in sets:
        master.add_row([column[index], lost[losses.site[index]]], [1.0, -1.0], upper=0.0)
        if losses.parent[index]:
            master.add_row([column[index], column[losses.parent[index]]], [1.0, -1.0], upper=0.0)
    solved = engine(_AttackProgram(master), run.subproblem())
    if solved.point is None or not solved.finished:
        raise Stopped
    return np.asarray(solved.point[lost] > 0.5)
