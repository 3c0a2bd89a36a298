"""The first release's names for what is in `solvers.solution`."""

from solvers.solution import Holding, Outcome, Total, Unit
from solvers.solution import Solution as Verdict

__all__ = ["Holding", "Outcome", "Total", "Unit", "Verdict"]
