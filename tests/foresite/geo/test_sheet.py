import numpy as np
import pytest
from pyproj import Transformer

from foresite import Market
from foresite.geo.polygons import read_areas
from foresite.geo.sheet import Sheet, latitude_at, mercator


def test_the_sheet_is_the_web_mercator_of_street_tiles():
    x, y = Transformer.from_crs(4326, 3857, always_xy=True).transform(14.4, 50.1)
    [(_, height)] = mercator(np.array([[14.4, 50.1]]))
    assert height == pytest.approx(14.4 * y / x)
    assert latitude_at(height) == pytest.approx(50.1)


@pytest.mark.parametrize(
    ("longitudes", "width"),
    [
        ([178, -179], 3),
        ([178, 181], 3),
        ([359, 2], 3),
        ([-170, -160], 10),
        ([100, -170, -60], 200),
        ([180], 0),
    ],
)
def test_a_market_stays_in_one_piece(longitudes, width):
    market = Market([{"lon": lon, "lat": 0} for lon in longitudes], [{"lon": longitudes[0], "lat": 0}])
    assert np.ptp(Sheet.of(market).place(market.customer_points)[:, 0]) == pytest.approx(width)


def test_shapes_that_are_no_areas_are_left_out_and_twisted_ones_mended():
    twisted = "POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))"
    in_metres = "POLYGON ((0 0, 9e8 0, 0 9e8, 0 0))"
    texts = [None, 7, "round", "POINT (1 1)", "POLYGON ((0 0", "POLYGON EMPTY", in_metres, twisted]
    [area] = read_areas(texts, geographic=True)
    assert area.is_valid
    assert area.area == pytest.approx(2)
