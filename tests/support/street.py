"""A street that can be checked by hand.

Four customers, each at a site; within the radius of 5 a site reaches only its own customer, except that
the rival's one site stands with the mall and wins the tie. So the mall promises 100 and keeps nothing.
"""

from foresite import Market, Scenario
from foresite.core.market import Units

_PLACES = {"mall": (0, 100), "park": (10, 60), "dock": (20, 30), "farm": (30, 8)}


def street(scale=1, **parameters):
    customers = [{"id": name, "x": x, "y": 0, "demand": scale * size} for name, (x, size) in _PLACES.items()]
    sites = [
        {"id": name, "name": name.title(), "x": x, "y": 3, "firm": "leader"}
        for name, (x, _) in _PLACES.items()
    ]
    sites.append({"id": "lot", "name": "Lot", "x": 0, "y": -3, "firm": "follower"})
    market = Market(customers, sites, units=Units(demand="people"))
    given = {"leader_budget": 1, "follower_budget": 1, "radius": 5, **parameters}
    return Scenario(market, "worst-case", given, name="The street")


def chain(*rules, **parameters):
    """The street, where we already trade at the farm and may close it. The sites have regions and floors."""
    scenario = street(**parameters)
    sites = scenario.market.sites.assign(
        status=["candidate", "candidate", "candidate", "closable", "candidate"],
        region=["West", "Middle", "Middle", "East", "West"],
        floor=[900, 500, 300, 200, 900],
    )
    return scenario.with_market(scenario.market.replace(sites=sites)).with_rules(*rules)
