import pytest

import foresite
from foresite import InputError, NoPlan, Scenario
from tests.support.allowed_plans import whole_plan, with_a_plan_left
from tests.support.brute_nearest import BruteNearest, on_a_line, random_game

STREET = on_a_line(
    "worst-case", {0: 10, 5: 20, 10: 30}, {f"s{x}": (x, "leader") for x in (0, 5, 10)}, radius=1
)


@pytest.mark.parametrize("seed", range(24))
def test_no_cheaper_plan_reaches_the_target(seed):
    document = random_game(["worst-case", "stackelberg"][seed % 2], seed)
    if seed % 3 == 0:
        for number, site in enumerate(document["sites"]):
            site["cost"] += 0.1 * number**0.5
        document["model"]["leader_budget"] += 1
    if seed >= 8:
        document = with_a_plan_left(seed, document)
    brute = BruteNearest({**document, "model": {**document["model"], "leader_budget": None}})
    values = {plan: brute.value(plan) for plan in brute.plans()}
    levels = sorted(set(values.values()))
    target = levels[len(levels) * 2 // 3]
    answer = foresite.cheapest_plan(Scenario.from_dict(document), target)
    least = min(brute.net_cost(plan) for plan, value in values.items() if value >= target - 1e-9)
    assert answer.result.status == "optimal"
    assert answer.result.budget_used == answer.budget_bound == pytest.approx(least, abs=1e-9)
    assert values[whole_plan(document, answer.result)] == pytest.approx(answer.result.objective)
    for point in answer.curve:
        within = [value for plan, value in values.items() if brute.net_cost(plan) <= point.budget + 1e-9]
        assert point.value == pytest.approx(max(within))


def test_a_share_is_of_the_total_demand_and_the_result_belongs_to_the_budget_found():
    scenario = Scenario.from_dict(STREET)
    answer = foresite.cheapest_plan(scenario, "60 %")
    assert (answer.target, answer.result.leader_sites) == (36, ["s5", "s10"])
    assert [(point.budget, point.value) for point in answer.curve] == [(0, 0), (1, 30), (2, 50), (3, 60)]
    assert answer.result.fingerprint == scenario.with_parameters(leader_budget=2).fingerprint


def test_regret_is_measured_against_hindsight_without_a_budget():
    answer = foresite.cheapest_plan(Scenario.from_dict(STREET).with_model("regret"), 10)
    assert (answer.result.budget_used, answer.result.objective) == (2, 10)


def test_a_target_out_of_reach_says_what_can_be_reached():
    with pytest.raises(NoPlan, match=r"no plan that reaches 61.*The best of all keeps 60.*for 3"):
        foresite.cheapest_plan(Scenario.from_dict(STREET), 61)


@pytest.mark.parametrize("target", ["a third", "nan", "35%%", ""])
def test_a_target_must_be_a_number_or_a_share(target):
    with pytest.raises(InputError, match="such as 35%"):
        foresite.cheapest_plan(Scenario.from_dict(STREET), target)
