"""The worst-case and stackelberg models by enumeration, in plain Python."""

import math

from tests.support.markets import random_budgets, random_document
from tests.support.rules import Rules, at_most


def random_game(name, seed, **size):
    document = random_document(seed, **size)
    model = {"name": name, "ties": ["follower", "leader"][seed % 3 == 0], **random_budgets(seed, document)}
    if name == "stackelberg":
        model["outlook"] = ["optimistic", "pessimistic"][seed % 2]
    return {**document, "model": model}


class BruteNearest(Rules):
    def __init__(self, document):
        super().__init__(document)
        self.reachable = [
            {site: self.distance(customer, site) for site in self.sites if self.reaches(customer, site)}
            for customer in self.customers
        ]

    def demands(self, plan, reply):
        """The leader's and the follower's."""
        trading = plan | self.open_sites("leader"), (reply - plan) | self.open_sites("follower")
        won = [0.0, 0.0]
        for customer, distances in zip(self.customers, self.reachable, strict=True):
            ours, theirs = (min((distances.get(s, math.inf) for s in sites), default=math.inf) for sites in trading)
            if min(ours, theirs) < math.inf:
                leader_wins = at_most(ours, theirs) if self.parameter("ties") == "leader" else not at_most(theirs, ours)
                won[0 if leader_wins else 1] += customer["demand"]
        return won

    def value(self, plan):
        outcomes = [self.demands(plan, reply) for reply in self.replies(plan)]
        if self.model["name"] == "worst-case":
            return min(ours for ours, _ in outcomes)
        most = max(theirs for _, theirs in outcomes)
        pick = min if self.parameter("outlook") == "pessimistic" else max
        return pick(ours for ours, theirs in outcomes if at_most(most, theirs))

    def optimum(self):
        return max(self.value(plan) for plan in self.plans())
