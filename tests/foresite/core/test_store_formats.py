import pytest

import foresite
from foresite import StoreFormat

FORMATS = [StoreFormat("small"), StoreFormat("large", cost=3, attractiveness=4)]


def market(distances=None):
    sites = [
        {"id": "a", "x": 0, "y": 0, "cost": 2},
        {"id": "b", "x": 1, "y": 0, "firm": "leader", "status": "open"},
        {"id": "c", "x": 2, "y": 0, "firm": "leader"},
    ]
    return foresite.Market([{"id": "j", "x": 0, "y": 0}], sites, distances)


def scenario(market, **others):
    return foresite.Scenario(market, "huff", {"leader_budget": 9, "follower_budget": 1}, **others)


def test_each_candidate_gets_a_row_a_format_and_a_plan_may_open_one():
    formatted = foresite.with_formats(scenario(market(), banned=["c"]), FORMATS)
    assert formatted.market.sites[["id", "firm", "cost", "attractiveness"]].to_numpy().tolist() == [
        ["a", "leader", 2, 1],
        ["a large", "leader", 6, 4],
        ["a rival", "follower", 2, 1],
        ["b", "leader", 1, 1],
        ["c", "leader", 1, 1],
        ["c large", "leader", 3, 4],
    ]
    assert formatted.banned == ("c", "c large")
    feasible = formatted.game().feasible
    assert [plan in feasible for plan in [(0,), (1,), (0, 1)]] == [True, True, False]


def test_the_rows_share_the_distances_of_their_address():
    pairs = [{"customer": "j", "site": site, "distance": far} for site, far in (("a", 7), ("b", 8))]
    formatted = foresite.with_formats(scenario(market(pairs)), FORMATS)
    assert formatted.market.instance.distance.tolist() == [[7, 7, 7, 8, float("inf"), float("inf")]]


def test_formats_are_listed_once_and_by_name():
    with pytest.raises(foresite.InputError, match="different names"):
        foresite.with_formats(scenario(market()), [FORMATS[0]] * 2)
    with pytest.raises(foresite.InputError, match="already have formats"):
        foresite.with_formats(foresite.with_formats(scenario(market()), FORMATS), FORMATS)
