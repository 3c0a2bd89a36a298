"""The median model by enumeration, in plain Python."""

import math

from tests.support.rules import Rules, given


class BruteMedian(Rules):
    """A total is infinite where a customer with demand and no radius can reach no site of ours."""

    def value(self, plan):
        trading = plan | self.open_sites("leader")
        return sum(
            customer["demand"]
            * min([self._radius(customer), *(self.distance(customer, site) for site in trading)])
            for customer in self.customers
            if customer["demand"] > 0
        )

    def _radius(self, customer):
        return given(customer, "radius", self.parameter("radius", math.inf))

    def optimum(self):
        return min(self.value(plan) for plan in self.plans())
