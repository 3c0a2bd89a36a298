"""Small seeded markets that are full of corner cases."""

import random

RADII = [None, None, 1, 2, 5**0.5, 8**0.5, 3]


def random_document(seed, customers=9, sites=7):
    """A scenario without a model. Points on a 5 by 5 grid make ties and shared positions common."""
    draw = random.Random(seed)
    own_radii, even_costs = draw.random() < 0.25, draw.random() < 0.3
    firms = draw.choice([["either"], ["leader", "follower"], ["leader", "follower", "either", "either"]])
    document = {
        "format": 1,
        "customers": [_customer(draw, number, own_radii) for number in range(customers)],
        "sites": [_site(draw, number, firms, even_costs) for number in range(sites)],
    }
    for site in [site for site in document["sites"] if site["status"] == "required"][1:]:
        site["status"] = "candidate"
    if draw.random() < 0.35:
        document["distances"] = [
            {"customer": customer["id"], "site": site["id"], "distance": draw.choice([None, *range(6), 1, 2])}
            for customer in document["customers"]
            for site in document["sites"]
            if draw.random() < 0.9
        ]
    return document


def random_budgets(seed, document):
    """Zero among them, but always enough for the required site."""
    draw = random.Random(f"budgets {seed}")
    required = sum(site["cost"] for site in document["sites"] if site["status"] == "required")
    return {
        "leader_budget": required + draw.choice([0, 1, 2, 3, 3, 4.5]),
        "follower_budget": draw.choice([0, 1, 2, 2, 3, 4]),
        "radius": draw.choice(RADII),
    }


def _customer(draw, number, own_radii):
    demand = draw.choice([0, 1, draw.randint(1, 9), draw.randint(1, 9), round(draw.uniform(1, 9), 2)])
    customer = {"id": f"{number:03}", "x": draw.randint(0, 4), "y": draw.randint(0, 4), "demand": demand}
    return {**customer, "radius": draw.choice(RADII)} if own_radii else customer


def _site(draw, number, firms, even_costs):
    firm = draw.choice(firms)
    status = draw.choice(["candidate"] * 11 + ["open", "required", "excluded"])
    if status == "open" and firm == "either":
        firm = draw.choice(["leader", "follower"])
    if status == "required" and firm == "follower":
        status = "candidate"
    costs = [1] if even_costs else [0, 1, 1, 1, 1.5, 2, 2, 3]
    return {
        "id": f"S{number}",
        "x": draw.randint(0, 4),
        "y": draw.randint(0, 4),
        "firm": firm,
        "status": status,
        "cost": draw.choice(costs),
        "follower_cost": draw.choice([None, *costs]),
        "attractiveness": draw.choice([0.5, 1, 1, 2]),
    }


def in_other_money(document, factor):
    return {
        **document,
        "customers": [{**row, "demand": row["demand"] * factor} for row in document["customers"]],
        "sites": [{**row, "cost": row["cost"] * factor} for row in document["sites"]],
    }
