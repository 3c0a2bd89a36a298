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


def test_degrees_across_a_whole_country_but_not_a_made_up_plane():
    france = [{"x": -1.53, "y": 47.22}, {"x": 7.69, "y": 48.55}, {"x": 5.37, "y": 43.31}]
    assert "look like longitude" in said(customers=france, sites=france)
    plane = [{"x": 0.53, "y": 47.22}, {"x": 77.69, "y": 1.55}]
    assert said(customers=plane, sites=plane) == ""


CITY = [{"lon": 8 + at / 50, "lat": 47 + at % 3 / 50} for at in range(6)]


@pytest.mark.parametrize("place", [(0, 0), (-8.05, 47), (47, 8.05)])
def test_a_stray_point(place):
    sites = [*SITES, {"id": "lost", "lon": place[0], "lat": place[1]}, {"id": "t", "lon": 8.1, "lat": 47}]
    assert "1 site far from all the rest ('lost')" in said(customers=CITY, sites=sites)


@pytest.mark.parametrize(("shift", "scale"), [(600_000, 1), (0, 0.001)])
def test_tables_on_different_planes(shift, scale):
    towns = [{"x": 1000 * at, "y": 2000 * (at % 3)} for at in range(6)]
    sites = [{"x": each["x"] * scale + shift, "y": each["y"] * scale} for each in towns]
    assert "another coordinate system or unit" in said(customers=towns, sites=sites)


def test_a_size_that_the_model_does_not_use():
    sites = [{**SITES[0], "id": str(size), "Sales area (m²)": size} for size in (300, 900)]
    scenario = Scenario(Market(TOWNS, sites), "huff", {"leader_budget": 1, "follower_budget": 1})
    assert "sites.attractiveness" in str(cautions(scenario)[0])
    assert said(sites=sites) == ""
