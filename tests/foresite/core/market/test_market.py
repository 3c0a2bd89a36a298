import pickle

import numpy as np
import pandas as pd
import pytest

from foresite import InputError, Market

POINT = [{"x": 0, "y": 0}]


def test_defaults_and_numbered_rows():
    market = Market(POINT, [{"id": 7.0, "x": 3, "y": 4, "cost": 2, "firm": " Leader "}])
    assert market.customers.to_dict("records") == [{"id": "1", "x": 0, "y": 0, "demand": 1}]
    assert market.site_ids == ("7",)
    instance = market.instance
    assert (instance.distance[0, 0], instance.follower_cost[0], instance.follower_may[0]) == (5, 2, False)


def test_degrees_give_great_circle_kilometres():
    market = Market([{"lon": 179.5, "lat": 0}], [{"lon": -179.5, "lat": 0}])
    assert market.instance.distance[0, 0] == pytest.approx(6371.0088 * np.pi / 180)
    assert market.units.distance == "km"


def test_a_wide_table_needs_no_coordinates():
    market = Market([{"id": "a"}], [{"id": "s"}, {"id": "t"}], [{"customer": "a", "s": 2, "t": None}])
    assert market.axes is None
    assert market.instance.distance.tolist() == [[2, np.inf]]


def test_a_market_never_changes():
    frame = pd.DataFrame(POINT)
    market = Market(frame, frame)
    frame.loc[0, "x"] = 9
    shown = market.customers
    shown.loc[0, "demand"] = 9
    assert market == Market(POINT, POINT) == pickle.loads(pickle.dumps(market))
    assert market.customers["demand"][0] == 1


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ([{"lon": 0, "lat": 0}], "different kinds of coordinates"),
        ([{"id": "s"}], "There are no coordinates"),
        ([{**POINT[0], "Cost": 4}], "not taken as the cost"),
        ([{**POINT[0], "cost": float("inf")}], "too large"),
        ([{**POINT[0], "firm": "follower", "status": "required"}], "can be required"),
    ],
)
def test_faulty_sites_are_refused(sites, message):
    with pytest.raises(InputError, match=message):
        Market(POINT, sites)
