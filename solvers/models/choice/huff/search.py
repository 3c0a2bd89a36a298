"""Branch-and-cut over one firm's sites, for the leader and the follower alike.

The bound. Against fixed competition a firm's share of a customer is concave in its utility, so it lies below
its tangents. Over whole plans that gives the cut of `choice/lifted_tangent.py`, linear in the free sites.
The follower takes the reply that leaves the leader least, so every reply's cuts bound the leader. A node's
bound is the most that its cuts allow over fractional plans within its rows: the budget, the rules, the
branches taken, and the number of sites that the money buys. Cuts come by the in-out method of Ben-Ameur and
Neto, between the best fractional point so far, the centre, and the linear program's, which swings wildly.

Sites are alike if customers rank them alike, as neighbours are. Branches are on groups of such sites.
"""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from solvers.algorithms.rows import CLOSED, FREE, OPEN, Rows, propagate
from solvers.algorithms.simplex import Cuts, Simplex
from solvers.algorithms.tree_search import BranchAndBound, Node, fix_by_reduced_cost
from solvers.arrays import Floats, Ints, Sites, as_sites, mask_of, sites_of
from solvers.models.choice.huff.firm import Firm
from solvers.models.choice.huff.utilities import Utilities
from solvers.run import Run
from solvers.tolerances import ROUNDING

_FIRST_STEP, _STEP = 0.5, 0.25
"""How far from the centre a cut is made."""
_SPLIT_WITHIN = 0.8
"""A node is split once cuts could close no more than this fraction of its gap."""
_PATIENCE, _PROGRESS = 15, 0.1
"""It is also split if that many cuts close less than this fraction."""
_MOST_CUTS, _INHERITED_IDLE, _LOCAL_SEARCH_EVERY = 1000, 5, 64
_SEEDS, _MOST_OPEN = 8, 0.7


class Objective(Protocol):
    """What is maximised. It keeps the incumbent itself."""

    @property
    def cutoff(self) -> float:
        """Plans worth no more than this are of no interest."""

    def cut(self, taken: Sites, sites: Ints, point: Floats) -> tuple[float, Floats]:
        """(constant, gains ≥ 0) that bound every plan of `taken` and some of `sites`, tightly at `point`."""

    def separate(self, taken: Sites, sites: Ints, point: Floats) -> bool:
        """Work harder at a point; true if `cut` is now lower there."""

    def settle(self, plan: Sites) -> None:
        """Evaluate a feasible plan, so that `cut` values it at no more than `cutoff`."""

    def improve(self, plan: Sites) -> None:
        """Look for a better plan near this one, which is within the budget but may break a rule."""


@dataclass(eq=False)
class _Node(Node):
    cuts: Cuts
    centre: Floats
    """By site."""

    @property
    def size(self) -> int:
        return self.cuts.gains.nbytes + self.centre.nbytes + 2 * self.rows.site.nbytes


class Search(BranchAndBound[_Node]):
    """The search over the firm's feasible plans. Its first cuts are made near the plan `start`."""

    def __init__(
        self, objective: Objective, firm: Firm, utilities: Utilities, run: Run, start: Sites
    ) -> None:
        self._objective, self._firm, self._utilities, self._run = objective, firm, utilities, run
        status, rows = firm.feasible.root(), firm.feasible.rows
        propagate(rows, status)
        taken, sites = sites_of(status == OPEN), np.flatnonzero(status == FREE)
        centre = mask_of(start, len(status)).astype(float)
        constant, gains = objective.cut(taken, sites, centre[sites])
        most = np.sort(gains)[::-1][: firm.most_of(sites, taken)].sum()
        bound = constant + most + ROUNDING * (abs(constant) + most)
        super().__init__(_Node(bound, status, rows, Cuts(sites, np.array([constant]), gains[None]), centre))

    @property
    def cutoff(self) -> float:
        """The objective's."""
        return self._objective.cutoff

    def visit_leaf(self, plan: Sites) -> None:
        """The objective settles it."""
        self._objective.settle(plan)

    def expand(self, node: _Node) -> list[_Node]:
        """None of some alike sites opens, or one does. Closing a single site only promotes its neighbour."""
        tight = False
        while not tight:
            tight = self._tighten(node)
            if node.bound <= self.cutoff or not propagate(node.rows, node.status):
                return []
            if not (node.status == FREE).any():
                return [node]
        node.cuts = node.cuts.under(node.status)
        if self.nodes.bit_count() == 1 or self.nodes % _LOCAL_SEARCH_EVERY == 0:
            self._objective.improve(self._rounded(node))
        group, without = self._half_open_group(node), replace(node, status=node.status.copy())
        without.status[group] = CLOSED
        if not propagate(node.rows, without.status):
            # One of them is known to open, so that split would decide nothing.
            group, without.status = group[:1], node.status.copy()
            without.status[group] = CLOSED
        return [replace(node, rows=_with_row(node.rows, group, -1.0, -1.0)), without]

    def _tighten(self, node: _Node) -> bool:
        """Cuts, and fixes sites by reduced cost. False if it fixed so many that it should start afresh."""
        objective = self._objective
        taken, sites = sites_of(node.status == OPEN), np.flatnonzero(node.status == FREE)
        rows = _with_row(node.rows, sites, 1.0, self._firm.most_of(sites, taken))
        simplex = Simplex(node.cuts, rows, node.status)
        centre, centre_value, step = node.centre[sites], -math.inf, _FIRST_STEP
        bounds: list[float] = []
        for _ in range(_MOST_CUTS):
            self._run.check()
            bound, point, reduced = simplex.solve()
            bounds.append(bound)
            node.bound, gap = min(node.bound, bound), bound - objective.cutoff
            if gap <= 0:
                return True
            if shrunk := 3 * np.count_nonzero(np.abs(reduced) >= gap) > len(sites):
                break
            stalled = len(bounds) > _PATIENCE and not bounds[-_PATIENCE] - bound > _PROGRESS * gap
            if stalled or bound - centre_value <= _SPLIT_WITHIN * gap:
                if not objective.separate(taken, sites, centre):
                    break
                probe, centre_value, bounds = centre, -math.inf, []
            elif point @ (1.0 - point) <= 1e-7 and (
                (plan := as_sites([*taken, *sites[point > 0.5]])) in self._firm.feasible
            ):
                objective.settle(plan)
                probe = point.round()
            else:
                probe, step = centre + step * (point - centre), _STEP
                probe[probe < 1e-5] = 0.0
            constant, gains = objective.cut(taken, sites, probe)
            if (value := constant + float(gains @ probe)) > centre_value:
                centre, centre_value = probe, value
            simplex.add_cut(constant, gains)
        node.cuts, node.centre = simplex.tight_cuts(_INHERITED_IDLE), np.zeros(len(node.status))
        node.centre[sites] = centre
        fix_by_reduced_cost(node.status, reduced, gap, sites)
        return not shrunk

    def _rounded(self, node: _Node) -> Sites:
        """A plan near the centre, within the budget."""
        plan, sites = sites_of(node.status == OPEN), node.cuts.sites
        extent = node.centre[sites]
        while extent[column := extent.argmax()] > 0:
            if self._firm.left_after((*plan, site := int(sites[column]))) >= 0:
                plan = (*plan, site)
                # The site stands in for one whole site's worth of its likes.
                nearest = self._utilities.alike(site, sites)
                extent[nearest] = np.clip(extent[nearest].cumsum() - 1.0, 0.0, extent[nearest])
            extent[column] = 0.0
        return as_sites(plan)

    def _half_open_group(self, node: _Node) -> Ints:
        """Alike free sites that are about half open in all at the centre; the more of them the better."""
        sites = node.cuts.sites
        centre = node.centre[sites]
        seeds = np.argsort(-centre * (1.0 - centre), kind="stable")[:_SEEDS]
        best, best_score, size_bonus = seeds[:1], 0.0, np.sqrt(np.arange(1, len(sites) + 1))
        for seed in seeds:
            nearest = self._utilities.alike(sites[seed], sites)
            mass = centre[nearest].cumsum()
            scores = np.where(mass <= _MOST_OPEN, np.minimum(mass, 1.0 - mass) * size_bonus, 0.0)
            if scores.max() > best_score:
                best, best_score = nearest[: scores.argmax() + 1], scores.max()
        return sites[best]


def _with_row(rows: Rows, sites: Ints, sign: float, upper: float) -> Rows:
    """With  sign · Σ x[sites] ≤ upper,  which is in whole numbers and needs no tolerance."""
    count = len(sites)
    return rows.followed_by(Rows(np.array([0, count]), sites, np.full(count, sign), np.array([upper], float)))
