"""Branch-and-cut with the rival's sites in the master too, for markets where each site has few neighbours.

There the cuts of `ReplyMaster` are weak: they credit us with all that the reply leaves unserved. Here the
master picks the reply, and `reply_cuts` keep it from picking a poor one. It branches first on how much the
rival's best free site would gain, since those cuts are strong once that is known within a narrow range.
Every plan that is left is evaluated, and then cut off.
"""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats, Ints, mask_of
from solvers.engines.formulation import Formulation, Node, Tuning
from solvers.engines.high_point import HighPoint
from solvers.engines.master import Cut, Master, unit_for
from solvers.models.nearest.follower import Follower
from solvers.models.nearest.heuristic import improve_at_length
from solvers.models.nearest.separator import Separator
from solvers.models.nearest.stackelberg.gains import gains
from solvers.models.nearest.stackelberg.rankings import OURS, rankings_of
from solvers.models.nearest.stackelberg.reply_cuts import ReplyCuts
from solvers.models.nearest.tree import Tree
from solvers.solution import Solution

MANY_PLANS, COUNTLESS_PLANS = 1e6, 3e9
"""With fewer, the compact master is faster, and the search is."""
LEAST_UNSERVED = 0.05
"""Of the demand. If today's stores serve more, both of those are faster."""
LONGEST_RANKINGS, _MOST_ENTRIES, _MOST_SITES = 8, 40_000, 1000
"""On average, and in all. Beyond any of these the master is too slow."""
_LEVELS = 1.03 * 1.1 ** np.arange(-4, 12)
"""Of the largest gain under the first plan."""
_LEAST_VALUE = 1e-3
"""Of the demand. An engine's tolerances would swamp a smaller one."""
_MARGIN = 1e-3
_ROUNDS, _WORTH_CUTTING, _VIOLATED = 4, 5e-3, 1e-4


def suits(follower: Follower, *, to_beat_the_search: bool = False) -> bool:
    """Whether `BothFirms` is valid on this market, and likely to beat the compact master."""
    preferences, leader = follower.preferences, follower.leader
    entries = int(np.maximum(preferences.leader_count, preferences.follower_count).sum())
    if entries > min(_MOST_ENTRIES, LONGEST_RANKINGS * len(preferences.demand)):
        return False
    costs = np.unique(follower.constraints.costs[_rival_sites(follower)])
    unserved = preferences.demand @ ~(preferences.held | preferences.rival_held)
    return bool(
        len(costs) == 1
        and costs[0] > 0
        and follower.site_count <= _MOST_SITES
        and unserved > LEAST_UNSERVED * follower.total
        and leader.choice_count(leader.status) > (COUNTLESS_PLANS if to_beat_the_search else MANY_PLANS)
    )


def _rival_sites(follower: Follower) -> Ints:
    order, count = follower.preferences.follower_order, follower.preferences.follower_count
    return np.unique(order[np.arange(order.shape[1]) < count[:, None]]).astype(np.int64)


def both_firms(separator: Separator) -> Formulation | None:
    """The master, if it suits the market and the run's best plan."""
    follower, best = separator.follower, separator.best
    if best is None or best.value <= _LEAST_VALUE * follower.total or not suits(follower):
        return None
    improve_at_length(Tree(separator))
    return BothFirms(separator, separator.best or best)


class BothFirms(Formulation):
    """Assumes that the rival's sites all cost the same. Rows are widened against the engine's tolerances."""

    tuning = Tuning(
        fractional_cuts_stay=False,
        scip={
            "nodeselection/bfs/stdpriority": 10**6,
            "branching/relpscost/maxreliable": 2,
            "branching/relpscost/inititer": 60,
            "propagating/probing/maxprerounds": 0,
            "lp/rowagelimit": 2,
        },
    )

    def __init__(self, separator: Separator, first: Solution) -> None:
        self.separator, follower = separator, separator.follower
        master = Master(unit=unit_for(follower.total), step=follower.step)
        super().__init__(master)
        self.sites, self.rival_sites = np.flatnonzero(follower.feasible.allowed), _rival_sites(follower)
        ours, theirs = np.full((2, follower.site_count), -1)
        ours[self.sites] = self.opened = follower.feasible.add_to(master, self.sites)
        self.replies = master.add_variables(len(self.rival_sites), integer=True, priority=1)
        theirs[self.rival_sites] = self.replies
        self.reached = master.add_variables(len(_LEVELS), integer=True, priority=2)
        master.bisected = self.reached.tolist()
        self.high_point = HighPoint(master)
        self.rankings = rankings_of(
            follower.preferences, ours, theirs, self.high_point, master.unit, separator.run
        )
        self.levels = _LEVELS * max(self._largest_gain(self._whole_point(first)), 100 * _MARGIN)
        self.cuts = ReplyCuts(self.rankings, self.levels, self.reached, _MARGIN)
        self._set_objective()

        # While some site gains anything, the rival spends all it has.
        count = follower.constraints.most_sites(self.rival_sites)
        master.add_row(self.replies, 1.0, upper=count)
        master.add_row([*self.replies, self.reached[0]], [*np.ones(len(self.replies)), -count], lower=0.0)
        for lower, higher in zip(self.reached, self.reached[1:], strict=False):
            master.add_row([higher, lower], [1.0, -1.0], upper=0.0)
        for site in self.rival_sites:
            if ours[site] >= 0:
                master.add_row([ours[site], theirs[site]], 1.0, upper=1.0)
            for reached in self.reached[self.levels > self.cuts.limits[theirs[site], theirs[site]]][:1]:
                master.add_row([theirs[site], reached], 1.0, upper=1.0)

    def _set_objective(self) -> None:
        """What our new sites win, and what our stores keep."""
        rankings, kept = self.rankings, np.zeros(self.master.size)
        np.add.at(kept, rankings.share, rankings.demand[rankings.ranking] * ~rankings.rivals)
        held = rankings.demand * (rankings.default == OURS)
        listing = np.flatnonzero(np.diff(rankings.start))
        np.add.at(kept, rankings.served[rankings.start[listing + 1] - 1], -held[listing])
        kept[self.high_point.always] += held.sum()
        self.master.objective = kept.tolist()

    def check(self, point: Floats) -> Sequence[Cut]:
        """The plan is evaluated even if the master's reply is poor: it may be a good one."""
        separator, feasible = self.separator, self.separator.follower.feasible
        chosen = point[self.opened] > 0.5
        plan = tuple(self.sites[chosen].tolist())
        if plan not in feasible:
            return [feasible.cut_off(plan, self.sites, self.opened)]
        assert separator.best is not None
        if plan != separator.best.plan:
            separator.consider(plan)
        if np.dot(self.master.objective, point) <= separator.best.value / self.master.unit + _MARGIN:
            return ()
        no_good = Cut(self.opened, np.where(chosen, 1.0, -1.0), chosen.sum() - 1.0)
        return [*self.cuts.violated_by(point, _VIOLATED), no_good]

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        """Few rounds: each costs about as much as a node."""
        return self.cuts.violated_by(point, _WORTH_CUTTING) if node.round < _ROUNDS else ()

    def point_of(self, solution: Solution) -> Floats:
        """With the true reply, and the levels that its largest gain reaches."""
        point = self._whole_point(solution)
        point[self.reached] = self.levels <= self._largest_gain(point)
        return point

    def _whole_point(self, solution: Solution) -> Floats:
        point, count = np.zeros(self.master.size), self.separator.follower.site_count
        point[self.opened] = mask_of(solution.plan, count)[self.sites]
        point[self.replies] = mask_of(solution.reply, count)[self.rival_sites]
        self.high_point.complete(point)
        return point

    def _largest_gain(self, point: Floats) -> float:
        return float(gains(self.rankings, point).max(initial=0.0))
