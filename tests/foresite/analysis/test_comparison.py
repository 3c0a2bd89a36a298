from foresite import solve
from foresite.analysis.comparison import compare
from foresite.analysis.differences import advantage
from tests.support.small_games import small_game
from tests.support.street import street


def differing(first, second):
    lines = compare(first, solve(first), second, solve(second))
    return {line.label: (line.first, line.second, line.change) for line in lines if line.differs}


def test_less_demand_is_worse_and_less_travel_is_better():
    assert advantage(solve(street(leader_budget=2)), over=solve(street(follower_budget=0))) == -10
    protected = small_game("fortification", 0).scenario
    with_it, without = solve(protected), solve(protected.with_parameters(fortify=0))
    assert advantage(with_it, over=without) == without.objective - with_it.objective > 0


def test_a_comparison_lists_results_plans_and_inputs():
    lines = differing(street(), street(leader_budget=2).replace(banned=["dock"]))
    assert lines["Demand we keep"] == (60, 68, 8)
    assert lines["Our new sites"] == (["Park"], ["Farm", "Park"], None)
    assert lines["Our budget"] == (1, 2, 1)
    assert lines["Banned sites"] == ([], ["Dock"], None)
    assert "Radius" not in lines


def test_a_scenario_does_not_differ_from_itself(games):
    assert differing(games[0].scenario, games[0].scenario) == {}


def test_any_two_runs_can_be_compared(games):
    assert "Market tables" in differing(street(), games[0].scenario)
