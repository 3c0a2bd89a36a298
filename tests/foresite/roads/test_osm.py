import gzip
import math

import numpy as np
import osmium
import pytest
import shapely

import foresite
from foresite import InputError
from foresite.core.travel.work import Cancelled
from foresite.roads import extract, osm, profiles, reading
from tests.support.roads import ROAD, bay, market_at, points, write_osm

DETOUR = ([(0, 0), (0, 2), (2, 2), (2, 0)], {"highway": "residential", "maxspeed": "75"})
"""6 km: 6 minutes by car, 24 by bicycle, 72 on foot."""


def minutes(path, origins, targets, mode="drive", **settings):
    return foresite.read_roads(path, mode, **settings).minutes(points(*origins), points(*targets))


def there_and_back(path, mode="drive", **settings):
    table = minutes(path, [(0, 0), (2, 0)], [(0, 0), (2, 0)], mode, **settings)
    return pytest.approx([table[0, 1], table[1, 0]], abs=0.01)


@pytest.mark.parametrize(
    ("tags", "mode", "expected"),
    [
        (ROAD, "drive", [2, 2]),
        ({"highway": "tertiary"}, "drive", [3, 3]),
        ({"highway": "primary", "maxspeed": "25 mph"}, "drive", [3.728, 3.728]),
        ({**ROAD, "maxspeed:backward": "50"}, "drive", [2, 3]),
        ({**ROAD, "surface": "cobblestone"}, "drive", [4, 4]),
        ({**ROAD, "oneway": "yes"}, "drive", [2, 6]),
        ({**ROAD, "oneway": "-1"}, "drive", [6, 2]),
        ({**ROAD, "junction": "roundabout"}, "drive", [2, 6]),
        ({"highway": "motorway"}, "drive", [1.333, 6]),
        ({**ROAD, "access": "private"}, "drive", [6, 6]),
        ({**ROAD, "access": "no", "motor_vehicle": "yes"}, "drive", [2, 2]),
        ({"highway": "footway"}, "drive", [6, 6]),
        ({"highway": "construction", "motor_vehicle": "yes", "maxspeed": "75"}, "drive", [6, 6]),
        ({"route": "ferry", "duration": "00:05"}, "drive", [5, 5]),
        ({"route": "ferry", "duration": "00:05", "foot": "yes"}, "drive", [6, 6]),
        ({**ROAD, "oneway": "yes", "motor_vehicle": "no"}, "walk", [24, 24]),
        ({"highway": "motorway", "access": "yes"}, "walk", [72, 72]),
        ({**ROAD, "foot": "no"}, "walk", [72, 72]),
        ({"highway": "cycleway"}, "cycle", [8, 8]),
        ({**ROAD, "oneway": "yes"}, "cycle", [8, 24]),
        ({**ROAD, "oneway": "yes", "oneway:bicycle": "no"}, "cycle", [8, 8]),
        ({"highway": "footway", "bicycle": "yes"}, "cycle", [8, 8]),
        ({**ROAD, "bicycle": "dismount"}, "cycle", [24, 24]),
    ],
)
def test_a_short_cut_is_taken_as_its_tags_allow(tmp_path, tags, mode, expected):
    path = write_osm(tmp_path / "a.osm", [([(0, 0), (1, 0), (2, 0)], tags), DETOUR])
    assert there_and_back(path, mode) == expected


@pytest.mark.parametrize(
    ("tags", "mode", "expected"),
    [
        ({"barrier": "bollard"}, "drive", 6),
        ({"barrier": "bollard"}, "cycle", 8),
        ({"barrier": "gate"}, "drive", 3),
        ({"barrier": "gate", "access": "private"}, "walk", 72),
        ({"barrier": "gate", "access": "private", "foot": "yes"}, "walk", 24),
        ({"highway": "traffic_signals"}, "drive", 2.033),
    ],
)
def test_a_node_delays_or_bars_a_mode(tmp_path, tags, mode, expected):
    path = write_osm(tmp_path / "a.osm", [([(0, 0), (1, 0), (2, 0)], ROAD), DETOUR], {(1, 0): tags})
    assert there_and_back(path, mode) == [expected, expected]


def test_durations_as_they_are_tagged():
    assert [profiles.duration_seconds(each) for each in ("25", "0:25", "PT25M", "00:25:00")] == [1500] * 4
    assert all(math.isnan(profiles.duration_seconds(each)) for each in ("", "soon", "0", "PT"))


def test_a_bridge_is_no_junction(tmp_path):
    ways = [([(0, 0), (2, 0)], ROAD), ([(1, -1), (1, 1), (2, 1), (2, 0)], ROAD)]
    assert minutes(write_osm(tmp_path / "a.osm", ways), [(0, 0)], [(1, -1)]) == pytest.approx(6, abs=0.01)


def test_every_form_of_a_file_gives_the_same_times(tmp_path):
    ways = [([(0, 0), (2, 0)], {**ROAD, "oneway": "yes"}), DETOUR]
    plain = write_osm(tmp_path / "a.osm", ways)
    with osmium.SimpleWriter(tmp_path / "a.osm.pbf") as writer:
        osmium.apply(plain, writer)
    (tmp_path / "a.osm.gz").write_bytes(gzip.compress(plain.read_bytes()))
    (tmp_path / "unnamed").write_bytes((tmp_path / "a.osm.pbf").read_bytes())
    lines = plain.read_text().splitlines()
    (tmp_path / "ways-first.osm").write_text("\n".join([*lines[:2], *lines[-2:1:-1], lines[-1]]))
    write_osm(tmp_path / "drawn.osm", ways, sign=-1)
    for path in tmp_path.iterdir():
        assert there_and_back(path) == [2, 6], path


def test_a_way_is_broken_where_the_file_lacks_a_node(tmp_path):
    path = write_osm(tmp_path / "a.osm", [([(0, 0), (0.5, 0), (1, 0), (1.5, 0), (2, 0)], ROAD), DETOUR])
    path.write_text("\n".join(line for line in path.read_text().splitlines() if '<node id="3"' not in line))
    assert there_and_back(path) == [6, 6]


def test_roads_cross_the_180th_meridian(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "READ_WHOLE_BYTES", 0)
    path = write_osm(tmp_path / "a.osm", [([(-3, 0), (3, 0)], ROAD)], east=180)
    market = foresite.by_road(market_at([(-2, 0)], [(1, 0)], east=180), path)
    assert market.instance.distance == pytest.approx(3, abs=0.01)


def test_a_large_extract_is_cut_to_the_market_and_read_through_the_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "READ_WHOLE_BYTES", 0)
    monkeypatch.setattr(extract, "_LOCATIONS_ON_DISK", 0)
    path = write_osm(tmp_path / "a.osm", [DETOUR, ([(200, 0), (300, 0)], ROAD)])
    market = foresite.by_road(market_at([(0, 0)], [(2, 0)]), path)
    assert market.travel.network.lengths.sum() == pytest.approx(6, abs=0.01)
    with pytest.raises(InputError, match="no road near any of the customers"):
        foresite.by_road(market_at([(0, 900)], [(2, 900)]), path)


def test_the_cache_knows_a_file_by_its_content_and_mode(tmp_path, monkeypatch):
    path = write_osm(tmp_path / "a.osm", [DETOUR])
    first = foresite.read_roads(path)
    reads, lines_of = [], osm.lines_of
    monkeypatch.setattr(osm, "lines_of", lambda *given: reads.append(given[1]) or lines_of(*given))
    assert foresite.read_roads(path.rename(tmp_path / "b.osm")).network_key == first.network_key
    foresite.read_roads(tmp_path / "b.osm", "walk")
    assert there_and_back(write_osm(tmp_path / "b.osm", [([(0, 0), (2, 0)], ROAD)])) == [2, 2]
    for kept in (foresite.core.travel.cache.cache_folder() / "kept").glob("*.network"):
        kept.write_bytes(kept.read_bytes()[:-9])
    assert there_and_back(tmp_path / "b.osm") == [2, 2]
    assert reads == ["walk", "drive", "drive"]


def test_the_coast_has_the_land_on_its_left(tmp_path):
    land = foresite.read_roads(bay(tmp_path)).network.land
    assert shapely.contains_xy(land, points((1, 3), (3, 3), (5, 3), (8, 3))).tolist() == [1, 0, 1, 0]
    shore = [(-1, 3), (1, 2.5), (3, 3)]
    mainland = write_osm(tmp_path / "a.osm", [DETOUR, (shore[::-1], {"natural": "coastline"})])
    land = foresite.read_roads(mainland).network.land
    assert shapely.contains_xy(land, points((1, 1), (1, 2.9))).tolist() == [1, 0]
    drowning = write_osm(tmp_path / "b.osm", [DETOUR, (shore, {"natural": "coastline"})])
    assert foresite.read_roads(drowning).network.land is None


def test_bad_files_are_named_with_their_cause(tmp_path, monkeypatch):
    whole = write_osm(tmp_path / "whole.osm", [DETOUR])
    with osmium.SimpleWriter(tmp_path / "cut.osm.pbf") as writer:
        osmium.apply(whole, writer)
    (tmp_path / "cut.osm.pbf").write_bytes((tmp_path / "cut.osm.pbf").read_bytes()[:-20])
    (tmp_path / "cut.osm").write_bytes(whole.read_bytes()[:-30])
    (tmp_path / "empty.osm.pbf").touch()
    (tmp_path / "table.csv").write_text("id,lon,lat\na,10,0\n")
    write_osm(tmp_path / "paths.osm", [([(0, 0), (2, 0)], {"highway": "path"})])
    write_osm(tmp_path / "boats.osm", [([(0, 0), (2, 0)], {"route": "ferry"})])
    write_osm(tmp_path / "abroad.osm", [DETOUR], east=11)
    causes = {
        "cut.osm.pbf": "cut off or damaged",
        "cut.osm": "cut off or damaged",
        "empty.osm.pbf": "cut off or damaged",
        "table.csv": "table without lines",
        "paths.osm": "no roads that can be used by car",
        "boats.osm": "no roads that can be used by car",
        "abroad.osm": r"no road within 2 km of any customer \('c0'\).*111.2 km away",
        "absent.osm": "no such file",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=f"{name}: .*{cause}"):
            foresite.by_road(market_at([(0, 0)], [(2, 0)]), tmp_path / name)
    with pytest.raises(InputError, match="longitude and latitude"):
        foresite.by_road(foresite.Market([{"x": 0, "y": 0}], [{"x": 1, "y": 1}]), whole)
    with pytest.raises(InputError, match="mode cannot be 'fly'"):
        foresite.read_roads(whole, "fly")
    monkeypatch.setattr(osm, "MOST_POINTS", 3)
    with pytest.raises(InputError, match="more than the limit of 3 points"):
        foresite.read_roads(whole)
    monkeypatch.setattr(extract, "EXTRACT_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        foresite.read_roads(whole)


def test_work_reports_its_progress_and_stops_at_any_point(tmp_path):
    market, path, heard = market_at([(0, 0), (1, 1)], [(2, 0), (2, 1)]), bay(tmp_path), []
    whole = foresite.by_road(market, path, "walk", progress=lambda *report: heard.append(report))
    assert heard[-2:] == [("Timing the trips", 0.5), ("Timing the trips", 1)]
    for reports in range(len(heard) - 3):
        asked = iter([False] * reports + [True])
        with pytest.raises(Cancelled):
            foresite.by_road(market, path, "cycle", cancelled=asked.__next__)
    assert np.array_equal(foresite.by_road(market, path, "walk").instance.distance, whole.instance.distance)
