"""Markets for the tests of maps and exports."""

from functools import cache

import numpy as np
import pandas as pd

import foresite
from foresite import Market, Scenario
from foresite.core.market.market import Units

FORMULA, MARKUP = "=SUM(A1)", "<b>x</b>"
_PARAMETERS = {
    "worst-case": {"leader_budget": 1, "follower_budget": 1, "radius": 3},
    "stackelberg": {"leader_budget": 1, "follower_budget": 1, "radius": 3},
    "regret": {"leader_budget": 1, "follower_budget": 1, "radius": 3},
    "profit": {"radius": 3},
    "huff": {"leader_budget": 1, "follower_budget": 1},
    "limited-choice": {"outside_utility": 0.2},
    "fortification": {"fortify": 1, "attack": 1},
    "median": {"leader_budget": 1, "radius": 3},
}
MODELS = list(_PARAMETERS)


def village(model="worst-case"):
    """With the plan "007" and a radius of 3: we hold a (40) and b (30), the rival's best site takes
    c (20) and d (8), and nobody reaches e (2)."""
    customers = [
        {"id": "a", "x": 0, "y": 0, "demand": 40, "name": MARKUP, "note": FORMULA},
        {"id": "b", "x": 2, "y": 1, "demand": 30},
        {"id": "c", "x": 4, "y": 0, "demand": 20},
        {"id": "d", "x": 6, "y": 1, "demand": 8},
        {"id": "e", "x": 5, "y": 6, "demand": 2},
    ]
    sites = [
        {"id": "007", "x": 1.5, "y": 0, "name": MARKUP},
        {"id": FORMULA, "x": 5, "y": 0},
        {"id": "far", "x": 9, "y": 5},
    ]
    market = Market(customers, sites, units=Units(demand="people", distance="km", money="€"))
    return Scenario(market, model, _PARAMETERS[model], name=f"{MARKUP} village")


@cache
def answered(model="worst-case"):
    scenario = village(model)
    return scenario, foresite.evaluate(scenario, ["007"])


def contest(customers, ours, theirs=(), *, axes=("x", "y"), outline="", **parameters):
    """Every site is open already, so the result only says who gets whom. Sites are o0, o1, … and t0, …"""
    sites = [
        {"id": f"{prefix}{number}", **dict(zip(axes, point, strict=True)), "firm": firm, "status": "open"}
        for prefix, firm, points in (("o", "leader", ours), ("t", "follower", theirs))
        for number, point in enumerate(points)
    ]
    market = Market(pd.DataFrame(np.array(customers, dtype=float), columns=axes), sites, outline=outline)
    scenario = Scenario(market, "worst-case", {"leader_budget": 0, "follower_budget": 0, **parameters})
    return scenario, foresite.evaluate(scenario, [])


def pacific():
    """Fiji, on both sides of the 180th meridian."""
    customers = [(177.4, -17.6), (178.4, -18.1), (179.4, -16.4), (-179.9, -16.8), (-178.8, -18.2)]
    return contest(customers, [(178.4, -18.1)], [(-179.8, -16.9)], axes=("lon", "lat"), radius=150)


def crowd(count):
    points = np.random.default_rng(0).uniform(0, 100, (count, 2))
    return contest(points, [(30, 50), (60, 80)], [(70, 30)], radius=35)


def without_coordinates():
    pairs = [{"customer": "a", "site": "s", "distance": 2}]
    market = Market([{"id": "a"}], [{"id": "s"}], pairs)
    scenario = Scenario(market, "worst-case", {"leader_budget": 1, "follower_budget": 0})
    return scenario, foresite.evaluate(scenario, ["s"])
