"""Quickest trips between spots on a network."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from foresite.core.travel.network import FERRY, Network
from foresite.core.travel.snapping import RoadIndex, Spots
from foresite.core.travel.work import Work
from solvers.arrays import Bools, Floats, Ints

NEAR_KM = 0.5
"""A point this near the main network joins it, whatever lane or car park lies nearer."""
_TICKS_A_SECOND = 100
"""Times are whole ticks, so a trip has the same time from whichever end it is searched."""
_LONGEST_ARC = 2**25 - 1
_MAIN_SHARE, _ISLAND_SHARE, _ISLAND_KM = 0.25, 0.1, 5.0
"""By its road, against the largest piece's: what makes a piece part of the main network, or an island."""
_WORTH_COMPILING = 30_000_000
"""Junctions times searches."""
_AT_A_TIME = 2_000_000


class Graph:
    """A network with the seconds that its edges take, forward and backward."""

    def __init__(self, network: Network, forward: Floats, backward: Floats) -> None:
        self.network = network
        self._ticks = _whole(forward * _TICKS_A_SECOND), _whole(backward * _TICKS_A_SECOND)

    @cached_property
    def _outward(self) -> csr_array:
        """Of several edges between two junctions, only the quickest."""
        network, count = self.network, self.network.junctions
        ticks = np.concatenate(self._ticks)
        pair = np.concatenate([network.tail, network.head]).astype(np.int64) * count
        pair += np.concatenate([network.head, network.tail])
        pair, ticks = pair[np.isfinite(ticks)], ticks[np.isfinite(ticks)]
        order = np.argsort(pair)
        pair = pair[order]
        runs = np.flatnonzero(np.diff(pair, prepend=-1))
        ticks = np.minimum.reduceat(ticks[order], runs) if len(runs) else ticks
        tails, heads = np.divmod(pair[runs], count)
        first = np.searchsorted(tails, np.arange(count + 1))
        return csr_array((ticks, heads.astype(np.int32), first.astype(np.int32)), shape=(count, count))

    @cached_property
    def _inward(self) -> csr_array:
        return self._outward.T.tocsr()

    @cached_property
    def pieces(self) -> tuple[Ints, Floats]:
        """Each edge's strongly connected piece, −1 if it has none, and each piece's kilometres of road."""
        network = self.network
        usable = np.isfinite(np.minimum(*self._ticks)) & ~network.of_kinds(FERRY)
        for connection in ("strong", "weak"):  # one-way roads alone lead somewhere, though never back
            count, labels = connected_components(self._outward, connection=connection)
            inside = usable & (labels[network.tail] == labels[network.head])
            if network.lengths[inside].sum() > _ISLAND_SHARE * network.lengths[usable].sum():
                break
        piece = np.where(inside, labels[network.tail], -1)
        return piece, np.bincount(piece[inside], network.lengths[inside], count).astype(float)

    @cached_property
    def _indexes(self) -> list[RoadIndex]:
        """Of the main network; then of islands, motorways and tunnels."""
        piece, lengths = self.pieces
        size, largest = np.where(piece >= 0, lengths[piece], -1), lengths.max()
        main = (size >= _MAIN_SHARE * largest) & ~self.network.enclosed
        rest = (size >= min(_ISLAND_KM, _ISLAND_SHARE * largest)) & ~main
        return [RoadIndex(self.network, edges) for edges in (main, rest) if edges.any()]

    def snap(self, points: Floats, exact_within: float) -> Spots:
        """Where each point joins the roads, however far off. The gap is infinite if it crosses the sea."""
        spots, *others = (index.nearest(points, exact_within) for index in self._indexes)
        for other in others:
            spots = spots.or_else(other, (spots.gap > NEAR_KM) & (other.gap < spots.gap))
        far = np.flatnonzero((spots.gap > NEAR_KM) & (spots.gap <= exact_within))
        spots.gap[far[self.network.lie_apart(points[far], spots.lon_lat[far])]] = np.inf
        return spots

    def seconds(self, origins: Spots, targets: Spots, work: Work) -> Floats:
        """Origins by targets, with one search for each spot of the shorter list."""
        inward = len(targets) <= len(origins)
        roots, leaves = (targets, origins) if inward else (origins, targets)
        ends, legs = self._legs(leaves, leaving=inward)
        table = np.empty((len(roots), len(leaves)))
        for row, ticks in enumerate(self._searches(roots, ends.ravel(), inward=inward)):
            table[row] = (ticks.reshape(2, -1) + legs).min(axis=0)
            beside, direct = self._direct(roots, row, leaves, inward=inward)
            table[row, beside] = np.minimum(table[row, beside], direct)
            work.report("Timing the trips", (row + 1) / len(roots))
        table /= _TICKS_A_SECOND
        return table.T if inward else table

    def nearest(self, origins: Spots, targets: Spots, head_starts: Floats) -> tuple[Floats, Ints]:
        """Each origin's seconds to the target that it reaches first, and that target, from one search.

        `head_starts` are seconds added to every trip to a target.
        """
        count, extra = self.network.junctions, np.round(head_starts * _TICKS_A_SECOND)
        graph = self._rooted(targets, inward=True, extra=extra)
        at_node, _, root = dijkstra(
            graph, indices=count + np.arange(len(targets)), min_only=True, return_predecessors=True
        )
        ends, legs = self._legs(origins, leaving=True)
        both = at_node[ends] + legs
        ticks, chosen = both.min(axis=0), root[np.choose(both.argmin(axis=0), ends)].astype(np.int64) - count
        for row in range(len(targets)):
            beside, direct = self._direct(targets, row, origins, inward=True)
            quicker = direct + extra[row] < ticks[beside]
            ticks[beside[quicker]], chosen[beside[quicker]] = direct[quicker] + extra[row], row
        return ticks / _TICKS_A_SECOND, np.where(np.isfinite(ticks), chosen, -1)

    def _legs(self, spots: Spots, *, leaving: bool) -> tuple[Ints, Floats]:
        """The tails and heads of the spots' edges, and the ticks from the spots to them, or from them."""
        forward, backward = (ticks[spots.edge] for ticks in self._ticks)
        at_tail, at_head = (backward, forward) if leaving else (forward, backward)
        ends = np.stack([self.network.tail[spots.edge], self.network.head[spots.edge]]).astype(np.int64)
        lengths = self.network.lengths[spots.edge]
        legs = _part(at_tail, spots.share, lengths), _part(at_head, 1 - spots.share, lengths)
        return ends, _whole(np.stack(legs))

    def _direct(self, roots: Spots, row: int, leaves: Spots, *, inward: bool) -> tuple[Ints, Floats]:
        """The leaves on a root's own edge, and the ticks of trips that never leave it."""
        edge = roots.edge[row]
        beside = np.flatnonzero(leaves.edge == edge)
        ahead = (roots.share[row] - leaves.share[beside]) * (1 if inward else -1)
        whole = np.where(ahead >= 0, self._ticks[0][edge], self._ticks[1][edge])
        return beside, np.round(_part(whole, np.abs(ahead), self.network.lengths[edge]))

    def _rooted(self, roots: Spots, *, inward: bool, extra: Floats | float = 0) -> csr_array:
        """The graph with one more node for each root. No arc leads into these, so none is a short cut."""
        graph = self._inward if inward else self._outward
        ends, legs = self._legs(roots, leaving=not inward)
        legs = (legs + extra).T
        usable: Bools = np.isfinite(legs)
        first = np.concatenate([graph.indptr, graph.nnz + np.cumsum(usable.sum(axis=1))]).astype(np.int32)
        heads = np.concatenate([graph.indices, ends.T[usable]]).astype(np.int32)
        size = len(first) - 1
        return csr_array((np.concatenate([graph.data, legs[usable]]), heads, first), shape=(size, size))

    def _searches(self, roots: Spots, wanted: Ints, *, inward: bool) -> Iterator[Floats]:
        """For each root in turn, the ticks between it and the wanted junctions."""
        graph, count = self._rooted(roots, inward=inward), self.network.junctions
        sources = count + np.arange(len(roots))
        if count * len(roots) < _WORTH_COMPILING:
            step = max(1, _AT_A_TIME // graph.shape[0])
            for first in range(0, len(roots), step):
                yield from dijkstra(graph, indices=sources[first : first + step])[:, wanted]
            return
        from foresite.core.travel.buckets import ticks_from  # numba is slow to import

        arcs = np.column_stack([graph.indices, graph.data.astype(np.int32)])
        longest = int(graph.data.max(initial=1))
        threads = ThreadPoolExecutor(min(8, os.cpu_count() or 1))
        try:
            yield from threads.map(
                lambda root: ticks_from(root, graph.indptr, arcs, longest, wanted), sources
            )
        finally:
            threads.shutdown(cancel_futures=True)


def _whole(ticks: Floats) -> Floats:
    return np.where(np.isfinite(ticks), np.round(ticks).clip(1, _LONGEST_ARC), np.inf)


def _part(ticks: Floats, share: Floats, lengths: Floats) -> Floats:
    """Of an edge's time. Within a metre of a junction a spot is at it, even against a one-way street."""
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(ticks) & (share * lengths < 0.001), 0, ticks * share)
