"""The split-demand rule and the limited-choice model by enumeration, in plain Python."""

import random
from decimal import Decimal

from tests.support.markets import random_budgets, random_document
from tests.support.rules import Rules, given


def random_limited_choice(seed):
    draw = random.Random(f"limited choice {seed}")
    document = random_document(seed, customers=draw.choice([1, 9, 9, 14]), sites=draw.choice([7, 9]))
    budgets = random_budgets(seed, document)
    document["model"] = {
        "name": "limited-choice",
        "choice_limit": draw.choice([None, None, 1, 2, 3, 6]),
        "decay": draw.choice([0, 1, 2, 2, 2, 8, 300]),
        "decay_form": draw.choice(["power", "power", "exponential"]),
        "min_distance": draw.choice([1e-6, 0.1, 1]),
        "outside_utility": draw.choice([0, 0.01, 0.3, 1, 1, 5]),
        "margin": draw.choice([0, 0.3, 1, 1, 1, 4, 1000]),
        "radius": budgets["radius"],
        "leader_budget": draw.choice([None, None, budgets["leader_budget"], budgets["leader_budget"] + 6]),
    }
    if draw.random() < 0.4:
        for customer in document["customers"]:
            customer["choice_limit"] = draw.choice([None, 1, 2, 4, 7])
            customer["outside_utility"] = draw.choice([None, 0, 0.5, 2])
    if draw.random() < 0.5:
        for pair in document.get("distances", ()):
            pair["utility"] = draw.choice([None, 0, 1, 2, 0.25])
    return document


class BruteLimitedChoice(Rules):
    """Utilities are decimals, whose exponents neither overflow nor underflow here."""

    def __init__(self, document):
        super().__init__(document)
        self.utilities = [
            {site: self._utility(customer, site) for site in self.sites if self.reaches(customer, site)}
            for customer in self.customers
        ]

    def _utility(self, customer, site):
        if self.pair(customer, site).get("utility") is not None:
            return Decimal(self.pair(customer, site)["utility"])
        appeal = Decimal(given(self.sites[site], "attractiveness", 1))
        distance, decay = Decimal(self.distance(customer, site)), Decimal(self.parameter("decay", 2))
        if self.parameter("decay_form") == "exponential":
            return appeal * (-decay * distance).exp()
        return appeal * max(distance, Decimal(self.parameter("min_distance", 0.1))) ** -decay

    def share(self, plan, reply=frozenset()):
        firms = (plan | self.open_sites("leader"), reply | self.open_sites("follower"))
        won = 0.0
        for customer, utility in zip(self.customers, self.utilities, strict=True):
            limit = given(customer, "choice_limit", self.parameter("choice_limit"))
            outside = Decimal(given(customer, "outside_utility", self.parameter("outside_utility", 0)))
            ours, theirs = (
                sum(sorted((utility.get(site, 0) for site in sites), reverse=True)[:limit]) for sites in firms
            )
            if ours:
                won += customer["demand"] * float(ours / (ours + theirs + outside))
        return won

    def profit(self, plan):
        return self.parameter("margin", 1) * self.share(plan) - self.net_cost(plan)

    def best(self):
        return max(self.profit(plan) for plan in self.plans())
