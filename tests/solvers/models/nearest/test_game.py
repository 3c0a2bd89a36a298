"""What must hold for both the hostile and the selfish rival."""

import pytest

import foresite
from foresite.datasets.generators import generate
from tests.support.agreement import assert_agrees
from tests.support.brute_nearest import BruteNearest, on_a_line
from tests.support.nearest_games import solved_game

pytestmark = pytest.mark.parametrize("name", ["worst-case", "stackelberg"])
METHODS = ["search", "heuristic", "gurobi", "scip"]


@pytest.mark.parametrize(
    ("method", "formulation"),
    [(method, None) for method in METHODS] + [("gurobi", "assignment"), ("scip", "assignment")],
)
def test_every_method_agrees_with_brute_force(name, method, formulation):
    for seed in range(20 if formulation else 40):
        document, brute, optimum = solved_game(name, seed)
        assert_agrees(document, optimum, brute.value, method, formulation)


def test_any_plan_is_evaluated_as_by_brute_force(name):
    for seed in range(20):
        document, brute, _ = solved_game(name, seed)
        scenario = foresite.Scenario.from_dict(document)
        for plan in brute.plans()[-3:]:
            result = foresite.evaluate(scenario, plan)
            demands = brute.demands(plan, frozenset(result.follower_sites))
            assert result.objective == pytest.approx(brute.value(plan))
            assert [result.leader_demand, result.follower_demand] == pytest.approx(demands)
            stolen = brute.demands(plan, frozenset())[0] - demands[0]
            assert result.totals["stolen_demand"].value == pytest.approx(stolen)


@pytest.mark.parametrize("method", METHODS)
def test_pins_and_bans_are_obeyed(name, method):
    for seed in range(12):
        document, brute, _ = solved_game(name, seed)
        pinned = brute.plans()[-1]
        banned = [site for site in brute.candidates("leader") if site not in pinned][:2]
        pinned_down = {**document, "pinned": sorted(pinned)[:1], "banned": banned}
        result = assert_agrees(pinned_down, BruteNearest(pinned_down).optimum(), brute.value, method)
        assert frozenset(result.leader_sites) in BruteNearest(pinned_down).plans()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("factor", [1e-6 / 3, 1e12])
def test_the_scale_of_demand_does_not_change_the_answer(name, method, factor):
    for seed in range(6):
        document, brute, optimum = solved_game(name, seed)
        scaled = {
            **document,
            "customers": [{**row, "demand": row["demand"] * factor} for row in document["customers"]],
        }
        assert_agrees(scaled, optimum * factor, lambda plan, brute=brute: brute.value(plan) * factor, method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("firm", "radius", "kept"), [("leader", None, 5), ("follower", None, 0), ("either", 0.5, 0)]
)
def test_one_customer_and_one_site(name, method, firm, radius, kept):
    document = on_a_line(name, {0: 5}, {"only": (1, firm)}, radius=radius)
    assert foresite.solve(foresite.Scenario.from_dict(document), method).objective == kept


@pytest.mark.parametrize("method", ["search", "gurobi", "scip"])
@pytest.mark.parametrize(("budget", "kept"), [(1 - 1e-12, 2), (1 - 1e-8, 1)])
def test_a_cost_equals_the_budget_within_a_billionth(name, method, budget, kept):
    sites = {"a": (0, "leader"), "b": (9, "leader")}
    document = on_a_line(name, {0: 1, 9: 1}, sites, radius=1, leader_budget=budget)
    document["sites"][0]["cost"], document["sites"][1]["cost"] = 1 / 3, 2 / 3
    assert foresite.solve(foresite.Scenario.from_dict(document), method).objective == kept


@pytest.mark.parametrize("method", ["search", "gurobi", "scip"])
def test_a_cancelled_solve_returns_its_best_plan_and_claims_no_proof(name, method):
    hard = generate("scatter", customers=150, sites=150).with_model(name, leader_budget=12, follower_budget=4)
    reports = []
    result = foresite.solve(
        hard,
        method,
        progress=reports.append,
        cancelled=lambda: (
            bool(reports) and reports[-1].bound is not None and reports[-1].objective is not None
        ),
    )
    assert result.status == "cancelled"
    assert result.bound > result.objective == foresite.evaluate(hard, result.leader_sites).objective


def test_the_suggested_parameters_make_the_firms_meet(name):
    market = generate("scatter", customers=80, sites=30).market
    result = foresite.solve(foresite.Scenario.suggested(market, name))
    assert (result.status, len(result.leader_sites)) == ("optimal", 3)
    assert min(result.leader_demand, result.follower_demand) > 0
