"""Random rules and closures. `Rules.plans` lists the plans that they allow, and may list none."""

import random

from tests.support.rules import Rules


def with_random_rules(seed, document):
    """The scenario, which has its model, with up to three closable stores and up to three rules."""
    draw = random.Random(f"rules {seed}")
    sites = [
        {**site, "region": draw.choice(["N", "N", "S", "S", "E", None]), "area": draw.choice([0, 4, 9, 15.5])}
        for site in document["sites"]
    ]
    sites[0]["region"] = "N"
    ours = [site for site in sites if site.get("firm") != "follower" and site.get("status") != "required"]
    stores = draw.sample(ours, min(len(ours), draw.choice([0, 1, 2, 2, 3])))
    for store in stores:
        store["status"] = "closable"
    choices = [
        {"rule": "spacing", "at_least": draw.choice([1, 2**0.5, 2, 2.5, 3])},
        {"rule": "limit", "per": "region", "at_most": 1},
        {"rule": "limit", "per": "region", "at_least": 1},
        {"rule": "limit", "at_least": draw.choice([1, 2]), "at_most": draw.choice([2, 3])},
        {"rule": "limit", "where": {"region": "N"}, "sum": "area", "at_least": draw.choice([4, 9, 13])},
        {"rule": "limit", "sum": "area", "at_most": draw.choice([9, 19.5, 25])},
        {"rule": "closures", "at_most": 1},
        {"rule": "closures", "at_least": min(1, len(stores))},
    ]
    model = dict(document["model"])
    if stores and model.get("leader_budget") is not None and draw.random() < 0.4:
        model["leader_budget"] = draw.choice([0, 0, 1, -stores[0].get("cost", 1)])
    rules = draw.sample(choices, draw.choice([0, 1, 1, 2, 2, 3]))
    return {**document, "format": 2, "sites": sites, "model": model, "rules": rules}


def with_a_plan_left(seed, document):
    """As `with_random_rules`, drawn again until some plan is allowed."""
    drawn = (with_random_rules(f"{seed} {attempt}", document) for attempt in range(100))
    return next(ruled for ruled in drawn if Rules(ruled).plans())


def whole_plan(document, result):
    """The result's plan as the brute force has it: the new sites, and the closable stores that stay."""
    stores = {site["id"] for site in document["sites"] if site.get("status") == "closable"}
    return frozenset(result.leader_sites) | (stores - set(result.closed_sites))
