import pytest
import shapely

import foresite
from foresite import InputError
from foresite.roads.brands import brands_of
from foresite.roads.homes import read_homes
from tests.support.roads import place, points, write_osm

SHOP = {"shop": "supermarket"}


def square(x, y, side=0.04):
    return [(x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y)]


@pytest.fixture
def town(tmp_path):
    ways = [
        (square(0, 0), {**SHOP, "building": "retail"}),
        (square(1, 0)[:3], {}),
        (square(1, 0)[2:], {}),
        (square(2, 0, 0.01), {"building": "house"}),
        (square(3, 0, 0.01), {"building": "apartments", "building:levels": "6"}),
        (square(4, 0, 0.003), {"building": "yes"}),
        (square(5, 0, 0.02), {"building": "yes", "amenity": "school"}),
    ]
    nodes = {
        (0.02, 0.02): {**SHOP, "name": "Lidl Centre", "brand": "Lidl"},
        (0.021, 0.02): {**SHOP, "name": "Corner Shop"},
        (6, 0): {"shop": "supermarket;bakery", "name": "LIDL"},
        (7, 0): {"amenity": "cafe", "name": "=Beans"},
    }
    return write_osm(tmp_path / "town.osm", ways, nodes, [([2, 3], {**SHOP, "type": "multipolygon"})])


def test_points_outlines_and_multipolygons_count_once_each(town):
    stores = foresite.read_stores(town).set_index("name", drop=False)
    assert stores["id"].str[0].tolist() == ["n", "n", "w", "r"]
    assert stores["brand"].fillna("").tolist() == ["", "Lidl", "Lidl", ""]
    assert stores["footprint"].fillna(0).tolist() == pytest.approx([0, 0, 1600, 1600], abs=2)
    assert stores.loc["Lidl Centre", ["lon", "lat"]].to_dict() == pytest.approx(place(0.02, 0.02), abs=1e-6)


def test_a_kind_is_a_word_or_a_tag(town):
    assert [len(foresite.read_stores(town, kind)) for kind in ("Cafés", "bakery", "shop=*")] == [1, 1, 4]
    assert foresite.read_stores(town, box=tuple(points((5, -1), (8, 1)).ravel()))["name"].tolist() == ["LIDL"]
    with pytest.raises(InputError, match=r"no store of the kind 'pharmacy'.*commonest kinds are supermarket"):
        foresite.read_stores(town, "pharmacy")
    with pytest.raises(InputError, match="in this area"):
        foresite.read_stores(town, box=(0, 0, 1, 1))


def test_names_are_matched_to_brands():
    stores = {
        ("Spar", "x"): "Spar",
        ("SPAR", "y"): "Spar",
        ("Spar", "z"): "Spar",
        ("", "spar Vaduz"): "Spar",
        ("", "Sparkle"): None,
        ("", "Scott's Supermarket"): "Scotts",
        ("", "Scotts"): "Scotts",
        ("", "Scótts Sliema"): "Scotts",
        ("", "Supermarket"): None,
        ("", "supermarket"): None,
        ("", ""): None,
    }
    assert brands_of(*zip(*stores, strict=True)) == list(stores.values())


def test_people_are_spread_over_homes_by_floor_area(town):
    assert read_homes(town, 80)["demand"].tolist() == pytest.approx([20, 60], rel=0.01)
    area = shapely.box(*points((2.5, -1), (9, 1)).ravel())
    assert read_homes(town, 80, area=area)["demand"].tolist() == [80]
    with pytest.raises(InputError, match="no residential buildings in this area"):
        read_homes(town, 80, area=shapely.box(0, 0, 1, 1))
    with pytest.raises(InputError, match="population cannot be '0'"):
        read_homes(town, 0)
