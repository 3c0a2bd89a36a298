import pytest

from foresite import solve
from foresite.analysis.cross_check import cross_check
from tests.support.small_games import SmallGame, small_game

EVERY_RIVAL = ["hostile", "selfish", "absent"]
RIVALS = {
    "profit": ["selfish", "absent"],
    "huff": ["hostile", "absent"],
    "limited-choice": ["hostile", "absent"],
    "fortification": ["hostile", "absent"],
}


def test_each_model_meets_the_rivals_that_make_sense_for_it(games):
    for game in games[:4]:
        result = solve(game.scenario)
        checks = cross_check(game.scenario, result).checks
        assert [check.rival for check in checks] == RIVALS.get(game.scenario.model, EVERY_RIVAL)
        assert all(check.result.leader_sites == result.leader_sites for check in checks)
        assert checks[-1].result.follower_sites == []
        for check in checks:
            if (check.rival, check.model) == (game.scenario.traits.rival, game.scenario.model):
                assert check.result.objective == pytest.approx(result.objective)


@pytest.mark.parametrize("model", ["worst-case", "stackelberg", "regret"])
def test_the_values_agree_with_brute_force(model):
    for game in (small_game(model, seed) for seed in range(12)):
        result = solve(game.scenario)
        hostile, selfish = (
            SmallGame({**game.document, "model": {**game.document["model"], "name": name}})
            for name in ("worst-case", "stackelberg")
        )
        expected = [each.value(result.leader_sites) for each in (hostile, selfish, hostile.without_rival())]
        assert [check.value for check in cross_check(game.scenario, result).checks] == pytest.approx(expected)


def test_a_budget_that_the_scenario_lacks_is_stated_as_an_assumption():
    scenario = small_game("limited-choice", 0).scenario
    result = solve(scenario)
    hostile, absent = cross_check(scenario, result).checks
    assert (hostile.assumed["follower_budget"], absent.assumed) == (result.budget_used, {})
    assert hostile.value <= absent.value == pytest.approx(result.leader_demand)
