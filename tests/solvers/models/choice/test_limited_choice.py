import math
import random
from itertools import combinations, product

import numpy as np
import pytest

import foresite
from solvers.algorithms.rows import CLOSED, FREE, OPEN, propagate
from solvers.arrays import sites_of
from solvers.models.choice.limited_choice.pricing import best_set, workspace_for
from solvers.models.choice.limited_choice.problem import revenues
from solvers.models.choice.limited_choice.relaxation import Relaxation
from solvers.run import Record, Run
from tests.support.agreement import assert_agrees
from tests.support.allowed_plans import with_a_plan_left
from tests.support.brute_limited_choice import BruteLimitedChoice, random_limited_choice
from tests.support.markets import in_other_money

FORMULATIONS = ["outer-approximation", "benders", "hybrid"]


def street():
    """Each site has utility 1 for the customer at its door, and 1/4 for the other."""
    return {
        "customers": [{"id": "a", "x": 1, "y": 0, "demand": 60}, {"id": "b", "x": 2, "y": 0, "demand": 30}],
        "sites": [{"id": "west", "x": 0, "y": 0, "cost": 8}, {"id": "east", "x": 3, "y": 0, "cost": 10}],
        "model": {"name": "limited-choice", "outside_utility": 1},
    }


def town(seed, customers, sites, **parameters):
    """A smooth market, whose relaxation is seldom whole."""
    draw = random.Random(seed)

    def place(name):
        return {"id": name, "x": draw.uniform(0, 100), "y": draw.uniform(0, 100)}

    return {
        "customers": [{**place(f"c{j}"), "demand": draw.randint(10, 100)} for j in range(customers)],
        "sites": [{**place(f"s{i}"), "cost": customers * draw.uniform(1, 1.3)} for i in range(sites)],
        "model": {"name": "limited-choice", "outside_utility": 1e-3, **parameters},
    }


def solve(document, **options):
    return foresite.solve(foresite.Scenario.from_dict(document), **options)


def agrees(document, method, formulation=None):
    brute = BruteLimitedChoice(document)
    return assert_agrees(document, brute.best(), brute.profit, method, formulation)


def test_a_street_checked_by_hand():
    # West alone wins 60 · 1/2 + 30 · 1/5 = 36. Both win 90 · 5/9 = 50, or 45 if customers consider one.
    result = solve(street())
    assert (result.leader_sites, result.objective) == (["west", "east"], pytest.approx(50 - 18))
    assert result.totals["leader_revenue"].value == pytest.approx(50)
    assert result.totals["leader_cost"].value == 18

    document = street()
    document["model"]["choice_limit"] = 1
    result = solve(document)
    assert (result.leader_sites, result.objective) == (["west"], pytest.approx(36 - 8))


@pytest.mark.parametrize("method", ["search", "heuristic", "gurobi", "scip"])
@pytest.mark.parametrize("seed", range(30))
def test_every_method_agrees_with_brute_force(seed, method):
    agrees(random_limited_choice(seed), method)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("seed", range(16))
def test_every_formulation_agrees_with_brute_force(seed, formulation):
    agrees(random_limited_choice(seed), "scip" if seed % 2 else "gurobi", formulation)


@pytest.mark.parametrize(("limit", "budget"), [(1, 200), (3, None), (None, 200)])
def test_the_engines_match_the_search_beyond_brute_force(limit, budget):
    document = town(1, 30, 30, choice_limit=limit, leader_budget=budget)
    results = [solve(document, method=method) for method in ("search", "gurobi", "scip")]
    assert {result.status for result in results} == {"optimal"}
    assert [result.objective for result in results] == pytest.approx([results[0].objective] * 3)


@pytest.mark.parametrize("seed", range(40))
def test_cuts_and_bounds_hold_by_brute_force_however_few_the_steps(seed):
    draw = np.random.default_rng(seed)
    document = random_limited_choice(seed) if seed % 2 else town(seed, 8, 9, choice_limit=seed // 2 % 7 + 1)
    document = with_a_plan_left(seed, document) if seed % 3 else document
    problem = foresite.Scenario.from_dict(document).game().problem
    customers, feasible = np.arange(len(problem.preferences.weight)), problem.feasible
    relaxation = Relaxation(problem, Run(Record(minimise=False)), group=customers)
    status = problem.status.copy()
    relaxed = relaxation.at_plan(feasible.allowed & (draw.random(len(status)) < 0.5))
    for _ in range(5):
        free = status == FREE
        for bits in product([False, True], repeat=int(free.sum())):
            chosen = status == OPEN
            chosen[free] = bits
            allowed = relaxed.cuts.constants + relaxed.cuts.coefficients @ (chosen & free)
            earned = revenues(problem.preferences, chosen)
            assert (earned <= allowed[: len(earned)] + 1e-8).all()
            if sites_of(chosen) in feasible:
                forgone = abs(relaxed.reduced[free & (chosen != (relaxed.reduced > 0))]).sum()
                assert problem.profit(chosen) <= relaxed.bound - forgone + 1e-7
        status[draw.permutation(np.flatnonzero(free))[:1]] = draw.choice([CLOSED, OPEN])
        if not propagate(feasible.rows, status):
            break
        relaxed = relaxation.improve(relaxed.iterate, status, steps=int(draw.integers(1, 9)), gap=0.01)


@pytest.mark.parametrize("seed", range(20))
def test_the_best_set_is_the_best_of_all_sets(seed):
    draw = np.random.default_rng(seed)
    limit, base = seed % 5 + 1, draw.choice([0.0, 0.7])
    odds = np.array([0, *sorted(draw.lognormal(-1, 1.5, 11), reverse=True)])
    price = odds / (1 + odds) * draw.uniform(0.15, 0.25, 12)

    def net(places):
        return 1 - 1 / (1 + base + odds[list(places)].sum()) - price[list(places)].sum()

    best = max(net(places) for size in range(limit + 1) for places in combinations(range(1, 12), size))
    space = workspace_for(limit, 12)
    bound, size = best_set(space, odds, price, 0, 12, limit, base, -math.inf)
    assert [bound, net(space.best[:size])] == pytest.approx([best, best], abs=1e-12)

    space = workspace_for(limit, 12)._replace(steps_per_site=0)
    assert best_set(space, odds, price, 0, 12, limit, base, -math.inf)[0] >= best - 1e-12


@pytest.mark.parametrize(
    ("threshold", "value"),
    [
        ("search.Search.memory", 0),
        ("game.PAIRS_WORTH_A_THREAD", 0),
        ("relaxation.LARGEST_LIMIT", 0),
        ("master.MOST_CLUSTERS", 2),
    ],
)
@pytest.mark.parametrize("seed", range(5))
def test_agrees_with_brute_force_beyond_each_size_threshold(seed, threshold, value, monkeypatch):
    monkeypatch.setattr(f"solvers.models.choice.limited_choice.{threshold}", value)
    agrees(town(seed, 14, 9, choice_limit=3, leader_budget=50), "scip" if "master" in threshold else "search")


@pytest.mark.parametrize(("method", "formulation"), [("search", None), ("scip", None), ("scip", "benders")])
def test_a_free_site_that_adds_nothing_stays_out_of_the_plan(method, formulation):
    document = street()
    document["model"]["choice_limit"] = 1
    document["sites"].append({"id": "idle", "x": -50, "y": 0, "cost": 0})
    assert solve(document, method=method, formulation=formulation).leader_sites == ["west"]


@pytest.mark.parametrize("method", ["search", "gurobi", "scip"])
@pytest.mark.parametrize("factor", [1e-6, 1e12])
def test_the_scale_of_money_does_not_change_the_plan(method, factor):
    document = town(3, 30, 20, choice_limit=2)
    result = solve(in_other_money(document, factor), method=method)
    assert (result.status, result.leader_sites) == ("optimal", solve(document).leader_sites)


@pytest.mark.parametrize("method", ["search", "scip"])
def test_a_stopped_solve_returns_a_plan_and_claims_no_proof(method):
    result = solve(town(4, 400, 300), method=method, time_limit=0.3)
    assert result.status == "time_limit"
    assert result.bound is None or result.bound > result.objective


def test_the_suggested_parameters_open_some_sites_but_not_all():
    scenario = foresite.Scenario.from_dict(town(5, 60, 40))
    game = scenario.game()
    result = foresite.solve(scenario.with_parameters(**game.suggest(game.instance)))
    assert 2 <= len(result.leader_sites) <= 20


def test_a_second_thread_changes_neither_the_plan_nor_the_tree(monkeypatch):
    scenario = foresite.generate("limited-choice", customers=800, sites=100, choice_limit=3, seed=3)
    alone = foresite.solve(scenario, "search")
    monkeypatch.setattr("solvers.models.choice.limited_choice.game.PAIRS_WORTH_A_THREAD", 0)
    paired = foresite.solve(scenario, "search")
    assert alone.nodes > 2
    assert (paired.status, paired.leader_sites, paired.nodes) == ("optimal", alone.leader_sites, alone.nodes)
