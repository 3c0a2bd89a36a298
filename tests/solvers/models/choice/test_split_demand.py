import pytest

import foresite
from solvers.models.choice.rule import SplitDemand
from tests.support.brute_limited_choice import BruteLimitedChoice
from tests.support.markets import random_document


def rule_of(document):
    game = foresite.Scenario.from_dict(document).game()
    return SplitDemand(game.instance, game.parameters)


def line(*places, **parameters):
    return {
        "customers": [{"id": "a", "x": 0, "y": 0, "demand": 10}],
        "sites": [{"id": f"s{x}", "x": x, "y": 0} for x in places],
        "model": {"name": "limited-choice", **parameters},
    }


@pytest.mark.parametrize("seed", range(24))
def test_shares_agree_with_plain_arithmetic_and_add_up(seed):
    document = random_document(seed)
    document["model"] = {
        "name": "limited-choice",
        "choice_limit": [None, 1, 2][seed % 3],
        "decay_form": ["power", "exponential"][seed % 2],
        "outside_utility": seed // 12,
    }
    brute, ids = BruteLimitedChoice(document), [site["id"] for site in document["sites"]]
    plan, reply = brute.candidates("leader")[:3], brute.candidates("follower")[1:4]
    outcome = rule_of(document).outcome(tuple(map(ids.index, plan)), tuple(map(ids.index, reply)))

    assert outcome.value == pytest.approx(brute.share(frozenset(plan), frozenset(reply)))
    demand = [customer["demand"] for customer in document["customers"]]
    for firm, shares in (("leader", outcome.leader_share), ("follower", outcome.follower_share)):
        held = sum(holding.demand for holding in outcome.holdings if holding.firm == firm)
        assert held == pytest.approx(shares @ demand)


def test_utilities_too_small_for_a_float_still_split_the_customer():
    rule = rule_of(line(1, 5000, 5001, decay_form="exponential", decay=1))
    assert rule.outcome((1,)).value == 10
    assert rule.outcome((1,), (2,)).value == pytest.approx(7.310586)


def test_utilities_too_large_for_a_float_still_split_the_customer():
    rule = rule_of(line(1e-9, 2e-9, min_distance=1e-6, decay=100, outside_utility=1))
    assert rule.outcome((0,), (1,)).value == pytest.approx(5)


def test_a_site_that_both_firms_open_trades_for_each():
    holdings = rule_of(line(1)).outcome((0,), (0,)).holdings
    assert [(holding.firm, holding.demand) for holding in holdings] == [("leader", 5), ("follower", 5)]


def test_a_customer_with_nothing_in_reach_is_unserved():
    outcome = rule_of(line(5, radius=1)).outcome((0,))
    assert (outcome.value, outcome.served_by[0], outcome.follower_share[0]) == (0, -1, 0)
