"""Both split-demand models against brute force: under rules and closures, and over twelve powers of ten."""

import random
from functools import cache

import pytest

import foresite
from tests.support.allowed_plans import whole_plan, with_a_plan_left
from tests.support.brute_huff import BruteHuff, random_huff
from tests.support.brute_limited_choice import BruteLimitedChoice, random_limited_choice
from tests.support.wide import assert_honest, wide_budgets, wide_document

METHODS = ["search", "heuristic", "gurobi", "scip"]
WAYS = [
    *((model, method, None) for model in ("huff", "limited-choice") for method in METHODS),
    ("limited-choice", "scip", "outer-approximation"),
    ("limited-choice", "gurobi", "benders"),
    ("limited-choice", "scip", "hybrid"),
]


def values_of(document):
    huff = document["model"]["name"] == "huff"
    brute = BruteHuff(document) if huff else BruteLimitedChoice(document)
    return {plan: brute.value(plan) if huff else brute.profit(plan) for plan in brute.plans()}


@cache
def under_rules(model, seed):
    document = random_huff(seed, sites=6) if model == "huff" else random_limited_choice(seed)
    document = with_a_plan_left(seed, document)
    return document, values_of(document)


@cache
def wide(model, seed):
    draw, document = random.Random(f"wide choice {seed}"), wide_document(seed)
    budgets = wide_budgets(seed, document)
    if model == "limited-choice":
        budget = draw.choice([None, budgets["leader_budget"]])
        budgets = {"leader_budget": budget, "margin": draw.choice([1, 1, 1e6])}
    outside = draw.choice([0, 1e-6, 0.3, 1e6])
    rule = {"choice_limit": draw.choice([None, 1, 2, 3]), "outside_utility": outside}
    document["model"] = {"name": model, **budgets, **rule}
    return document, values_of(document)


@pytest.mark.parametrize(("model", "method", "formulation"), WAYS)
@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_brute_force_under_rules(seed, model, method, formulation):
    document, values = under_rules(model, seed)
    result = foresite.solve(foresite.Scenario.from_dict(document), method, formulation=formulation)
    best, found = max(values.values()), values[whole_plan(document, result)]
    assert result.objective == pytest.approx(found, rel=1e-6)
    assert result.bound is None or result.bound >= best - 1e-6 * abs(best) - 1e-12
    assert result.status == "optimal" or method == "heuristic"
    assert result.status != "optimal" or found == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize(("model", "method", "formulation"), WAYS)
@pytest.mark.parametrize("seed", range(12))
def test_is_honest_by_brute_force_on_wide_markets(seed, model, method, formulation):
    document, values = wide(model, seed)
    best, zero = max(values.values()), 1e-30 * min(row["demand"] or 1 for row in document["customers"])
    result = assert_honest(document, best, values.get, method, formulation, zero=zero)
    assert result.status == "optimal" or method != "search"
    assert_honest(document, best, values.get, method, formulation, random.Random(seed).randrange(25), zero)


@pytest.mark.parametrize("method", ["search", "scip"])
@pytest.mark.parametrize(
    "model", [{"name": "huff", "follower_budget": 0}, {"name": "limited-choice", "margin": 9}]
)
def test_a_store_is_not_swapped_for_its_twin_nor_closed_for_nothing(model, method):
    sites = [
        {"id": "twin", "x": 1, "y": 0},
        {"id": "store", "x": 1, "y": 0, "firm": "leader", "status": "closable"},
        {"id": "idle", "x": 90, "y": 0, "firm": "leader", "status": "closable", "cost": 0},
    ]
    rule = {"leader_budget": 0, "radius": 5, "outside_utility": 1}
    document = {"customers": [{"id": "c", "x": 0, "y": 0}], "sites": sites, "model": model | rule}
    result = foresite.solve(foresite.Scenario.from_dict({"format": 2, **document}), method)
    assert (result.status, result.leader_sites, result.closed_sites) == ("optimal", [], [])
