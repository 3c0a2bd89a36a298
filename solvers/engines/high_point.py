"""The high-point relaxation: both firms' sites in one master, and who then serves each customer.

A customer goes down its ranking to the first open site. What it finds there depends only on the set of
sites that it has passed, so customers share variables, which makes the master smaller and tighter.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.engines.master import Master

Place = tuple[int, int]
"""One place in a ranking: the columns of our binary and the rival's, or -1. At most one of them is 1."""


class Shares(NamedTuple):
    """Columns that are 1 if a customer stops at this place with us, with the rival, and here or earlier.

    They need not be new columns: at the first place, the first two are the binaries themselves.
    """

    ours: int
    theirs: int
    served: int


class HighPoint:
    """Adds its variables and rows to a master. Where the binaries are whole, so are the shares."""

    def __init__(self, master: Master) -> None:
        self._master = master
        self.never, self.always = master.add_variables(2, lower=[0.0, 1.0], upper=[0.0, 1.0]).tolist()
        """Fixed columns; `always` is the binary of a store that is open."""
        self._served: dict[frozenset[Place], int] = {frozenset(): self.never}
        self._shares: dict[tuple[int, Place], Shares] = {}

    def shares(self, ranking: Iterable[Place]) -> list[Shares]:
        """For each place, the favourite first."""
        found: list[Shares] = []
        passed: frozenset[Place] = frozenset()
        for place in ranking:
            before, passed = self._served[passed], passed | {place}
            if (before, place) not in self._shares:
                if self.always in place:
                    self._served[passed] = self.always
                elif passed not in self._served:
                    self._served[passed] = int(self._master.add_variables(1)[0])
                self._shares[before, place] = self._add(before, place, self._served[passed])
            found.append(self._shares[before, place])
        return found

    def complete(self, point: Floats) -> None:
        """Fill in the shares, from the whole binaries that `point` has."""
        point[self.always] = 1.0
        for (before, place), (*shares, served) in self._shares.items():
            for binary, share in zip(place, shares, strict=True):
                if binary >= 0:
                    point[share] = point[binary] * (1 - point[before])
            point[served] = point[before] + point[shares].sum()

    def _add(self, before: int, place: Place, served: int) -> Shares:
        master, binaries = self._master, [binary for binary in place if binary >= 0]
        if before == self.never:  # a favourite's shares are its binaries
            if served != self.always:
                master.add_row(
                    [served, *binaries], np.append(-1.0, np.ones(len(binaries))), lower=0.0, upper=0.0
                )
            ours, theirs = (binary if binary >= 0 else self.never for binary in place)
            return Shares(ours, theirs, served)
        ours, theirs = (int(master.add_variables(1)[0]) if binary >= 0 else self.never for binary in place)
        shares = [share for share in (ours, theirs) if share != self.never]
        signs = np.append(-1.0, np.ones(len(shares)))
        if served != self.always:
            for binary, share in zip(binaries, shares, strict=True):
                master.add_row([share, binary], [1.0, -1.0], upper=0.0)
            master.add_row([served, *binaries], signs, upper=0.0)
        master.add_row([served, *shares, before], [*signs, 1.0], lower=0.0, upper=0.0)
        return Shares(ours, theirs, served)
