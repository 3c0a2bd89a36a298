"""The rules that all models share, in plain Python. It imports nothing of the product."""

import math
from itertools import combinations


def at_most(a, b):
    return a <= b or math.isclose(a, b, rel_tol=1e-9)


def given(row, key, default=None):
    return default if row.get(key) is None else row[key]


class Rules:
    """Customers are their rows (dicts); sites are their ids; plans and replies are frozensets of ids.

    A plan holds its new sites and the closable stores that it keeps.
    """

    def __init__(self, document):
        self.model = document.get("model", {})
        self.customers = document["customers"]
        self.sites = {site["id"]: site for site in document["sites"] if site.get("status") != "excluded"}
        self.pinned, self.banned = set(document.get("pinned", ())), set(document.get("banned", ()))
        self.closable = frozenset(i for i, site in self.sites.items() if site.get("status") == "closable")
        self.rules = [rule for rule in document.get("rules", ()) if rule.get("active", True)]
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

    def net_cost(self, plan):
        return self.cost(plan - self.closable) - self.cost(self.closable - plan)

    def plans(self, *, wishes=True):
        pinned, banned = (self.pinned, self.banned) if wishes else (set(), set())
        required = {i for i, site in self.sites.items() if site.get("status") == "required"} | pinned
        affordable = self._affordable("leader", banned)
        return [p for p in affordable if required <= p and all(obeys(self, rule, p) for rule in self.rules)]

    def replies(self, taken=frozenset()):
        return self._affordable("follower", taken)

    def _affordable(self, firm, barred):
        free = [i for i in self.candidates(firm) if i not in barred]
        budget = self.parameter(f"{firm}_budget", math.inf)
        subsets = (frozenset(s) for size in range(len(free) + 1) for s in combinations(free, size))
        cost = self.net_cost if firm == "leader" else lambda sites: self.cost(sites, firm)
        return [subset for subset in subsets if at_most(cost(subset), budget)]


def obeys(market, rule, plan):
    sites, new = market.sites, plan - market.closable
    if rule["rule"] == "spacing":
        position = {i: (site["x"], site["y"]) for i, site in sites.items()}
        pairs = ((i, k) for i in new for k in plan | market.open_sites("leader") if i != k)
        return all(at_most(rule["at_least"], math.dist(position[i], position[k])) for i, k in pairs)
    assert rule["rule"] in ("closures", "limit"), rule
    amounts = [len(market.closable - plan)]
    if rule["rule"] == "limit":
        kept = [
            i
            for i in market.candidates("leader")
            if i not in market.closable
            and all(sites[i].get(c) == v for c, v in rule.get("where", {}).items())
        ]
        groups = [kept]
        if per := rule.get("per"):
            values = {sites[i].get(per) for i in kept} - {None}
            groups = [[i for i in kept if sites[i].get(per) == value] for value in values]
        amounts = [sum(sites[i][rule["sum"]] if "sum" in rule else 1 for i in g if i in new) for g in groups]
    least, most = rule.get("at_least", -math.inf), rule.get("at_most", math.inf)
    return all(at_most(least, amount) and at_most(amount, most) for amount in amounts)
