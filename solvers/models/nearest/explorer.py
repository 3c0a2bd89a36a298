"""Runs the compiled tree, and brings the plans that the pool cannot refute before the referee."""

import math
from collections.abc import Iterator

from solvers.arrays import Bools, sites_of
from solvers.models.nearest.referee import Referee
from solvers.models.nearest.stack import NODES, new_stack, sites_still_in_play, start_over
from solvers.models.nearest.tree import EXHAUSTED, PAUSED, UNREFUTED, advance

_NODES_A_STAGE = 20_000


class Explorer:
    def __init__(self, referee: Referee) -> None:
        self.referee = referee
        rival = referee.rival
        self._stack = new_stack(rival.contest, rival.leader_purse, rival.instance.leader_may)
        self._sieve = rival.new_sieve()

    def explore(self, taken: Bools, free: Bools, nodes: int, judgements: int) -> bool:
        """Try the plans that add `free` sites to `taken`. False if the nodes or judgements ran out first."""
        rival = self.referee.rival
        start_over(self._stack, rival.contest, rival.leader_purse, taken, free)
        return self._go_on(nodes, self.referee.judged + judgements)

    def exhaust(self, taken: Bools, free: Bools) -> Iterator[Bools]:
        """Try all of those plans. Now and then yields the sites that the remaining ones can have."""
        rival = self.referee.rival
        start_over(self._stack, rival.contest, rival.leader_purse, taken, free)
        while not self._go_on(int(self._stack.cursor[NODES]) + _NODES_A_STAGE, math.inf):
            yield sites_still_in_play(self._stack)

    def _go_on(self, until: int, most_judged: float) -> bool:
        referee, stack = self.referee, self._stack
        rival, run, sieve = referee.rival, referee.run, self._sieve
        contest, slots, costs = rival.contest, referee.pool.slots, rival.leader_purse.costs
        while referee.judged < most_judged:
            visited = int(stack.cursor[NODES])
            state = advance(stack, contest, slots, costs, referee.need, until, sieve is not None, run.flag)
            run.record.nodes += int(stack.cursor[NODES]) - visited
            run.check()
            if state in (EXHAUSTED, PAUSED):
                return state == EXHAUSTED
            if state == UNREFUTED:
                referee.consider(sites_of(stack.taken))
            if sieve is not None:
                sieve(stack, referee.need)
        return False
