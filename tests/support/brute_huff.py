"""The Huff game by enumeration, in plain Python."""

import random

from tests.support.brute_limited_choice import BruteLimitedChoice
from tests.support.markets import random_budgets, random_document


def random_huff(seed, **size):
    draw = random.Random(f"huff {seed}")
    document = random_document(seed, **size)
    if draw.random() < 0.3:
        for customer in document["customers"]:
            customer["choice_limit"] = draw.choice([None, 1, 2, 3])
            customer["outside_utility"] = draw.choice([None, 0, 0.5])
    if draw.random() < 0.3:
        for pair in document.get("distances", ()):
            pair["utility"] = draw.choice([None, 0, 0.25, 1, 1, 4])
    model = {
        "name": "huff",
        "choice_limit": draw.choice([None, 1, 1, 2, 3]),
        "decay": draw.choice([0, 0.5, 1, 2, 2, 400]),
        "decay_form": draw.choice(["power", "exponential"]),
        "outside_utility": draw.choice([0, 0, 0.05, 1]),
        "co_location": draw.random() < 0.35,
    }
    return {**document, "model": model | random_budgets(seed, document)}


class BruteHuff(BruteLimitedChoice):
    def value(self, plan):
        barred = frozenset() if self.parameter("co_location") else plan
        return min(self.share(plan, reply) for reply in self.replies(barred))

    def optimum(self):
        return max(self.value(plan) for plan in self.plans())
