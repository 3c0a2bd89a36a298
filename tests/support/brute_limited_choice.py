"""The split-demand rule and the limited-choice model by enumeration, in plain Python."""

from decimal import Decimal

from tests.support.rules import Rules, given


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
        return self.parameter("margin", 1) * self.share(plan) - self.cost(plan)

    def best(self):
        return max(self.profit(plan) for plan in self.plans())
