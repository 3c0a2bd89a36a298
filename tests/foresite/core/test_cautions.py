import pytest

from foresite import Market, Scenario
from foresite.core.cautions import cautions

TOWNS = [{"id": "a", "lon": 8.0, "lat": 47.0, "demand": 3}, {"id": "b", "lon": 8.5, "lat": 47.0, "demand": 1}]
SITES = [{"id": "s", "lon": 8.05, "lat": 47.0}]


def said(radius=None, customers=TOWNS, sites=SITES, distances=None):
    parameters = {"leader_budget": 1, "follower_budget": 1, "radius": radius}
    return "\n".join(map(str, cautions(Scenario(Market(customers, sites, distances), parameters=parameters))))


def pairs(**far):
    return [{"customer": customer, "site": "s", "distance": distance} for customer, distance in far.items()]


def test_a_sound_market_needs_no_word():
    assert said() == said(50) == said(distances=pairs(a=4, b=30)) == said(customers=[]) == ""


def test_unreached_customers_are_named_with_their_share():
    assert said(10).startswith("No site reaches 1 customer, with 25")
    assert "('b')" in said(distances=pairs(a=4, b=None))
    assert said(10, [TOWNS[0], {**TOWNS[1], "radius": 40}]) == ""


@pytest.mark.parametrize(("radius", "distances"), [(5000, None), (0.05, None), (5, pairs(a=4000, b=30000))])
def test_a_radius_in_the_wrong_unit(radius, distances):
    assert "may be in the wrong unit" in said(radius, distances=distances)


def test_a_zero_between_distant_points():
    assert "far apart ('b to s')" in said(distances=pairs(a=4, b=0))


def test_a_site_that_the_table_leaves_out():
    assert "no distance to 1 site" in said(
        sites=[*SITES, {**SITES[0], "id": "t"}], distances=pairs(a=4, b=30)
    )


def test_degrees_under_the_names_x_and_y():
    points = [{"x": 8.5417, "y": 47.3769}, {"x": 8.5101, "y": 47.3902}]
    assert "look like longitude and latitude" in said(customers=points, sites=points)
