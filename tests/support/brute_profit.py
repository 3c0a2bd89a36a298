"""The profit model by enumeration, in plain Python."""

import math

from tests.support.rules import Rules, given


class BruteProfit(Rules):
    def __init__(self, document):
        super().__init__(document)
        self.rankings = [self._ranking(customer) for customer in self.customers]
        self.all_replies = {reply: self.cost(reply, "follower") for reply in self.replies()}
        self.tie = 1e-9 * sum(max((paid for _, paid in ranking), default=0) for ranking in self.rankings)

    def _ranking(self, customer):
        """(site, revenue), favourite first. The sort is stable, so the table's order breaks ties."""

        def dislike(site):
            return given(
                self.pair(customer, site), "rank", math.inf
            ), f"{self.distance(customer, site):020.9f}"

        sites = sorted((site for site in self.sites if self.reaches(customer, site)), key=dislike)
        return [(site, self._revenue(customer, site)) for site in sites]

    def _revenue(self, customer, site):
        margin = self.parameter("margin", 1) - self.parameter("travel_cost", 0) * self.distance(
            customer, site
        )
        return given(self.pair(customer, site), "revenue", customer["demand"] * max(0, margin))

    def revenues(self, ours, theirs):
        earned = [0, 0]
        for ranking in self.rankings:
            for site, paid in ranking:
                if site in ours or site in theirs:
                    earned[site in theirs] += paid
                    break
        return earned

    def value(self, plan):
        ours, theirs = plan | self.open_sites("leader"), self.open_sites("follower")
        profits = []
        for reply, cost in self.all_replies.items():
            if not reply & plan:
                our_revenue, their_revenue = self.revenues(ours, theirs | reply)
                profits.append((their_revenue - cost, our_revenue))
        their_best = max(profits)[0]
        choose = max if self.parameter("outlook") == "optimistic" else min
        return choose(revenue for profit, revenue in profits if profit >= their_best - self.tie) - self.cost(
            plan
        )

    def optimum(self):
        return max(self.value(plan) for plan in self.plans())
