"""Dial's algorithm, for tables so large that compiling pays. Unlike SciPy's search it runs on every core."""

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats, Ints
from solvers.jit.kernels import kernel

Int32s = NDArray[np.int32]
_UNREACHED = 2**31 - 1


@kernel
def ticks_from(source: int, first: Int32s, arcs: Int32s, longest: int, wanted: Ints) -> Floats:
    """The least ticks from `source` to each wanted node, infinite if there is no way.

    Node n's arcs are the rows `first[n]` to `first[n + 1]` of `arcs`: a node, and 1 to `longest` ticks.
    A ring of buckets, one a tick, holds linked lists of the nodes that wait.
    """
    size = 2
    while size <= longest:
        size *= 2
    ticks = np.full(len(first) - 1, _UNREACHED, np.int32)
    ring = np.full(size, -1, np.int32)
    entries = np.empty((len(arcs) + 1, 2), np.int32)  # a node, and the next entry of its list
    ticks[source], ring[0], entries[0, 0], entries[0, 1] = 0, 0, source, -1
    waiting, used, free, now = 1, 1, -1, 0
    while waiting:
        entry = ring[now & (size - 1)]
        if entry < 0:
            now += 1
            continue
        node = entries[entry, 0]
        ring[now & (size - 1)] = entries[entry, 1]
        entries[entry, 1], free = free, entry
        waiting -= 1
        if ticks[node] < now:
            continue
        for arc in range(first[node], first[node + 1]):
            other, later = arcs[arc, 0], now + arcs[arc, 1]
            if later < ticks[other]:
                ticks[other] = later
                if free >= 0:
                    entry, free = free, entries[free, 1]
                else:
                    entry, used = used, used + 1
                entries[entry, 0], entries[entry, 1] = other, ring[later & (size - 1)]
                ring[later & (size - 1)] = entry
                waiting += 1
    found = np.empty(len(wanted))
    for place in range(len(wanted)):
        found[place] = np.inf if ticks[wanted[place]] == _UNREACHED else ticks[wanted[place]]
    return found
