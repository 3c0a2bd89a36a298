import random
from functools import cache

import numpy as np
import pytest

import foresite
from foresite.core.errors import InputError
from foresite.datasets.generators import generate
from solvers.arrays import sites_of
from solvers.run import Record, Run
from tests.support.agreement import assert_agrees
from tests.support.brute_huff import BruteHuff, random_huff

METHODS = ["search", "heuristic", "gurobi", "scip"]


@cache
def solved_by_brute_force(seed):
    document = random_huff(seed, sites=6)
    brute = BruteHuff(document)
    return document, brute.optimum(), brute.value


def street(**model):
    """One customer, with sites at distances 1, 2 and 4: utilities 1, 1/4 and 1/16."""
    return foresite.Scenario.from_dict(
        {
            "format": 1,
            "customers": [{"id": "c", "x": 0, "y": 0, "demand": 100}],
            "sites": [{"id": str(x), "x": x, "y": 0} for x in (1, 2, 4)],
            "model": {"name": "huff", "leader_budget": 1, "follower_budget": 1, **model},
        }
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_brute_force(seed, method):
    assert_agrees(*solved_by_brute_force(seed), method=method)


@pytest.mark.parametrize(
    ("model", "reply", "kept"),
    [
        ({}, ["2"], 100 / 1.25),
        ({"co_location": True}, ["1"], 50),
        ({"outside_utility": 0.75}, ["2"], 50),
        ({"follower_budget": 2}, ["2", "4"], 100 / 1.3125),
        ({"follower_budget": 2, "choice_limit": 1}, ["2"], 100 / 1.25),
        ({"radius": 1, "leader_budget": 3}, [], 100),
    ],
)
def test_a_street_checked_by_hand(model, reply, kept):
    result = foresite.solve(street(**model))
    assert (result.status, result.leader_sites, result.follower_sites) == ("optimal", ["1"], reply)
    assert result.objective == pytest.approx(kept)


@pytest.mark.parametrize("method", ["search", "scip"])
def test_obeys_pins_and_bans(method):
    assert foresite.solve(street().replace(banned=["1"]), method).leader_sites == ["2"]
    assert foresite.solve(street().replace(pinned=["4"]), method).objective == pytest.approx(100 / 17)


@pytest.mark.parametrize("seed", range(25))
def test_cuts_hold_for_plans_that_take_the_replys_sites(seed):
    document, draw = random_huff(seed, sites=7), random.Random(seed)
    document["model"]["co_location"] = False
    for site in document["sites"]:
        site["firm"] = "either" if site["status"] == "candidate" else site["firm"]
    scenario, brute, run = foresite.Scenario.from_dict(document), BruteHuff(document), Run(Record(False))
    game, rows = scenario.game(), scenario.market.site_rows
    game.prepare(run)
    leader, demand = game.leader(run), game.magnitude
    values = {
        rows(plan): brute.value(plan) for plan in draw.sample(brute.plans(), min(12, len(brute.plans())))
    }
    for reply in draw.choices(brute.replies(), k=6):
        taken = tuple(sorted({*sites_of(game.feasible.required), *draw.choice(list(values))[:1]}))
        sites = np.setdiff1d(np.flatnonzero(game.feasible.allowed), taken)
        point = np.array([draw.choice([0, 0, 1, draw.random()]) for _ in sites], dtype=float)
        constant, gains = leader.pool.cut(
            leader.point(taken, sites, point), sites, leader.pool.add(rows(reply))
        )
        for plan, value in values.items():
            if set(taken) <= set(plan):
                assert demand * (constant + gains @ np.isin(sites, plan)) >= value - 1e-9 * demand


@pytest.mark.parametrize("seed", range(15))
def test_the_search_agrees_with_brute_force_with_no_memory_for_nodes_and_replies(seed, monkeypatch):
    monkeypatch.setattr("solvers.models.choice.huff.search.Search.memory", 0)
    monkeypatch.setattr("solvers.models.choice.huff.pool.MOST_REPLIES", 2)
    assert_agrees(*solved_by_brute_force(seed), method="search")


@pytest.mark.parametrize("choice", [{"choice_limit": 1}, {"choice_limit": 2}, {"choice_limit": None}])
@pytest.mark.parametrize("co_location", [True, False])
def test_search_and_scip_agree_where_the_tree_is_deep(choice, co_location):
    scenario = generate("huff", customers=30, sites=22).with_parameters(co_location=co_location, **choice)
    search, scip = foresite.solve(scenario, "search"), foresite.solve(scenario, "scip")
    assert search.status == scip.status == "optimal"
    assert search.objective == pytest.approx(scip.objective, rel=1e-6)


@pytest.mark.parametrize("scale", [1e-6, 1e12])
def test_the_unit_of_demand_does_not_change_the_plan(scale):
    document = generate("huff", customers=30, sites=15).to_dict()
    plain = foresite.solve(foresite.Scenario.from_dict(document))
    for customer in document["customers"]:
        customer["demand"] *= scale
    scaled = foresite.solve(foresite.Scenario.from_dict(document))
    assert (scaled.status, scaled.leader_sites) == ("optimal", plain.leader_sites)


def test_a_decay_too_steep_for_floats_is_refused_with_a_remedy():
    with pytest.raises(InputError, match="Lower the decay"):
        foresite.solve(generate("huff").with_parameters(decay=500))


@pytest.mark.parametrize("method", METHODS)
def test_a_cancelled_solve_still_returns_an_honest_plan(method):
    scenario = generate("huff").with_parameters(leader_budget=6, follower_budget=6, co_location=False)
    result = foresite.solve(scenario, method, cancelled=lambda: True)
    assert result.status == "cancelled"
    assert result.objective >= foresite.evaluate(scenario, result.leader_sites).objective - 1e-6
