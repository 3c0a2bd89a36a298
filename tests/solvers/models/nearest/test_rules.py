"""Rules and closable stores, in all three models."""

import pytest

import foresite
from tests.support.agreement import assert_agrees
from tests.support.allowed_plans import whole_plan
from tests.support.brute_nearest import on_a_line
from tests.support.nearest_games import solved, solved_game

MODELS = ["worst-case", "stackelberg", "regret"]
METHODS = ["search", "heuristic", "gurobi", "scip"]
CASES = [(name, method, None) for name in MODELS for method in METHODS]
CASES += [(name, engine, "assignment") for name in MODELS[:2] for engine in METHODS[2:]]


@pytest.mark.parametrize(("name", "method", "formulation"), CASES)
def test_every_method_agrees_with_brute_force(name, method, formulation):
    for seed in range(12 if formulation else 40):
        document, brute, optimum = solved_game(name, seed, ruled=True)
        result = assert_agrees(document, optimum, brute.value, method, formulation)
        assert whole_plan(document, result) in brute.plans()


@pytest.mark.parametrize("name", MODELS)
def test_pins_and_bans_add_to_the_rules_as_in_brute_force(name):
    for seed in range(20):
        document, brute, _ = solved_game(name, seed, ruled=True)
        plan = brute.plans()[-1]
        banned = [site for site in brute.candidates("leader") if site not in plan][:1]
        document, brute, optimum = solved({**document, "pinned": sorted(plan)[:1], "banned": banned})
        assert_agrees(document, optimum, brute.value, "search")


def ruled_line(name, stores=(), rules=(), **parameters):
    sites = {"a": (0, "leader"), "b": (9, "leader"), "idle": (99, "leader"), "twin": (0, "leader")}
    document = on_a_line(name, {0: 10, 9: 6}, sites, radius=1, **parameters)
    for site in document["sites"]:
        site["status"] = "closable" if site["id"] in stores else "candidate"
    return foresite.Scenario.from_dict({**document, "format": 2, "rules": list(rules)})


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", MODELS)
def test_no_store_closes_or_moves_for_nothing(name, method):
    result = foresite.solve(ruled_line(name, stores=["idle", "twin"]), method)
    assert (result.leader_sites, result.closed_sites) == (["b"], [])


def test_hindsight_obeys_the_rules():
    rules = [{"rule": "limit", "at_most": 1}]
    result = foresite.solve(ruled_line("regret", rules=rules, leader_budget=2))
    assert (result.objective, result.totals["hindsight_demand"].value) == (0, 10)
