import math
import random
from functools import cache

import pytest

import foresite
from solvers.models.median import cuts
from tests.support.agreement import assert_agrees
from tests.support.allowed_plans import with_a_plan_left
from tests.support.brute_median import BruteMedian
from tests.support.markets import RADII, random_budgets, random_document
from tests.support.wide import assert_honest, wide_budgets, wide_document

METHODS = ["search", "heuristic", "gurobi", "scip"]


def road(**parameters):
    """Sites at 0, 10 and 30 km, with a town of 4, 2 and 1 people at each."""
    places = {"west": (0, 4), "mid": (10, 2), "east": (30, 1)}
    return {
        "format": 2,
        "customers": [{"id": name, "x": x, "y": 0, "demand": demand} for name, (x, demand) in places.items()],
        "sites": [{"id": name, "x": x, "y": 0} for name, (x, _) in places.items()],
        "model": {"name": "median", "leader_budget": 1, **parameters},
    }


def islands(*pairs, **parameters):
    table = [{"customer": customer, "site": site, "distance": 1} for customer, site in pairs]
    return {**road(**parameters), "distances": table}


def solve(document, **options):
    return foresite.solve(foresite.Scenario.from_dict(document), **options)


@cache
def random_case(seed):
    document = random_document(seed, customers=12, sites=8)
    budgets = random_budgets(seed, document)
    document["model"] = {
        "name": "median",
        "leader_budget": budgets["leader_budget"],
        "radius": budgets["radius"],
    }
    document = with_a_plan_left(seed, document) if seed % 2 else document
    brute = BruteMedian(document)
    return document, brute.optimum(), brute.value


def assert_case_holds(seed, method):
    document, optimum, value = random_case(seed)
    if optimum < math.inf:
        assert_agrees(document, optimum, value, method)
    else:
        with pytest.raises(foresite.InputError, match="no plan"):
            solve(document, method=method)


@pytest.mark.parametrize("method", METHODS)
def test_agrees_with_brute_force_with_and_without_rules(method):
    for seed in range(50):
        assert_case_holds(seed, method)


@pytest.mark.parametrize("method", ["gurobi", "scip"])
def test_customers_may_share_a_variable(method, monkeypatch):
    monkeypatch.setattr(cuts, "MOST_GROUPS", 2)
    for seed in range(12):
        assert_case_holds(seed, method)


@pytest.mark.parametrize("method", METHODS)
def test_is_honest_across_twelve_powers_of_ten(method):
    for seed in range(30):
        document = wide_document(seed)
        budget = wide_budgets(seed, document)["leader_budget"]
        document["model"] = {
            "name": "median",
            "leader_budget": budget,
            "radius": random.Random(seed).choice(RADII[:3]),
        }
        brute = BruteMedian(document)
        if (optimum := brute.optimum()) < math.inf:
            result = assert_honest(document, optimum, brute.value, method)
            assert result.status == "optimal" or method != "search"
            assert_honest(document, optimum, brute.value, method, stop_after=seed % 6)


@pytest.mark.parametrize(
    ("parameters", "plan", "travel"),
    [({}, ["west"], 50), ({"radius": 8}, ["west"], 24), ({"leader_budget": 2}, ["west", "mid"], 20)],
)
def test_a_road_checked_by_hand(parameters, plan, travel):
    result = solve(road(**parameters))
    assert result.objective == travel
    assert result.leader_sites in (plan, ["west", "east"] if len(plan) == 2 else plan)
    assert result.totals["average_trip"].value == pytest.approx(travel / 7)


def test_a_site_that_shortens_no_trip_stays_out_and_an_idle_store_stays_open():
    document = road(leader_budget=9)
    document["sites"] += [
        {"id": "far", "x": 99, "y": 0},
        {"id": "old", "x": 98, "y": 0, "status": "closable"},
    ]
    result = solve(document)
    assert (result.leader_sites, result.closed_sites) == (["west", "mid", "east"], [])


def test_customers_that_no_plan_serves_are_named():
    with pytest.raises(foresite.InputError, match=r"no plan.*'east'"):
        solve(islands(("west", "west"), ("mid", "west")))
    document = islands(("west", "west"), ("mid", "west"), ("east", "east"))
    with pytest.raises(foresite.InputError, match=r"no plan within the budget.*'east'"):
        solve(document)
    with pytest.raises(foresite.InputError, match=r"With this plan.*'east'"):
        foresite.evaluate(foresite.Scenario.from_dict(document), ["west"])
    assert solve({**document, "model": {**document["model"], "radius": 5}}).objective == 4 + 2 + 5


@pytest.mark.parametrize("method", ["gurobi", "scip"])
def test_the_engines_match_the_search_beyond_brute_force(method):
    market = foresite.generate("fortification", sites=12).market
    market = market.replace(sites=market.customers[["id", "x", "y"]].head(60))
    scenario = foresite.Scenario(market, "median", {"leader_budget": 7}).with_rules(
        {"rule": "spacing", "at_least": 25}
    )
    result, searched = (foresite.solve(scenario, method=each) for each in (method, "search"))
    assert (result.status, searched.status) == ("optimal", "optimal")
    assert result.objective == pytest.approx(searched.objective)
