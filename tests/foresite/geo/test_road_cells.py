import numpy as np
import pytest
import shapely

import foresite
from foresite.figures.map.cartography import Cartographer
from foresite.figures.text.facts import assumptions
from foresite.geo.regions import capture_regions
from tests.support.roads import bay, market_at, points

CORNERS = [(0, 0), (0, 6), (6, 0), (6, 6)]


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """The first site is just across the bay from the north-west, and 14 minutes away by road."""
    folder = tmp_path_factory.mktemp("bay")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FORESITE_HOME", str(folder))
        return foresite.by_road(market_at([*CORNERS, (1, 1), (5, 2)], [(4, 6), (0, 1)]), bay(folder))


def holds(area, *spots):
    return shapely.contains_xy(area, points(*spots)).tolist()


@pytest.mark.parametrize(("radius", "far_corner"), [(None, True), (6, False)])
def test_regions_follow_the_roads_and_agree_with_the_customers(market, radius, far_corner):
    scenario = foresite.Scenario(
        market, parameters={"leader_budget": 2, "follower_budget": 0, "radius": radius}
    )
    result = foresite.evaluate(scenario, ["s0", "s1"])
    regions = capture_regions(scenario, result)
    assert holds(regions["s0"], (2, 5.9), (3, 5), (5, 5)) == [False, False, True]
    assert holds(regions["s1"], (2, 5.9), (3, 5), (1, 3)) == [far_corner, False, True]
    for row, site in enumerate(market.site_ids):
        inside = shapely.contains_xy(regions[site], market.customer_points)
        assert inside.tolist() == [each == row for each in result.allocation.served_by]


def test_bands(market):
    bands = foresite.travel_bands(market, "s0", [9.5, 3])
    assert bands[["from_minutes", "to_minutes", "demand"]].to_numpy().tolist() == [[0, 3, 1], [3, 9.5, 2]]
    spots = (4.5, 4), (4.5, 3), (2, 1), (2, 2), (2, 6), (3, 5)
    assert holds(bands.geometry[0], *spots) == [1, 0, 0, 0, 0, 0]
    assert holds(bands.geometry[1], *spots) == [0, 1, 1, 0, 0, 0]
    for bad in ([], [0], ["soon"], [np.nan], range(1, 9)):
        with pytest.raises(foresite.InputError, match="bands cannot be"):
            foresite.travel_bands(market, "s0", bad)
    with pytest.raises(foresite.InputError, match="need a file of roads"):
        foresite.travel_bands(market.replace(distances=None), "s0")


def test_the_map_shows_the_coast_and_roads_with_their_credit(market):
    scenario = foresite.Scenario.suggested(market)
    picture = Cartographer(scenario).picture()
    layers = {layer.key: layer for layer in picture.layers}
    assert holds(layers["land"].geometries[0], (1, 3), (3, 3)) == [True, False]
    assert layers["basemap-main"].geometries[0].distance(shapely.Point(points((3, 0))[0])) < 1e-5
    assert "© OpenStreetMap contributors" in picture.note
    assert dict(assumptions(scenario))["Distances"].startswith("Minutes by car, from bay.osm")
