"""What the tree needs to know about the value that it maximises."""

from typing import Protocol

from solvers.arrays import Floats, Ints, Sites


class Objective(Protocol):
    """What is maximised. It keeps the best plan itself."""

    @property
    def cutoff(self) -> float:
        """Plans worth no more than this are of no interest."""

    def cut(self, taken: Sites, sites: Ints, point: Floats) -> tuple[float, Floats]:
        """(constant, gains) that bound every plan of `taken` and some of `sites`, tightly at `point`."""

    def reconsider(self, taken: Sites, sites: Ints, point: Floats) -> bool:
        """Work harder at a point; true if `cut` is now lower there."""

    def judge(self, plan: Sites) -> None:
        """Settle an affordable plan, so that `cut` values it at no more than `cutoff`."""

    def climb_from(self, plan: Sites) -> None:
        """Look for a better plan near this one."""
