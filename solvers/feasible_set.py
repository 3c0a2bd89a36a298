"""What the leader may choose. Every search, master and heuristic asks this, and nothing else."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.algorithms.rows import Rows, Statuses, rows_of, statuses
from solvers.arrays import Bools, Floats, Ints, Sites, mask_of, sites_of, widened
from solvers.engines.master import Cut, Master


@dataclass(frozen=True, eq=False)
class FeasibleSet:
    """The plans x with  required ≤ x ≤ allowed,  cost · x ≤ budget  and the rules' rows  A·x ≤ b.

    A store that may be closed is a site like any other: a plan that holds it keeps it, and pays its
    cost out of a budget that is raised by as much. With rules, neither a part of a feasible plan nor
    a larger plan need be feasible.
    """

    allowed: Bools
    """Sites that a plan may hold, the required ones among them."""
    required: Bools
    cost: Floats
    """Never negative; 0 where a site is not allowed."""
    budget: float
    """Infinite if there is none. It includes `savings`."""
    rules: Rows
    closable: Bools
    """Stores that trade today. Between equally good plans, the one that keeps them is better."""
    savings: float = 0.0
    """What closing every closable store would free."""

    @property
    def has_rules(self) -> bool:
        """If not, every plan that lies between the required sites and a feasible plan is feasible."""
        return len(self.rules.upper) > 0

    @cached_property
    def rows(self) -> Rows:
        """The budget, if there is one, and then the rules: all that `propagate` and `satisfies` need."""
        paid = np.flatnonzero(self.cost)
        budget = [(paid, self.cost[paid], self.budget)] if math.isfinite(self.budget) else []
        return rows_of(budget).followed_by(self.rules)

    def root(self) -> Statuses:
        """A new array of statuses for the root of a search."""
        return statuses(self.allowed, self.required)

    def net_cost(self, plan: Sites) -> float:
        """The cost of the new sites less that of the closed stores."""
        if not self.savings:
            return float(self.cost.take(plan).sum())
        chosen = mask_of(plan, len(self.cost))
        kept = self.cost[chosen & self.closable].sum()
        return float(self.cost[chosen & ~self.closable].sum() - (self.savings - kept))

    def affords(self, plan: Sites) -> bool:
        """Whether the plan is within the budget, whatever the rules say."""
        return bool(self.cost.take(plan).sum() <= widened(self.budget))

    def __contains__(self, plan: Sites) -> bool:
        required, allowed = self._as_sets
        if not (required.issubset(plan) and allowed.issuperset(plan) and self.affords(plan)):
            return False
        return not (self.has_rules and self.rules.broken_by(mask_of(plan, len(self.cost))).any())

    @cached_property
    def _as_sets(self) -> tuple[frozenset[int], frozenset[int]]:
        return frozenset(sites_of(self.required)), frozenset(sites_of(self.allowed))

    @cached_property
    def first_plan(self) -> Sites | None:
        """A feasible plan that changes little: the required sites and today's stores. None if none is."""
        today = sites_of(self.required | (self.closable & self.allowed))
        return today if today in self else self.best_for(np.where(self.closable, 1.0, -1.0))

    def best_for(self, gains: Floats) -> Sites | None:
        """The feasible plan with the most of a linear gain, by a MILP. It also repairs a rounded plan."""
        from scipy.optimize import Bounds, LinearConstraint, milp  # slow to import, and seldom needed
        from scipy.sparse import csr_array

        if (self.required & ~self.allowed).any() or not self.affords(sites_of(self.required)):
            return None
        master, sites = Master(), np.arange(len(self.cost))
        columns = self.add_to(master, sites)
        objective = -gains / (np.abs(gains).max(initial=0.0) or 1.0)
        while True:
            rows = rows_of((row.columns, row.coefficients, row.upper) for row in master.rows)
            matrix = csr_array((rows.coefficient, rows.site, rows.start), (len(rows.upper), len(sites)))
            found = milp(
                objective,
                integrality=np.ones(len(sites)),
                bounds=Bounds(master.lower, master.upper),
                constraints=LinearConstraint(matrix, -np.inf, rows.upper),
            )
            if found.x is None:
                return None
            if (plan := sites_of(found.x)) in self:
                return plan
            master.add_cut(self.cut_off(plan, sites, columns))

    def add_to(self, master: Master, sites: Ints, *, objective: Floats | float = 0.0) -> Ints:
        """Give the master a binary for each of `sites`, and the rows. Sites left out stay closed.

        Returns the binaries' columns. An engine may overstep a row by its tolerance: see `cut_off`.
        """
        possible = self.allowed & ((self.cost <= widened(self.budget)) | self.required)
        columns = master.add_variables(
            len(sites),
            lower=self.required[sites],
            upper=possible[sites],
            objective=objective,
            integer=True,
            priority=1,
        )
        if math.isfinite(self.budget):
            master.add_budget(columns, self.cost[sites], self.budget)
        column_of = np.full(len(self.cost), -1)
        column_of[sites] = columns
        rules = self.rules
        for first, end, upper in zip(rules.start, rules.start[1:], rules.upper, strict=False):
            listed, coefficients = column_of[rules.site[first:end]], rules.coefficient[first:end]
            unit = np.abs(coefficients).max(initial=0.0) or 1.0
            master.add_row(listed[listed >= 0], coefficients[listed >= 0] / unit, upper=upper / unit)
        return columns

    def cut_off(self, plan: Sites, sites: Ints, columns: Ints) -> Cut:
        """The no-good cut for a plan that is not feasible, on the columns that `add_to` returned.

        Over budget, it removes every larger plan too.
        """
        chosen = mask_of(plan, len(self.cost))[sites]
        used = np.ones_like(chosen) if self.affords(plan) else chosen
        return Cut(columns[used], np.where(chosen[used], 1.0, -1.0), chosen.sum() - 1.0)
