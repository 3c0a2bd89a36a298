import random
from functools import cache

import numpy as np
import pytest

import foresite
from solvers.models.profit import deterrence, game, heuristic, high_point
from solvers.models.profit.reply_bound import bound_by_replies
from solvers.run import Record, Run
from tests.support.agreement import assert_agrees
from tests.support.allowed_plans import with_a_plan_left
from tests.support.brute_profit import BruteProfit
from tests.support.markets import in_other_money, random_budgets, random_document
from tests.support.wide import assert_honest, wide_budgets, wide_document

METHODS = ["search", "heuristic", "gurobi", "scip"]


def street(**parameters):
    """The rival earns 4 from the far town for a cost of 4, so it is indifferent."""
    return {
        "format": 1,
        "customers": [
            {"id": "near", "x": 0, "y": 0, "demand": 10},
            {"id": "far", "x": 9, "y": 0, "demand": 4},
        ],
        "sites": [
            {"id": "centre", "x": 0, "y": 0, "cost": 3, "follower_cost": 3},
            {"id": "edge", "x": 9, "y": 0, "cost": 5, "follower_cost": 4},
        ],
        "model": {"name": "profit", **parameters},
    }


def rivalry(seed, size, **parameters):
    draw = random.Random(seed)

    def place(name):
        return {"id": name, "x": draw.uniform(0, 100), "y": draw.uniform(0, 100)}

    return {
        "format": 1,
        "customers": [{**place(f"c{n}"), "demand": draw.randint(1, 20)} for n in range(size)],
        "sites": [{**place(f"s{n}"), "cost": draw.randint(15, 35)} for n in range(size)],
        "model": {"name": "profit", "travel_cost": 0.005, **parameters},
    }


def solve(document, **options):
    return foresite.solve(foresite.Scenario.from_dict(document), **options)


@cache
def random_case(seed):
    draw = random.Random(seed)
    document = random_document(seed, customers=draw.choice([1, 9, 9, 12]), sites=draw.choice([2, 6, 7, 7]))
    document["model"] = {
        "name": "profit",
        "margin": draw.choice([0.25, 0.5, 1]),
        "travel_cost": draw.choice([0, 0, 0.05, 0.2]),
        "outlook": draw.choice(["optimistic", "pessimistic"]),
        **{name: value for name, value in random_budgets(seed, document).items() if draw.random() < 0.35},
    }
    ranked, priced = draw.random() < 0.5, draw.random() < 0.5
    ranks = {row["id"]: draw.sample(range(1, 8), 7) for row in document["customers"]}
    for pair in document.get("distances", ()):
        pair["rank"] = ranks[pair["customer"]].pop() if ranked else None
        pair["revenue"] = draw.choice([None, 0, 1, 2, 3, 5]) if priced else None
    free = [
        site["id"]
        for site in document["sites"]
        if site["status"] == "candidate" and site["firm"] != "follower"
    ]
    if len(free) > 1 and "leader_budget" not in document["model"] and draw.random() < 0.25:
        document["pinned"], document["banned"] = ([site] for site in draw.sample(free, 2))
    brute = BruteProfit(document)
    return document, brute.optimum(), brute.value


@cache
def ruled_case(seed):
    document = with_a_plan_left(seed, {**random_case(seed)[0], "pinned": [], "banned": []})
    brute = BruteProfit(document)
    return document, brute.optimum(), brute.value


@cache
def wide_case(seed):
    draw, document = random.Random(seed), wide_document(seed)
    budgets = {name: value for name, value in wide_budgets(seed, document).items() if draw.random() < 0.3}
    outlook = draw.choice(["optimistic", "pessimistic"])
    document["model"] = {
        "name": "profit",
        "travel_cost": draw.choice([0, 0.1]),
        "outlook": outlook,
        **budgets,
    }
    document = with_a_plan_left(seed, document) if seed % 3 == 0 else document
    brute = BruteProfit(document)
    return document, brute.optimum(), brute.value


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", [random_case, ruled_case])
def test_agrees_with_brute_force(case, method):
    for seed in range(50):
        assert_agrees(*case(seed), method)


@pytest.mark.parametrize("method", ["search", "heuristic"])
@pytest.mark.parametrize("estimate_from", [0, 10**9])
def test_the_ways_of_large_markets_agree_with_brute_force(method, estimate_from, monkeypatch):
    monkeypatch.setattr(deterrence, "MOST_COMPARISONS", 0)
    monkeypatch.setattr(game, "MANY_SITES", 0)
    monkeypatch.setattr(heuristic, "SCREEN_FROM", 0)
    monkeypatch.setattr(heuristic, "ESTIMATE_FROM", estimate_from)
    for seed in range(20):
        assert_agrees(*random_case(seed), method)
        assert_agrees(*ruled_case(seed), method)


@pytest.fixture
def both_firms(monkeypatch):
    """Small markets get the master with both firms' sites. Lists each one that is built."""
    built = []
    monkeypatch.setattr(high_point, "FEW_SITES", 0)
    monkeypatch.setattr(high_point, "FEW_NEW_SITES", -1)
    monkeypatch.setattr(
        game, "BothFirms", lambda *given: built.append(high_point.BothFirms(*given)) or built[-1]
    )
    return built


@pytest.mark.parametrize("method", ["gurobi", "scip"])
@pytest.mark.parametrize("case", [random_case, ruled_case])
def test_the_master_with_both_firms_agrees_with_brute_force(case, method, both_firms):
    for seed in range(50):
        assert_agrees(*case(seed), method)
    assert len(both_firms) > 25


def test_the_master_with_both_firms_is_honest_across_twelve_powers_of_ten(both_firms):
    for seed in range(30):
        assert_honest(*wide_case(seed), "auto")
        assert_honest(*wide_case(seed), "auto", stop_after=seed % 20)
    assert both_firms


@pytest.mark.parametrize("case", [random_case, ruled_case])
def test_the_rows_on_both_firms_admit_every_plan_with_its_reply(case, both_firms):
    for seed in range(50):
        document = case(seed)[0]
        profit, run = foresite.Scenario.from_dict(document).game(), Run(Record(minimise=False))
        profit.warm_start(run)
        if (formulation := profit.extended_formulation(run)) is None:
            continue
        ids = [site["id"] for site in document["sites"]]
        for names in BruteProfit(document).plans():
            plan = tuple(sorted(map(ids.index, names)))
            if set(plan) <= set(formulation.sites) and plan in profit.feasible:
                point = formulation.point_of(profit.evaluate(plan, run))
                for columns, coefficients, lower, upper in formulation.master.rows:
                    assert lower - 1e-7 <= point[columns] @ coefficients <= upper + 1e-7
    assert len(both_firms) > 25


@pytest.mark.parametrize("case", [random_case, ruled_case])
def test_the_bound_by_replies_holds_by_brute_force(case):
    tighter = 0
    for seed in range(60):
        document, optimum, _ = case(seed)
        leader, run = foresite.Scenario.from_dict(document).game().leader, Run(Record(minimise=False))
        bound_by_replies(leader, run)
        if run.record.bound is not None:
            assert run.record.bound >= optimum - 1e-9
            tighter += run.record.bound < 0.9 * leader.rankings.scale.sum()
    assert tighter > 20


def test_auto_takes_branch_and_cut_where_many_sites_have_few_neighbours():
    sparse = rivalry(4, 70, radius=12, margin=2)
    result = solve(sparse)
    assert (result.method, result.status) == ("scip", "optimal")
    assert result.objective == pytest.approx(solve(sparse, method="search").objective)
    for change in ({"radius": None}, {"leader_budget": 40}, {"follower_budget": 40}):
        scenario = foresite.Scenario.from_dict({**sparse, "model": {**sparse["model"], **change}})
        assert scenario.game().fastest_method() == "search"


@pytest.mark.parametrize("method", METHODS)
def test_is_honest_across_twelve_powers_of_ten(method):
    for seed in range(30):
        assert assert_honest(*wide_case(seed), method).status == "optimal" or method != "search"
        assert_honest(*wide_case(seed), method, stop_after=seed % 20)


@pytest.mark.parametrize("seed", range(30))
def test_every_plan_gets_the_reply_that_brute_force_gives(seed):
    document, _, value = random_case(seed)
    scenario = foresite.Scenario.from_dict(document)
    for plan in BruteProfit(document).plans()[::5]:
        assert foresite.evaluate(scenario, sorted(plan)).objective == pytest.approx(value(plan))


@pytest.mark.parametrize("seed", range(30))
def test_no_cut_at_a_fractional_point_removes_a_plan(seed):
    document, _, value = random_case(seed)
    game, run = foresite.Scenario.from_dict(document).game(), Run(Record(minimise=False))
    game.warm_start(run)
    formulation = game.formulation(run)
    master = formulation.master
    names = [document["sites"][site]["id"] for site in formulation.sites]
    points = np.random.default_rng(seed).random((4, formulation.master.size))
    cuts = [formulation.deterrence_cut(point) for point in points]
    for plan in BruteProfit(document).plans():
        if plan <= set(names) and value(plan) >= master.offset - 1e-9:
            point = np.array([*(name in plan for name in names), (value(plan) - master.offset) / master.unit])
            assert max(cut.violation(point) for cut in cuts) < 1e-5


@pytest.mark.parametrize(
    ("outlook", "reply", "profit"), [("pessimistic", ["edge"], 7), ("optimistic", [], 11)]
)
def test_the_outlook_decides_an_indifferent_rival(outlook, reply, profit):
    result = solve(street(outlook=outlook))
    assert (result.leader_sites, result.follower_sites, result.objective) == (["centre"], reply, profit)


def test_both_firms_accounts_are_reported():
    assert {key: total.value for key, total in solve(street()).totals.items()} == {
        "leader_revenue": 10,
        "leader_cost": 3,
        "leader_profit": 7,
        "follower_revenue": 4,
        "follower_cost": 4,
        "follower_profit": 0,
    }


def test_distances_equal_but_for_rounding_are_ranked_by_table_order():
    document = street(margin=1, follower_budget=0)
    document["sites"] = [
        {"id": "first", "x": 0.1 + 0.2, "y": 0, "firm": "follower", "status": "open"},
        {"id": "second", "x": 0, "y": 0.3, "firm": "leader", "status": "open"},
    ]
    assert solve(document).leader_demand == 0


def test_a_free_site_that_adds_nothing_stays_out_of_the_plan():
    document = street()
    document["sites"].append({"id": "idle", "x": -50, "y": 0, "firm": "leader", "cost": 0})
    document["sites"][0]["status"] = "required"
    assert solve(document).leader_sites == ["centre"]


@pytest.mark.parametrize("method", ["gurobi", "scip"])
def test_the_engines_match_the_search_beyond_brute_force(method):
    document = rivalry(1, 13)
    result = solve(document, method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(solve(document).objective))
    assert result.lazy_cuts > 0


@pytest.mark.parametrize("method", ["search", "gurobi", "scip"])
@pytest.mark.parametrize("factor", [1e-6, 1e12])
def test_the_scale_of_money_does_not_change_the_plan(method, factor):
    document = rivalry(2, 10)
    result = solve(in_other_money(document, factor), method=method)
    assert (result.status, result.leader_sites) == ("optimal", solve(document).leader_sites)


@pytest.mark.parametrize("method", ["search", "scip"])
def test_a_cancelled_solve_returns_a_plan_and_claims_no_proof(method):
    bounds = []
    result = solve(
        rivalry(3, 120),
        method=method,
        progress=lambda progress: bounds.append(progress.bound),
        cancelled=lambda: any(bounds),
    )
    assert result.status == "cancelled"
    assert result.bound > result.objective
