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
        won = [0, 0]
        for customer, distances in zip(self.customers, self.reachable, strict=True):
            ours, theirs = (
                min((distances.get(s, math.inf) for s in sites), default=math.inf) for sites in trading
            )
            if min(ours, theirs) < math.inf:
                leader_wins = (
                    at_most(ours, theirs) if self.parameter("ties") == "leader" else not at_most(theirs, ours)
                )
                won[0 if leader_wins else 1] += customer["demand"]
        return won

    def value(self, plan):
        outcomes = [self.demands(plan, reply) for reply in self.replies(plan)]
        if self.model["name"] == "worst-case":
            return min(ours for ours, _ in outcomes)
        most = max(theirs for _, theirs in outcomes)
        # Exact demands tie only if they are equal.
        rounding = 1e-14 * most if isinstance(most, float) else 0
        pick = min if self.parameter("outlook") == "pessimistic" else max
        return pick(ours for ours, theirs in outcomes if theirs >= most - rounding)

    def optimum(self):
        return max(self.value(plan) for plan in self.plans())


def on_a_line(name, demands, sites, **parameters):
    """`demands` is by position; `sites` maps an id to its position and firm."""
    return {
        "format": 1,
        "customers": [{"id": f"at {x}", "x": x, "y": 0, "demand": demand} for x, demand in demands.items()],
        "sites": [{"id": site, "x": x, "y": 0, "firm": firm} for site, (x, firm) in sites.items()],
        "model": {"name": name, "leader_budget": 1, "follower_budget": 1, **parameters},
    }


def ids_of(document, rows):
    return frozenset(document["sites"][row]["id"] for row in rows)


def rows_of(document, ids):
    return tuple(row for row, site in enumerate(document["sites"]) if site["id"] in ids)
