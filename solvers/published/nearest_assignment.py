"""What the published nearest-site formulations share: the leader's sites, and replies by integer program."""

import itertools

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites, mask_of
from solvers.engines.formulation import Engine, Formulation, Tuning
from solvers.engines.master import Cut, Master, not_all, unit_for
from solvers.errors import MethodUnavailable, Stopped
from solvers.models.nearest.contest import NOWHERE, Contest, Indices
from solvers.models.nearest.grain import Purse
from solvers.models.nearest.pool import ReplyPool
from solvers.models.nearest.prizes import Prizes
from solvers.models.nearest.rival import Rival
from solvers.run import Run

_MOST_PAIRS = 500_000


class NothingFound(MethodUnavailable):
    def __str__(self) -> str:
        return "The engine's rounding left this formulation without a reply. Use Foresite's own formulation."


class Choice(Formulation):
    """Choosing sites to win prizes, as an integer program. Customers pay for one level of prize at most."""

    tuning = Tuning(own_cuts_and_heuristics=True)

    def __init__(self, prizes: Prizes, purse: Purse, unit: float) -> None:
        master = Master(unit=unit)
        self.purse = purse
        self.sites = np.unique(prizes.sites)
        self.opened = master.add_variables(len(self.sites), integer=True)
        master.add_budget(self.opened, purse.costs[self.sites], purse.budget)
        self.payer: dict[int, int] = {}
        """The customer behind each column that pays."""
        for customer, (first, last) in enumerate(itertools.pairwise(prizes.start)):
            offered = prizes.amounts[first:last]
            winners = np.searchsorted(self.sites, prizes.sites[first:last])
            amounts = np.unique(offered)
            paid = master.add_variables(len(amounts), objective=amounts / unit)
            for column, amount in zip(paid, amounts, strict=True):
                sites = winners[offered == amount]
                master.add_row(np.append(sites, column), np.append(-np.ones(len(sites)), 1.0), upper=0.0)
                self.payer[int(column)] = customer
            if len(paid) > 1:
                master.add_row(paid, 1.0, upper=1.0)
        super().__init__(master)

    def best(self, engine: Engine, run: Run) -> Bools:
        chosen = np.zeros(len(self.purse.costs), np.bool_)
        while len(self.sites):
            solved = engine(self, run.subproblem())
            if not solved.finished:
                raise Stopped
            if solved.point is None:
                raise NothingFound
            chosen[self.sites] = solved.point[self.opened] > 0.5
            if self.purse.costs[chosen].sum() <= self.purse.budget:
                break
            self.master.add_cut(not_all(self.opened[chosen[self.sites]]))
        return chosen


class AssignmentModel(Formulation):
    """Its first columns are the leader's sites, by row, and the objective."""

    tuning = Tuning(own_cuts_and_heuristics=True)

    def __init__(self, rival: Rival, engine: Engine, run: Run) -> None:
        contest, instance, purse = rival.contest, rival.instance, rival.leader_purse
        if (pairs := int(contest.leader_count.sum() + contest.follower_count.sum())) > _MOST_PAIRS:
            raise MethodUnavailable(
                f"The assignment formulation needs a variable for each of {pairs:,} customer-site pairs, "
                f"and takes {_MOST_PAIRS:,} at most. Leave the formulation out, or set a smaller radius."
            )
        self.rival, self.engine, self.run = rival, engine, run
        self.pool = ReplyPool(contest, instance.leader_may)
        master = Master(unit=unit_for(rival.total))
        self.weights = contest.demand / master.unit
        allowed = (instance.leader_may & (purse.costs <= purse.budget)) | instance.required
        self.opened = master.add_variables(
            instance.site_count, lower=instance.required, upper=allowed, integer=True, priority=1
        )
        self.value = int(master.add_variables(1, upper=self.weights.sum(), objective=1.0)[0])
        master.add_budget(self.opened, purse.costs, purse.budget)
        super().__init__(master)

    def over_budget(self, point: Floats) -> list[Cut]:
        chosen, purse = point[self.opened] > 0.5, self.rival.leader_purse
        return [not_all(self.opened[chosen])] if purse.costs[chosen].sum() > purse.budget else []

    def columns_by_place(self, counts: Indices, *, integer: bool) -> Ints:
        """A new variable for each of every customer's first `counts` places; -1 beyond them."""
        listed = np.arange(counts.max(initial=0)) < counts[:, None]
        columns = np.full(listed.shape, -1, dtype=np.int64)
        columns[listed] = self.master.add_variables(int(counts.sum()), integer=integer)
        return columns

    def defenders(self, reply: Sites) -> tuple[Indices, Floats]:
        """Each customer's depth against the reply, and the weight that each of the reply's sites guards."""
        slots = self.pool.slots
        slot = self.pool.add(self.rival.arena, reply, 0.0)
        guard = slots.guard[slot]
        guarded = np.bincount(guard[guard >= 0], self.weights[guard >= 0], len(self.opened))
        return slots.depth[slot], guarded.astype(np.float64)

    def first_places(self, plan: Sites) -> Indices:
        return self.rival.contest.leader_place[list(plan)].min(axis=0, initial=NOWHERE)

    def start_of_point(self, plan: Sites, value: float) -> Floats:
        point = np.zeros(self.master.size)
        point[self.opened] = mask_of(plan, len(self.opened))
        point[self.value] = value / self.master.unit
        return point


def prizes_against_defence(arena: Contest, defence: Floats) -> Prizes:
    """`defence[j, t]` is the share of customer j that is assigned to its first t + 1 leader sites."""
    defence = np.column_stack([np.zeros(len(defence)), defence])
    unopposed = np.where(arena.held, 1.0, defence[np.arange(len(defence)), arena.leader_count])
    listed = np.arange(arena.follower_order.shape[1]) < arena.follower_count[:, None]
    lost = unopposed[:, None] - np.take_along_axis(defence, np.where(listed, arena.beaten_by, 0), axis=1)
    listed &= lost > 1e-6
    start = np.append(0, np.cumsum(listed.sum(axis=1), dtype=np.int64))
    return Prizes(start, arena.follower_order[listed], (lost * arena.demand[:, None])[listed])


def sparse_cut(coefficients: Floats, upper: float) -> Cut:
    columns = np.flatnonzero(coefficients)
    return Cut(columns, coefficients[columns], float(upper))
