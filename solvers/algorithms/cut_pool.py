"""A pool of cuts, or of the replies that give them, which forgets the one that was useful longest ago."""

from collections.abc import Hashable
from typing import Generic, TypeVar

import numpy as np

from solvers.arrays import Ints
from solvers.jit.kernels import inner_kernel

Key = TypeVar("Key", bound=Hashable)


class CutPool(Generic[Key]):
    """Gives each key a numbered slot. The owner keeps a cut's numbers in that row of arrays of its own.

    The first key has slot 0 for good, so there is always a cut. Forgetting one only loosens a bound.
    """

    def __init__(self, capacity: int) -> None:
        """`capacity` is at least 2."""
        self.keys: list[Key] = []
        """By slot."""
        self.order = np.arange(capacity, dtype=np.int64)
        """Slots, the most recently useful first; the first `len(self)` are in use. Kernels `promote` them."""
        self._slots: dict[Key, int] = {}

    def __len__(self) -> int:
        return len(self.keys)

    def claim(self, key: Key) -> tuple[int, bool]:
        """The key's slot, now the most recent, and whether it is new there: then the owner must fill it."""
        new = key not in self._slots
        if new:
            slot = len(self.keys)
            if slot == len(self.order):
                slot = int(self.order[-1] or self.order[-2])
                del self._slots[self.keys[slot]]
            self._slots[key], self.keys[slot : slot + 1] = slot, [key]
        self.use(self._slots[key])
        return self._slots[key], new

    def use(self, slot: int) -> None:
        """Note that the slot's cut was useful."""
        promote(self.order, slot)

    def recent(self, most: int | None = None) -> Ints:
        """The slots in use, or `most` of them, the most recently useful first. A view: `use` changes it."""
        return self.order[: len(self.keys)][:most]


@inner_kernel
def promote(order: Ints, slot: int) -> None:
    """Move a slot to the front of `CutPool.order`."""
    displaced = slot
    for position in range(len(order)):
        order[position], displaced = displaced, order[position]
        if displaced == slot:
            return
