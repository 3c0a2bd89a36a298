import pytest

from foresite import Market, Scenario, solve
from foresite.analysis.foresight import foresight
from foresite.analysis.naive import unopposed
from foresite.figures.story import story
from foresite.figures.text.summary import foresight_sentence
from tests.support.street import street


def test_the_mall_promises_most_and_keeps_nothing():
    three = foresight(street())
    numbers = [
        (each.leader_sites, each.objective) for each in (three.promised, three.naive, three.foresighted)
    ]
    assert numbers == [(["mall"], 100), (["mall"], 0), (["park"], 60)]
    assert (three.gain, three.unanswered.follower_sites) == (60, [])


def test_the_three_numbers_agree_with_brute_force(games):
    for game in games:
        three = foresight(game.scenario)
        if game.scenario.traits.rival == "absent":
            assert three is None
            continue
        alone = game.without_rival()
        promise = game.sign * max(game.sign * alone.value(plan) for plan in alone.plans())
        assert three.promised.objective == pytest.approx(promise, abs=1e-5)
        assert three.naive.leader_sites == three.promised.leader_sites
        assert three.naive.objective == pytest.approx(game.value(three.naive.leader_sites))
        assert three.unanswered.objective == pytest.approx(alone.value(three.foresighted.leader_sites))
        assert three.gain >= -1e-5
        if three.median:
            kept = [game.sign * game.value(plan.leader_sites) for plan in (three.naive, three.median)]
            assert three.gain == pytest.approx(game.sign * three.foresighted.objective - max(kept), abs=1e-5)


def test_the_gain_is_over_the_median_plan_where_that_keeps_more():
    """The mall covers most, but from afar: the park has the shortest trips, and the rival cannot take it."""
    sites = street().market.sites
    closer = sites.assign(y=sites["y"].mask(sites["id"] == "park", 0))
    scenario = street().with_market(street().market.replace(sites=closer))
    found = foresight(scenario)
    assert (found.naive.leader_sites, found.median.leader_sites) == (["mall"], ["park"])
    assert (found.baseline, found.gain) == (found.median, 0)
    assert foresight_sentence(scenario, found).endswith(
        "The plan with the shortest trips keeps 60 people. "
        "Our plan keeps 60 people: the same as the better of the two."
    )
    assert story(scenario, found.foresighted, found)[-1].title == "The plans compared"


def test_an_absent_rival_does_not_even_take_a_free_site():
    market = street().market
    free = street().with_market(market.replace(sites=market.sites.assign(follower_cost=0)))
    assert solve(unopposed(free)).objective == 100


def test_there_are_no_three_numbers_if_the_naive_plan_has_no_value():
    market = Market([{"x": 0, "y": 0}], [{"x": 1, "y": 0, "firm": "leader", "status": "open"}])
    assert foresight(Scenario(market, "fortification", {"fortify": 1, "attack": 1})) is None
