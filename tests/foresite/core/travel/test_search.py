from itertools import pairwise

import numpy as np
import pytest

import foresite
from foresite.core.travel import graph
from tests.support.roads import ROAD, points, street_grid, write_osm


def travel_on(tmp_path, ways, **settings):
    return foresite.read_roads(write_osm(tmp_path / "a.osm", ways), **settings)


def minutes(travel, origins, targets):
    return pytest.approx(travel.minutes(points(*origins), points(*targets)).ravel().tolist(), abs=0.01)


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_search_agrees_with_a_brute_force(tmp_path, monkeypatch, seed, compiled):
    """Floyd and Warshall's, on a grid of random one-way streets, with every point as a node."""
    monkeypatch.setattr(graph, "_WORTH_COMPILING", 0 if compiled else np.inf)
    random, side = np.random.default_rng(seed), 5
    blocks = [((x, y), (x + 1, y)) for x in range(side - 1) for y in range(side)]
    ways, arcs, spots = [], {}, []
    for start, end in blocks + [(a[::-1], b[::-1]) for a, b in blocks]:
        kmh = int(random.choice([20, 40, 60]))
        one_way = start[0] == end[0] and start[0] > 0 and random.random() < 0.7
        start, end = (end, start) if random.random() < 0.5 else (start, end)
        ways.append(
            ([start, end], {**ROAD, "maxspeed": str(kmh * 1.25), "oneway": "yes" if one_way else "no"})
        )
        stops = [tuple(np.add(start, share * np.subtract(end, start))) for share in (0, 0.25, 0.625, 1)]
        spots += stops[1:3]
        for a, b in pairwise(stops):
            arcs[a, b] = np.abs(np.subtract(a, b)).sum() * 60 / kmh
            arcs[b, a] = np.inf if one_way else arcs[a, b]
    nodes = spots + [(x, y) for x in range(side) for y in range(side)]
    best = np.array([[0 if a == b else arcs.get((a, b), np.inf) for b in nodes] for a in nodes])
    for via in range(len(nodes)):
        best = np.minimum(best, best[:, [via]] + best[[via]])

    travel, few = travel_on(tmp_path, ways), random.choice(len(nodes), 12, replace=False)
    everywhere = points(*nodes)
    assert travel.minutes(everywhere, everywhere[few]) == pytest.approx(best[:, few], abs=0.01)
    assert travel.minutes(everywhere[few], everywhere) == pytest.approx(best[few], abs=0.01)
    assert np.array_equal(
        travel.minutes(everywhere[few], everywhere), travel.minutes(everywhere, everywhere)[few]
    )
    least, nearest = travel.nearest(travel.spots(everywhere), everywhere[few])
    assert least == pytest.approx(best[:, few].min(axis=1), abs=0.01)
    assert best[np.arange(len(nodes)), few[nearest]] == pytest.approx(least, abs=0.01)


def test_a_point_joins_the_nearest_edge_and_the_way_there_counts(tmp_path):
    crowded = [(4 + n / 100, 0.3) for n in range(200)]
    travel = travel_on(tmp_path, [([(0, 0), (10, 0)], ROAD), ([(0, 0), (0, 0.3), *crowded], ROAD)])
    assert minutes(travel, [(5, 0.14), (5, 0.2), (5, -2.5)], [(10, 0)]) == [5 + 0.56, 15.3 + 0.4, np.inf]
    assert minutes(travel, [(5, 0.14)], [(5, 0.14)]) == [0]


def test_a_car_park_or_a_tunnel_is_not_joined_but_an_island_is(tmp_path):
    ways = [
        *street_grid(range(3), range(3), 5),
        ([(2, 0.25), (2.2, 0.25)], {"highway": "service"}),
        ([(0, 0), (0.1, 0.25), (1.5, 0.25), (5, 5)], {**ROAD, "tunnel": "yes"}),
        ([(11.5, 0), (11.5, 8)], ROAD),
    ]
    travel = travel_on(tmp_path, ways)
    assert minutes(travel, [(2, 0.25), (1, 0.25), (11.5, 1)], [(0, 0)]) == [3, 2, np.inf]
    assert minutes(travel, [(11.5, 1)], [(11.5, 4)]) == [3]


def test_nobody_drives_across_the_sea_to_a_road(tmp_path):
    shores = (
        [(x, -1), (x + width, -1), (x + width, 1), (x, 1), (x, -1)] for x, width in ((-0.2, 4.4), (5, 1))
    )
    travel = travel_on(
        tmp_path, [([(0, 0), (4, 0)], ROAD), *((each, {"natural": "coastline"}) for each in shores)]
    )
    assert minutes(travel, [(5.5, 0), (4.75, 0), (2, 0.75)], [(0, 0)]) == [np.inf, 7, 5]


def test_one_way_roads_alone_lead_one_way(tmp_path):
    travel = travel_on(tmp_path, [([(0, 0), (4, 0)], {**ROAD, "oneway": "yes"})])
    assert minutes(travel, [(1, 0), (3, 0)], [(2, 0)]) == [1, np.inf]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [4, 34]),
        ({"speed_factor": 0.5}, [8, 43]),
        ({"speeds": {"primary": 120}}, [2, 29.5]),
        ({"extra_minutes": 3}, [7, 37]),
        ({"ferries": False}, [4, np.inf]),
    ],
)
def test_settings(tmp_path, settings, expected):
    ferry = ([(4, 0), (9, 0)], {"route": "ferry", "duration": "25"})
    travel = travel_on(tmp_path, [([(0, 0), (4, 0)], ROAD), ferry, ([(9, 0), (14, 0)], ROAD)], **settings)
    assert minutes(travel, [(0, 0)], [(4, 0), (14, 0)]) == expected


@pytest.mark.parametrize(
    "settings",
    [
        {"speed_factor": 0},
        {"extra_minutes": -1},
        {"snap_km": "far"},
        {"ferries": "no"},
        {"speeds": {"primery": 9}},
    ],
)
def test_bad_settings_are_refused(tmp_path, settings):
    with pytest.raises(foresite.InputError, match=r"cannot be|Did you mean 'primary'"):
        travel_on(tmp_path, [([(0, 0), (4, 0)], ROAD)], **settings)
