import numpy as np
import pytest

from foresite import InputError, Market
from foresite.core.market import editing


@pytest.fixture
def market():
    customers = [{"id": "c2", "x": 0, "y": 0, "demand": 5}, {"id": "b", "x": 4, "y": 0, "demand": 9}]
    sites = [
        {"id": "s", "x": 4, "y": 0, "cost": 800, "shape": "POLYGON ((3 0, 5 0, 4 1, 3 0))"},
        {"id": "ours", "x": 2, "y": 2, "cost": 0, "firm": "leader", "status": "open"},
    ]
    return Market(customers, sites)


def test_new_rows_get_fresh_ids_and_typical_values(market):
    grown = editing.add_rows(editing.delete_rows(market, "customers", ["b"]), "customers", [{"x": 1, "y": 1}])
    assert grown.customers[["id", "demand"]].to_numpy().tolist() == [["c2", 5], ["c3", 5]]
    assert editing.add_rows(market, "sites", [{}]).sites["cost"].tolist() == [800, 0, 800]


@pytest.mark.parametrize("geographic", [True, False])
def test_a_market_keeps_its_kind_of_map_from_empty_to_empty(geographic):
    empty = Market.empty(geographic=geographic)
    drawn = editing.add_rows(empty, "sites", [editing.position(empty, 190, 10)])
    assert drawn.site_points.tolist() == [[-170 if geographic else 190, 10]]
    assert editing.delete_rows(drawn, "sites", drawn.site_ids) == empty


def test_changes_touch_only_their_rows(market):
    changed = editing.change_rows(market, "customers", {"b": {"radius": 3, "demand": None}, "gone": {"x": 1}})
    assert changed.customers["demand"].tolist() == [5, 1]
    assert changed.instance.radius.tolist() == pytest.approx([np.nan, 3], nan_ok=True)
    assert market.customers["demand"].tolist() == [5, 9]


def test_a_moved_point_loses_its_polygon(market):
    assert editing.change_rows(market, "sites", {"s": {"x": 9.5}}).sites["shape"].isna().all()


def test_a_change_that_breaks_a_rule_is_refused(market):
    with pytest.raises(InputError, match="must belong to a firm"):
        editing.change_rows(market, "sites", {"s": {"status": "open"}})


def test_the_distance_table_follows_the_rows(market):
    pairs = [{"customer": customer, "site": "s", "distance": far} for customer, far in (("c2", 1), ("b", 2))]
    edited = editing.delete_rows(market.replace(distances=pairs), "customers", ["c2"])
    assert editing.add_rows(edited, "sites", [{}]).instance.distance.tolist() == [[2, np.inf, np.inf]]


def test_an_area_is_filled_with_square_cells():
    grid = editing.fill_area(Market.empty(geographic=False), (0, 0, 6, 4), sites=6)
    assert grid.site_points.tolist() == [[1, 3], [3, 3], [5, 3], [1, 1], [3, 1], [5, 1]]


def test_areas_cross_the_180th_meridian():
    grid = editing.fill_area(Market.empty(geographic=True), (178, 59.5, 182, 60.5), sites=2)
    assert grid.site_points.tolist() == [[179, 60], [-179, 60]]
    assert editing.ids_within(grid, "sites", (178, 0, 182, 70)) == ["s1", "s2"]
    assert editing.ids_within(grid, "sites", (180, 0, 182, 70)) == ["s2"]


def test_customers_become_candidates_once(market):
    once = editing.customers_as_candidates(market)
    assert once.site_ids == ("s", "ours", "c2")
    assert editing.customers_as_candidates(once) == once
