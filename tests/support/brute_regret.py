"""The regret model by enumeration, in plain Python."""

from functools import cached_property

from tests.support.brute_nearest import BruteNearest


class BruteRegret(BruteNearest):
    def kept(self, plan, move):
        return self.demands(plan, move)[0]

    @cached_property
    def hindsight(self):
        """For each move, the most that any plan keeps against it."""
        plans = self.plans(wishes=False)
        return {move: max(self.kept(plan, move) for plan in plans) for move in self.replies()}

    def value(self, plan):
        return max(best - self.kept(plan, move) for move, best in self.hindsight.items())

    def optimum(self):
        return min(self.value(plan) for plan in self.plans())
