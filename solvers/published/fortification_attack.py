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
    """A binary for each site, and a variable for each set that is at most each of its sites'."""
    master = Master(unit=unit_for(float(losses.extra_travel.sum())))
    lost = master.add_variables(network.size, upper=~protected, integer=True)
    master.add_row(lost, 1.0, upper=network.attack)
    column_of: dict[int, int | None] = {0: None}
    for index, (site, parent, extra_travel) in enumerate(zip(*losses, strict=True)):
        if index == 0 or protected[site] or parent not in column_of:
            continue
        column_of[index] = column = int(master.add_variables(1, objective=extra_travel / master.unit)[0])
        for needed in (lost[site], column_of[parent]):
            if needed is not None:
                master.add_row([column, needed], [1.0, -1.0], upper=0.0)
    solved = engine(_AttackProgram(master), run.subproblem())
    if solved.point is None or not solved.finished:
        raise Stopped
    return np.asarray(solved.point[lost] > 0.5)
