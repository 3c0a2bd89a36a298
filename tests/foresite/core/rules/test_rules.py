import pickle
from itertools import combinations

import pytest

import foresite
from foresite import Closures, InputError, Limit, NoPlan, Scenario, Spacing
from tests.support.allowed_plans import with_random_rules
from tests.support.brute_nearest import random_game
from tests.support.rules import Rules

SITES = [
    {"id": "old", "x": 0, "y": 0, "firm": "leader", "status": "closable", "cost": 2},
    {"id": "a", "x": 1, "y": 0, "firm": "leader", "Region": "North", "area": 400},
    {"id": "b", "x": 4, "y": 0, "firm": "leader", "Region": "North", "area": 900},
    {"id": "c", "x": 9, "y": 0, "firm": "leader", "Region": "South"},
]
CUSTOMERS = [{"id": str(x), "x": x, "y": 0, "demand": 10 + x} for x in (0, 4, 9)]


def street(*rules, budget=2, **others):
    parameters = {"leader_budget": budget, "follower_budget": 0, "radius": 1}
    return Scenario(foresite.Market(CUSTOMERS, SITES), "worst-case", parameters, rules=rules, **others)


@pytest.mark.parametrize("seed", range(150))
def test_the_rows_allow_exactly_the_plans_that_the_rules_do(seed):
    document = with_random_rules(seed, random_game("worst-case", seed))
    feasible, ids = Scenario.from_dict(document).game().feasible, [site["id"] for site in document["sites"]]
    subsets = (plan for size in range(len(ids) + 1) for plan in combinations(range(len(ids)), size))
    allowed = {frozenset(ids[row] for row in plan) for plan in subsets if plan in feasible}
    assert allowed == set(Rules(document).plans())
    assert (feasible.first_plan is not None) == bool(allowed)


def test_rules_survive_a_file_and_a_pickle_and_need_format_2(tmp_path):
    scenario = street(Spacing(at_least=3, active=False), Limit(where={"Region": "North"}, at_most=1))
    foresite.save(scenario, tmp_path / "ruled.json")
    assert foresite.load(tmp_path / "ruled.json") == scenario == pickle.loads(pickle.dumps(scenario))
    assert scenario.to_dict()["format"] == street().to_dict()["format"] == 2
    assert hash(scenario) == hash(scenario.replace())
    assert Scenario.from_dict(random_game("worst-case", 1)).to_dict()["format"] == 1


def test_a_rule_that_is_off_changes_no_answer():
    assert street(Spacing(at_least=3, active=False)).fingerprint == street().fingerprint
    assert street(Spacing(at_least=3)).fingerprint != street().fingerprint


@pytest.mark.parametrize(
    ("rule", "sentence"),
    [
        (Spacing(at_least=3), "Each new site is at least 3 from our other sites"),
        (Limit(per="Region", at_most=1), "We open at most 1 new site in each Region"),
        (Limit(at_least=2, at_most=3), "We open from 2 to 3 new sites"),
        (
            Limit(sum="area", where={"Region": ["North", "South"]}, at_least=1200),
            "The total area of new sites where Region is North or South is at least 1,200",
        ),
        (Closures(at_least=2, at_most=2), "We close exactly 2 stores"),
    ],
)
def test_a_rule_reads_as_a_sentence(rule, sentence):
    assert rule.sentence(street().market) == sentence


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"rule": "spaceing", "at_least": 1}, "Did you mean 'spacing'"),
        ({"rule": "spacing"}, "Give it at_least"),
        ({"rule": "spacing", "at_least": -1}, "at_least cannot be '-1'"),
        ({"rule": "limit", "atmost": 1}, "Did you mean 'at_most'"),
        ({"rule": "limit", "per": "Region"}, "at_least or at_most"),
        ({"rule": "limit", "at_most": True}, "should be a number"),
        ({"rule": "limit", "at_most": 1, "where": "North"}, "where cannot be"),
        ({"rule": "limit", "at_most": 1, "per": "region"}, "no column 'region'. Did you mean 'Region'"),
        ({"rule": "limit", "at_most": 1, "where": {"Region": "Nort"}}, "Did you mean 'North'"),
        ({"rule": "limit", "at_most": 1, "sum": "area"}, r"no number as their area \('c'\)"),
        ("spacing", "is not a rule"),
    ],
)
def test_a_faulty_rule_is_named_with_its_remedy(rule, message):
    with pytest.raises(InputError, match=f"Rule 2: .*{message}"):
        street().with_rules(Closures(at_most=1), rule)


def test_no_plan_names_the_fewest_rules_that_clash():
    rules = (Closures(at_most=0), Limit(at_least=3), Spacing(at_least=2), Limit(per="Region", at_most=1))
    with pytest.raises(NoPlan) as refusal:
        foresite.solve(street(*rules, budget=9))
    assert refusal.value.rules == pickle.loads(pickle.dumps(refusal.value)).rules == (1, 3)
    assert str(refusal.value) == (
        "There is no plan in which all of these hold: we open at least 3 new sites; "
        "we open at most 1 new site in each Region. Loosen one of them."
    )


def test_the_budget_and_the_pins_can_be_part_of_a_clash():
    with pytest.raises(NoPlan, match=r"we save at least 1; the plan holds what is pinned \(old\)"):
        foresite.solve(street(budget=-1, pinned=["old"]))


def test_a_relocation_costs_the_difference():
    result = foresite.evaluate(street(budget=0), ["b", "c"], closed=["old"])
    assert (result.leader_sites, result.closed_sites, result.budget_used) == (["b", "c"], ["old"], 0)
    assert (result.leader_demand_today, result.objective) == (10, 33)
    with pytest.raises(InputError, match="not a closable store"):
        foresite.evaluate(street(), [], closed=["a"])


def test_a_plan_of_your_own_says_which_rule_it_breaks():
    scenario = street(Closures(at_most=1), Spacing(at_least=2))
    with pytest.raises(InputError, match="breaks rule 2: Each new site is at least 2"):
        foresite.evaluate(scenario, ["a"])
    assert foresite.evaluate(scenario, ["a"], allow_broken_rules=True).broken_rules == [1]
    assert foresite.evaluate(scenario, ["a"], closed="old").broken_rules == []
