"""What a model hands to an engine, and what it gets back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from solvers.arrays import Floats
from solvers.engines.master import Cut, Master
from solvers.run import Run
from solvers.solution import Solution


@dataclass(frozen=True)
class Node:
    """Where the engine stands when it asks for fractional cuts."""

    number: int
    """0 at the root."""
    round: int
    """How often this node has been separated before."""
    gap: float
    """Relative, between the engine's bound and its incumbent; infinite without one."""


@dataclass(frozen=True)
class Tuning:
    own_cuts_and_heuristics: bool = False
    """The solver's own mostly slow a compact master down."""
    fractional_cuts_stay: bool = True
    """Whether Gurobi takes fractional cuts as lazy constraints, or as cuts that it may drop."""
    gurobi: Mapping[str, Any] = field(default_factory=dict)
    scip: Mapping[str, Any] = field(default_factory=dict)


class Formulation:
    """A master and its separator. As it stands, with no cuts, it is a plain mixed-integer program.

    Any method may raise `Stopped`. The engine drops cuts that the point does not violate.
    """

    tuning = Tuning()

    def __init__(self, master: Master) -> None:
        self.master = master

    def check(self, point: Floats) -> Sequence[Cut]:
        """Judge a whole point exactly and offer its plan to the run. No violated cut accepts it."""
        return ()

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        """Cheap cuts for a fractional point."""
        return ()

    def point_of(self, solution: Solution) -> Floats | None:
        """The complete master point of a checked plan; the engine submits the run's best this way."""
        return None


@dataclass(frozen=True, eq=False)
class Solved:
    point: Floats | None
    """The best point that `check` accepted."""
    finished: bool
    """Whether the tree was exhausted: the point is optimal, or there is none."""


Engine = Callable[[Formulation, Run], Solved]
"""Reports bounds, nodes and lazy cuts to the run. For a subproblem, pass `run.subproblem()`."""
