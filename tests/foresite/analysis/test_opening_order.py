from itertools import accumulate, permutations

import pytest

import foresite
from foresite.analysis import opening_order
from tests.support.brute_nearest import BruteNearest, on_a_line, random_game


def planned(seed):
    document = random_game("worst-case", seed, customers=12, sites=8)
    brute, scenario = BruteNearest(document), foresite.Scenario.from_dict(document)
    required = [site["id"] for site in document["sites"] if site["status"] == "required"]
    plan = {*brute.candidates("leader")[:4], *required}
    return brute, scenario, foresite.evaluate(scenario, plan, allow_over_budget=True)


def values_along(brute, order):
    return [brute.value(opened) for opened in accumulate((frozenset([s]) for s in order), frozenset.union)]


@pytest.mark.parametrize("seed", range(10))
def test_no_order_holds_more_over_its_steps(seed):
    brute, scenario, result = planned(seed)
    found = foresite.opening_order(scenario, result)
    values = values_along(brute, [step.opened for step in found.steps])
    assert found.proven
    assert [step.value for step in found.steps] == pytest.approx(values)
    best = max(sum(values_along(brute, order)) for order in permutations(result.leader_sites))
    assert sum(values) == pytest.approx(best)


def test_a_large_plan_is_ordered_greedily_and_says_so(monkeypatch):
    monkeypatch.setattr(opening_order, "MOST_SITES_PROVEN", 1)
    brute, scenario, result = planned(1)
    found = foresite.opening_order(scenario, result)
    assert not found.proven
    assert found.steps[0].value == pytest.approx(
        max(brute.value(frozenset([s])) for s in result.leader_sites)
    )


def test_stores_close_last():
    document = on_a_line("worst-case", {0: 10, 5: 20}, {"old": (0, "leader"), "new": (5, "leader")}, radius=1)
    document["sites"][0]["status"] = "closable"
    scenario = foresite.Scenario.from_dict(document)
    steps = foresite.opening_order(scenario, foresite.evaluate(scenario, ["new"], closed=["old"])).steps
    assert [(step.opened, step.closed, step.value) for step in steps] == [
        ("new", [], 30),
        (None, ["old"], 20),
    ]
