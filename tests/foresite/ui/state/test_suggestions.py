from itertools import permutations

from foresite import Market, Scenario
from foresite.ui.state.suggestions import following_market, resuggested, under_model
from solvers.models import MODELS
from tests.support.street import street


def test_any_model_can_follow_any_other_and_keeps_the_name():
    for first, second in permutations(MODELS, 2):
        scenario = under_model(Scenario.suggested(street().market, first, name="Mine"), second)
        assert (scenario.model, scenario.name) == (second, "Mine")


def test_a_chosen_budget_carries_over_but_a_suggested_radius_does_not():
    scenario = resuggested(street()).with_parameters(leader_budget=3.5)
    suited = Scenario.suggested(scenario.market, "huff")
    assert under_model(scenario, "huff").parameters == {**suited.parameters, "leader_budget": 3.5}


def test_pins_go_when_choosing_a_site_means_something_else():
    pinned = street().replace(pinned=["dock"])
    assert under_model(pinned, "regret").pinned == ("dock",)
    assert under_model(pinned, "fortification").pinned == ()


def test_a_market_drawn_from_nothing_gets_values_that_suit_it():
    blank, market = Scenario.suggested(Market.empty(geographic=False)), street().market
    drawn = following_market(blank, blank.with_market(market))
    assert drawn.parameters == Scenario.suggested(market).parameters != blank.parameters


def test_chosen_values_survive_an_edit_of_the_market():
    chosen = street(radius=7.25)
    edited = chosen.with_market(street(scale=2).market)
    assert following_market(chosen, edited) == edited
