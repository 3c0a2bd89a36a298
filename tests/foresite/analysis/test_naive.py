import math
import random

import pytest

import foresite
from foresite.analysis.naive import median_plan, naive_plan, unopposed
from solvers.models.median import tie_break
from tests.support.allowed_plans import whole_plan, with_a_plan_left
from tests.support.brute_median import BruteMedian
from tests.support.brute_nearest import BruteNearest, random_game
from tests.support.street import street


def random_case(seed):
    document = random_game("worst-case", seed, customers=10, sites=8)
    ours = [
        site["id"]
        for site in document["sites"]
        if site["status"] == "candidate" and site["firm"] != "follower"
    ]
    if seed % 5 == 0 and ours:
        document["banned"] = ours[:1]
    return with_a_plan_left(seed, document) if seed < 0 else document


@pytest.mark.parametrize("seed", range(40))
def test_both_plans_agree_with_brute_force(seed):
    document = random_case(seed)
    scenario, nearest, median = (
        foresite.Scenario.from_dict(document),
        BruteNearest(document),
        BruteMedian(document),
    )
    won = {plan: nearest.demands(plan, frozenset())[0] for plan in nearest.plans()}
    tied = [plan for plan in won if won[plan] >= max(won.values()) - 1e-9]
    naive = naive_plan(scenario)
    assert (naive.status, naive.notes, naive.fingerprint) == ("optimal", [], unopposed(scenario).fingerprint)
    assert naive.objective == pytest.approx(max(won.values()))
    assert whole_plan(document, naive) in tied
    assert median.value(whole_plan(document, naive)) == pytest.approx(min(map(median.value, tied)))

    shortest = median_plan(scenario)
    assert (math.inf if shortest is None else shortest.objective) == pytest.approx(median.optimum())


@pytest.mark.parametrize("radius", [None, 2])
def test_the_order_of_the_rows_changes_neither_plan(radius):
    """Equal demands on a grid make plans tie in their travel too."""
    cells = [{"id": f"{x}-{y}", "x": x, "y": y} for x in range(5) for y in range(5)]
    plans = set()
    for seed in range(4):
        customers, sites = (random.Random(seed + shift).sample(cells, len(cells)) for shift in (0, 9))
        parameters = {"leader_budget": 3, "follower_budget": 2, "radius": radius}
        scenario = foresite.Scenario(foresite.Market(customers, sites), "worst-case", parameters)
        plans.add(tuple(frozenset(find(scenario).leader_sites) for find in (naive_plan, median_plan)))
    assert [[len(plan) for plan in pair] for pair in plans] == [[3, 3]]


def test_a_pinned_site_is_in_both_plans():
    scenario = street().replace(pinned=["park"])
    assert naive_plan(scenario).leader_sites == median_plan(scenario).leader_sites == ["park"]


def test_a_tie_break_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(tie_break, "WORK", 0)
    monkeypatch.setattr(tie_break, "FEWEST_NODES", 0)
    assert "limited search" in naive_plan(street()).notes[0]


def test_the_median_plan_needs_a_budget():
    scenario = street().replace(model="profit", parameters={})
    assert median_plan(scenario) is None
    assert len(median_plan(scenario, budget=1).leader_sites) == 1


def test_an_islet_that_no_site_reaches_does_not_cost_the_comparison_its_median_plan():
    customers = [{"id": name, "demand": 10} for name in ("near", "islet")]
    pairs = [{"customer": "near", "site": site, "distance": way} for site, way in (("a", 5), ("b", 1))]
    market = foresite.Market(customers, [{"id": "a"}, {"id": "b"}], pairs)
    found = foresite.foresight(
        foresite.Scenario(market, "worst-case", {"leader_budget": 1, "follower_budget": 0})
    )
    assert (found.median.leader_sites, found.naive.leader_sites) == (["b"], ["b"])
