"""The profit model by enumeration, in plain Python."""

import math
from fractions import Fraction

from tests.support.rules import Rules, given


class BruteProfit(Rules):
    def __init__(self, document):
        super().__init__(document)
        self.rankings = [self._ranking(customer) for customer in self.customers]
        self.all_replies = {
            reply: sum(Fraction(self.cost([site], "follower")) for site in reply) for reply in self.replies()
        }

    def _ranking(self, customer):
        """(site, revenue), favourite first. The sort is stable, so the table's order breaks ties."""

        def dislike(site):
            return given(self.pair(customer, site), "rank", math.inf), float(
                f"{self.distance(customer, site):.10e}"
            )

        sites = sorted((site for site in self.sites if self.reaches(customer, site)), key=dislike)
        return [(site, self._revenue(customer, site)) for site in sites]

    def _revenue(self, customer, site):
        margin = self.parameter("margin", 1) - self.parameter("travel_cost", 0) * self.distance(
            customer, site
        )
        return given(self.pair(customer, site), "revenue", customer["demand"] * max(0, margin))

    def takings(self, ours, theirs):
        """What each customer pays the leader, and the follower."""
        first = (
            next((e for e in ranking if e[0] in ours or e[0] in theirs), (None, 0))
            for ranking in self.rankings
        )
        return [(0, paid) if site in theirs else (paid, 0) for site, paid in first]

    def value(self, plan):
        ours, theirs = plan | self.open_sites("leader"), self.open_sites("follower")
        paid = {reply: self.takings(ours, theirs | reply) for reply in self.all_replies if not reply & plan}
        profit = {
            reply: sum(Fraction(each) for _, each in paid[reply]) - self.all_replies[reply] for reply in paid
        }
        best = max(profit, key=profit.get)

        def is_as_good(reply):
            differing = sum(
                max(a, b) for (_, a), (_, b) in zip(paid[reply], paid[best], strict=True) if a != b
            )
            return profit[best] - profit[reply] <= 1e-9 * (differing + self.cost(reply ^ best, "follower"))

        choose = max if self.parameter("outlook") == "optimistic" else min
        return choose(
            sum(each for each, _ in paid[reply]) for reply in paid if is_as_good(reply)
        ) - self.net_cost(plan)

    def optimum(self):
        return max(self.value(plan) for plan in self.plans())
