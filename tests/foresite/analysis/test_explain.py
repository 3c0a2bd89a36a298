import pytest

from foresite import Market, Scenario, solve
from foresite.analysis.explain import explain
from tests.support.street import street


def test_a_new_site_beside_our_own_store_holds_more_than_it_adds():
    customers = [
        {"x": 0, "y": 0, "demand": 40},
        {"x": 4, "y": 0, "demand": 25},
        {"x": 9, "y": 0, "demand": 10},
    ]
    sites = [{"id": "old", "x": 0, "y": 0, "firm": "leader", "status": "open"}, {"id": "new", "x": 5, "y": 0}]
    scenario = Scenario(
        Market(customers, sites), parameters={"leader_budget": 1, "follower_budget": 0, "radius": 4}
    )
    (role,) = explain(scenario, solve(scenario)).sites
    assert (role.site, role.holds, role.lost_without, role.taken_from_existing) == ("new", 35, 10, 25)


def test_what_is_lost_without_each_site_agrees_with_brute_force(games):
    for game in games:
        result = solve(game.scenario)
        explanation, plan = explain(game.scenario, result), set(result.leader_sites)
        assert explanation.exact
        assert {role.site for role in explanation.sites} == plan
        for role in explanation.sites:
            lost = game.sign * (game.value(plan) - game.value(plan - {role.site}))
            assert role.lost_without == pytest.approx(lost, abs=1e-6)
            assert 0 <= (role.taken_from_existing or 0) <= role.holds + 1e-9


def test_a_site_without_which_customers_are_stranded_says_so():
    market = Market([{"x": 0, "y": 0}], [{"x": 1, "y": 0, "firm": "leader", "status": "open"}])
    scenario = Scenario(market, "fortification", {"fortify": 1, "attack": 1})
    (role,) = explain(scenario, solve(scenario)).sites
    assert role.lost_without is None
    assert role.note.startswith("It cannot be left out.")


@pytest.mark.parametrize("stop", [{"time_limit": 0}, {"cancelled": lambda: True}])
def test_without_time_it_still_says_what_each_site_holds(stop):
    explanation = explain(street(leader_budget=2), solve(street(leader_budget=2)), **stop)
    assert [(role.holds, role.lost_without) for role in explanation.sites] == [(60, None), (30, None)]
    assert not explanation.exact
