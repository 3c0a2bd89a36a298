"""A small seeded game of any model, with the true value of every plan by brute force."""

import math
from dataclasses import dataclass
from itertools import combinations

from foresite import Scenario
from tests.support.brute_fortification import BruteFortification
from tests.support.brute_huff import BruteHuff
from tests.support.brute_limited_choice import BruteLimitedChoice
from tests.support.brute_median import BruteMedian
from tests.support.brute_nearest import BruteNearest
from tests.support.brute_profit import BruteProfit
from tests.support.brute_regret import BruteRegret
from tests.support.markets import random_budgets, random_document

_BRUTES = {
    "worst-case": BruteNearest,
    "stackelberg": BruteNearest,
    "regret": BruteRegret,
    "profit": BruteProfit,
    "huff": BruteHuff,
    "limited-choice": BruteLimitedChoice,
    "fortification": BruteFortification,
    "median": BruteMedian,
}


@dataclass
class SmallGame:
    document: dict

    def __post_init__(self):
        self.scenario = Scenario.from_dict(self.document)
        self.brute = _BRUTES[self.scenario.model](self.document)
        self.sign = -1 if self.scenario.traits.minimise else 1

    def value(self, plan):
        if self.scenario.model == "fortification":
            return self.brute.value(self.brute.whole_system(), frozenset(plan))
        return (self.brute.profit if self.scenario.model == "limited-choice" else self.brute.value)(
            frozenset(plan)
        )

    def plans(self):
        if self.scenario.model != "fortification":
            return self.brute.plans()
        sizes = range(self.brute.parameter("fortify") + 1)
        plans = (frozenset(plan) for size in sizes for plan in combinations(self.brute.whole_system(), size))
        return [plan for plan in plans if self.value(plan) < math.inf]

    def without_rival(self):
        sites = [
            {**site, "firm": "leader"} if site["firm"] == "either" else site
            for site in self.document["sites"]
            if site["firm"] != "follower" or site["status"] == "open"
        ]
        rows = self.document.get("distances")
        pairs = rows and [row for row in rows if row["site"] in {site["id"] for site in sites}]
        model = {
            **self.document["model"],
            **({"attack": 0} if self.scenario.model == "fortification" else {}),
        }
        return SmallGame({**self.document, "sites": sites, "distances": pairs, "model": model})


def small_game(model, seed):
    document = random_document(seed, customers=10, sites=7)
    budgets = random_budgets(seed, document)
    budgets["leader_budget"] += 2
    parameters = {
        "huff": {**budgets, "outside_utility": 0.2, "co_location": seed % 2 == 0},
        "limited-choice": {"outside_utility": 0.2, "choice_limit": 2},
        "fortification": {"fortify": 2, "attack": 1},
        "median": {"leader_budget": budgets["leader_budget"], "radius": 3},
    }.get(model, budgets)
    if model == "fortification":
        document["sites"] = [{**site, "firm": "leader", "status": "open"} for site in document["sites"]]
        document.pop("distances", None)
    elif seed % 2:
        document["sites"][0] |= {"firm": "leader", "status": "open"}
    return SmallGame({**document, "model": {"name": model, **parameters}})
