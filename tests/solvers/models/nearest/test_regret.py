import random
from functools import cache

import pytest

import foresite
from foresite.datasets.generators import generate
from tests.support.agreement import assert_agrees
from tests.support.brute_nearest import random_game
from tests.support.brute_regret import BruteRegret

METHODS = ["search", "heuristic", "gurobi", "scip"]


@cache
def solved_by_brute_force(seed):
    document = random_game("regret", seed)
    candidates = [
        s["id"] for s in document["sites"] if s["status"] == "candidate" and s["firm"] != "follower"
    ]
    if seed % 4 == 0:
        document["banned"] = candidates[:1]
    if seed % 5 == 0 and candidates[1:]:
        document["pinned"] = candidates[-1:]
        document["model"]["leader_budget"] += 3
    brute = BruteRegret(document)
    return document, brute.optimum(), brute.value


def two_towns(**model):
    """Either firm can serve each town, and the rival's site there is the nearer."""
    towns = {"big": (0, 10), "small": (100, 6)}
    return foresite.Scenario.from_dict(
        {
            "format": 1,
            "customers": [
                {"id": name, "x": x, "y": 0, "demand": demand} for name, (x, demand) in towns.items()
            ],
            "sites": [
                {"id": f"{firm} {name}", "x": x, "y": y, "firm": firm}
                for name, (x, _) in towns.items()
                for firm, y in (("leader", 2), ("follower", 1))
            ],
            "model": {"name": "regret", "leader_budget": 1, "follower_budget": 1, "radius": 5, **model},
        }
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_brute_force(seed, method):
    assert_agrees(*solved_by_brute_force(seed), method=method)


@pytest.mark.parametrize("seed", range(30))
def test_evaluates_any_plan_where_the_rivals_sites_tie_and_can_be_taken(seed):
    draw = random.Random(seed)
    document = random_game("regret", seed, customers=14, sites=7)
    document["model"] |= {"leader_budget": 2, "follower_budget": 3, "radius": None}
    for site in document["sites"]:
        site |= {"firm": "either", "status": "candidate", "cost": draw.choice([1, 1, 2]), "follower_cost": 1}
    document["distances"] = [
        {"customer": customer["id"], "site": site["id"], "distance": draw.randint(1, 3)}
        for customer in document["customers"]
        for site in document["sites"]
    ]
    scenario, brute = foresite.Scenario.from_dict(document), BruteRegret(document)
    for plan in draw.choices(brute.plans(), k=4):
        assert foresite.evaluate(scenario, plan).objective == pytest.approx(brute.value(plan))


def test_reports_the_move_and_the_plan_of_hindsight():
    result = foresite.solve(two_towns())
    assert (result.status, result.objective) == ("optimal", 6)
    assert (result.leader_sites, result.follower_sites) == (["leader big"], ["follower big"])
    assert result.groups["hindsight"] == ["leader small"]
    assert (result.leader_demand, result.totals["hindsight_demand"].value) == (0, 6)


@pytest.mark.parametrize("method", METHODS)
def test_without_a_rival_the_plan_covers_most_and_is_not_regretted(method):
    result = foresite.solve(two_towns(follower_budget=0), method)
    assert (result.status, result.objective, result.leader_sites) == ("optimal", 0, ["leader big"])


def test_a_ban_binds_our_plan_but_not_hindsight():
    result = foresite.solve(two_towns(follower_budget=0).replace(banned=["leader big"]))
    assert (result.objective, result.leader_sites) == (4, ["leader small"])
    assert result.groups["hindsight"] == ["leader big"]


def test_a_plan_over_budget_can_beat_hindsight():
    plan = ["leader big", "leader small"]
    assert foresite.evaluate(two_towns(follower_budget=0), plan, allow_over_budget=True).objective == -6


def test_the_methods_agree_on_a_grid():
    scenario = generate("grid", side=7).with_model("regret", leader_budget=20, follower_budget=20, radius=2)
    results = [foresite.solve(scenario, method) for method in ("search", "gurobi", "scip")]
    assert {(result.status, result.objective) for result in results} == {("optimal", results[0].objective)}


@pytest.mark.parametrize("method", METHODS)
def test_a_cancelled_solve_still_returns_an_honest_plan(method):
    scenario = generate("grid", side=8).with_model("regret", leader_budget=20, follower_budget=20, radius=2)
    result = foresite.solve(scenario, method, cancelled=lambda: True)
    assert result.status == "cancelled"
    assert result.objective <= foresite.evaluate(scenario, result.leader_sites).objective
