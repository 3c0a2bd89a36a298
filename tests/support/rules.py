"""The rules that all models share, in plain Python. It imports nothing of the product."""

import math
from itertools import combinations


def at_most(a, b):
    return a <= b or math.isclose(a, b, rel_tol=1e-9)


def given(row, key, default=None):
    return default if row.get(key) is None else row[key]


class Rules:
    """Customers are their rows (dicts); sites are their ids; plans and replies are frozensets of ids."""

    def __init__(self, document):
        self.model = document.get("model", {})
        self.customers = document["customers"]
        self.sites = {site["id"]: site for site in document["sites"] if site.get("status") != "excluded"}
        self.pinned, self.banned = set(document.get("pinned", ())), set(document.get("banned", ()))
        table = document.get("distances")
        self.pairs = None if table is None else {(pair["customer"], pair["site"]): pair for pair in table}

    def parameter(self, name, default=None):
        return given(self.model, name, default)

    def pair(self, customer, site):
        return (self.pairs or {}).get((customer["id"], site), {})

    def distance(self, customer, site):
        if self.pairs is not None:
            return given(self.pair(customer, site), "distance", math.inf)
        return math.hypot(customer["x"] - self.sites[site]["x"], customer["y"] - self.sites[site]["y"])

    def reaches(self, customer, site):
        distance = self.distance(customer, site)
        radius = given(customer, "radius", self.parameter("radius", math.inf))
        return distance < math.inf and at_most(distance, radius)

    def open_sites(self, firm):
        return frozenset(
            i for i, site in self.sites.items() if site.get("status") == "open" and site["firm"] == firm
        )

    def candidates(self, firm):
        return [
            i
            for i, site in self.sites.items()
            if site.get("status") != "open" and given(site, "firm", "either") in (firm, "either")
        ]

    def cost(self, sites, firm="leader"):
        key = "cost" if firm == "leader" else "follower_cost"
        return sum(given(self.sites[i], key, given(self.sites[i], "cost", 1)) for i in sites)

    def plans(self, *, wishes=True):
        pinned, banned = (self.pinned, self.banned) if wishes else (set(), set())
        required = {i for i, site in self.sites.items() if site.get("status") == "required"} | pinned
        return [plan for plan in self._affordable("leader", banned) if required <= plan]

    def replies(self, taken=frozenset()):
        return self._affordable("follower", taken)

    def _affordable(self, firm, barred):
        free = [i for i in self.candidates(firm) if i not in barred]
        budget = self.parameter(f"{firm}_budget", math.inf)
        subsets = (frozenset(s) for size in range(len(free) + 1) for s in combinations(free, size))
        return [subset for subset in subsets if at_most(self.cost(subset, firm), budget)]
