"""The fortification model by enumeration, in plain Python."""

import math
from itertools import combinations

from tests.support.rules import Rules


class BruteFortification(Rules):
    """A total is infinite where a customer with demand has no site left."""

    def travel(self, sites):
        return sum(
            customer["demand"] * min((self.distance(customer, site) for site in sites), default=math.inf)
            for customer in self.customers
            if customer["demand"] > 0
        )

    def whole_system(self):
        return self.open_sites("leader") or frozenset(self.candidates("leader"))

    def median_travel(self, facilities):
        required = {name for name, site in self.sites.items() if site.get("status") == "required"}
        systems = combinations(self.candidates("leader"), facilities)
        return min((self.travel(system) for system in systems if required <= set(system)), default=math.inf)

    def value(self, system, plan):
        unprotected = system - plan
        attacks = combinations(unprotected, min(self.parameter("attack"), len(unprotected)))
        return max(self.travel(system - set(attack)) for attack in attacks)

    def optimum(self, system):
        allowed = system - self.banned
        plans = combinations(allowed, min(self.parameter("fortify"), len(allowed)))
        return min(self.value(system, set(plan)) for plan in plans if self.pinned & system <= set(plan))
