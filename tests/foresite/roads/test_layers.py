import geopandas as gpd
import pytest
import shapely

import foresite
from foresite import InputError
from tests.support.roads import points

SHORT, LONG = points((0, 0), (2, 0)), points((0, 0), (0, 2), (2, 2), (2, 0))


def layer(**columns):
    """A road of 2 km, and one of 6 km between the same ends."""
    return gpd.GeoDataFrame(columns, geometry=[shapely.LineString(each) for each in (SHORT, LONG)], crs=4326)


def there_and_back(roads, mode="drive", notes=None, **choices):
    travel = foresite.read_roads(
        roads, mode, choices=choices, on_note=([] if notes is None else notes).append
    )
    table = travel.minutes(SHORT, SHORT)
    return pytest.approx([table[0, 1], table[1, 0]], abs=0.01)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"speed": [30, 60]}, [4, 4]),
        ({"Speed (mph)": [30, 30]}, [2.485, 2.485]),
        ({"maxspeed": ["50", "DE:urban"]}, [3, 3]),
        ({"minutes": [9, 7], "speed": [60, 60]}, [7, 7]),
        ({"travel_time_s": [90, 600]}, [1.5, 1.5]),
        ({"minutes": ["1,5", "7"]}, [1.5, 1.5]),
        ({"FT_Minutes": [1, 5], "TF_Minutes": [2, 5]}, [1, 2]),
        ({"speed_ab": [60, 60], "speed_ba": [30, 60], "direction": [0, 0]}, [2, 4]),
        ({"speed": [60, 60], "oneway": ["yes", None]}, [2, 6]),
        ({"speed": [60, 60], "oneway": [True, False]}, [2, 6]),
        ({"speed": [60, 60], "oneway": ["T", "B"]}, [6, 2]),
        ({"speed": [0, 60]}, [6, 6]),
        ({"fclass": ["footway", "tertiary"], "maxspeed": [0, 0]}, [9, 9]),
        ({"link_type": ["centroid_connector", "primary"], "speed": [60, 60]}, [6, 6]),
    ],
)
def test_columns_are_found_by_their_names(columns, expected):
    assert there_and_back(layer(**columns)) == expected


def test_files_in_any_system_agree(tmp_path):
    roads = layer(speed=[30, 60])
    roads.to_crs(32632).to_file(tmp_path / "roads.gpkg")
    roads.to_file(tmp_path / "roads.geojson")
    roads.to_wkt().to_csv(tmp_path / "roads.csv", index=False)
    roads.to_crs(32632).to_wkt().to_csv(tmp_path / "metres.csv", index=False)
    for name in ("roads.gpkg", "roads.geojson", "roads.csv"):
        assert there_and_back(tmp_path / name) == [4, 4]
    with pytest.raises(InputError, match=r"metres\.csv: The layer is not in degrees"):
        there_and_back(tmp_path / "metres.csv")
    assert there_and_back(tmp_path / "metres.csv", crs="EPSG:32632") == [4, 4]


def test_a_walker_does_not_get_a_cars_speed_and_is_told():
    notes, roads = [], layer(speed=[50, 50], oneway=["yes", "yes"])
    assert there_and_back(roads, "walk", notes) == [24, 24]
    assert "'speed' was not used: it means 50 km/h on foot" in notes[0]
    assert there_and_back(roads.assign(walk_minutes=[30, 90]), "walk") == [30, 30]


def test_assumptions_are_noted():
    notes = []
    assert there_and_back(layer(pace=[60, 60]), notes=notes) == [4.8, 4.8]
    assert "usual speed by car was taken for 2 lines" in notes[0]
    assert there_and_back(layer(pace=[60, 60]), speed="pace") == [2, 2]
    crossing = [shapely.LineString(points((n, -1), (2 - n, 1))) for n in range(3)]
    there_and_back(gpd.GeoDataFrame({"speed": [50] * 3}, geometry=crossing, crs=4326), notes=notes)
    assert "split them at their crossings" in notes[-1]


@pytest.mark.parametrize(
    ("roads", "choices", "message"),
    [
        (layer(speed=[50, "fast"]), {}, r"row 2, column 'speed': This is not a number.*'fast'"),
        (layer(minutes=[-1, 2]), {}, "row 1, column 'minutes'"),
        (layer(speed=[50, 50], oneway=["north", "no"]), {}, "row 1, column 'oneway': This is no direction"),
        (layer(speed=[50, 50], kmh=[30, 30]), {}, "More than one column could hold the speed"),
        (layer(speed=[0, 0]), {}, "no roads that can be used by car"),
        (layer(speed=[50, 50]), {"speed": "sped"}, "no column 'sped'. Did you mean 'speed'"),
        (layer(speed=[50, 50]), {"sped": "speed"}, "no choice 'sped'"),
        (gpd.GeoDataFrame(geometry=[shapely.Point(10, 0)], crs=4326), {}, "no lines"),
    ],
)
def test_bad_layers_are_refused(roads, choices, message):
    with pytest.raises(InputError, match=message):
        there_and_back(roads, **choices)
