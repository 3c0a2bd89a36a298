from collections import defaultdict

import numpy as np
import pytest
import shapely
from pyproj import Geod

import foresite
from foresite import Scenario
from foresite.geo.regions import capture_regions, share_regions
from tests.support.markets import random_budgets, random_document
from tests.support.pictures import MODELS, answered, contest, crowd, pacific

GLOBE = ("lon", "lat")
GRID = [(x, y) for x in range(7) for y in range(7)]


def assert_agrees(scenario, result, slack=1e-4):
    """Each customer lies in its own site's region and inside no other, unless it shares its point."""
    market, regions = scenario.market, capture_regions(scenario, result)
    assert all(area.is_valid for area in regions.values())
    sites_at = defaultdict(set)
    for point, row in zip(market.customer_points.tolist(), result.allocation.served_by, strict=True):
        sites_at[tuple(point)].add(market.site_ids[row] if row >= 0 else None)
    cores = {site: area.buffer(-slack) for site, area in regions.items()}
    for point, sites in sites_at.items():
        point = shapely.Point(point)
        assert {site for site, core in cores.items() if core.contains(point)} <= sites
        assert None in sites or any(regions[site].distance(point) <= slack for site in sites & set(regions))
    return regions


@pytest.mark.parametrize("seed", range(60))
def test_regions_never_contradict_the_numbers(seed):
    document = random_document(seed, customers=14)
    model = {"name": "worst-case", **random_budgets(seed, document), "ties": ("leader", "follower")[seed % 2]}
    scenario = Scenario.from_dict({**document, "model": model})
    plan = [
        site["id"]
        for site in document["sites"]
        if site["status"] == "required" or (site["status"], site["firm"]) == ("candidate", "leader")
    ]
    assert_agrees(scenario, foresite.evaluate(scenario, plan, allow_over_budget=True))


@pytest.mark.parametrize("model", MODELS)
def test_every_model_has_regions_that_agree(model):
    assert "007" in assert_agrees(*answered(model))


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        ([(3, 3)], [], {"o0"}),
        ([(1, 3)], [(5, 3)], {"o0", "t0"}),
        ([(6, 3), (0, 3), (2, 3)], [(4, 3)], {"o0", "o1", "o2", "t0"}),
        ([(3, 3)], [(3, 3)], {"t0"}),
    ],
    ids=["one site", "two sites", "in a line", "at one point"],
)
def test_awkward_layouts_cover_the_market_once(ours, theirs, expected):
    regions = assert_agrees(*contest(GRID, ours, theirs))
    whole = shapely.union_all(list(regions.values()))
    assert set(regions) == expected
    assert whole.covers(shapely.box(0, 0, 6, 6))
    assert sum(area.area for area in regions.values()) == pytest.approx(whole.area)


def test_sites_too_close_for_a_diagram_still_hold_their_own_customers():
    assert set(assert_agrees(*contest(GRID, [(3, 3), (3, 3 + 1e-12)], [(0, 0)]))) == {"o0", "o1", "t0"}


def test_a_radius_of_nothing_keeps_the_customer_at_the_site():
    assert assert_agrees(*contest(GRID, [(3, 3)], radius=0))["o0"].area < 0.01


def test_a_market_at_one_point_has_a_region():
    assert set(assert_agrees(*contest([(2, 2)], [(2, 2)]))) == {"o0"}


def test_a_region_is_cut_to_its_radius_and_holds_a_customer_exactly_there():
    regions = assert_agrees(*contest(GRID, [(3, 3)], radius=8**0.5))
    assert regions["o0"].area == pytest.approx(8 * np.pi, rel=0.002)


def test_a_region_is_cut_to_the_outline():
    edge = shapely.box(-1, -1, 7, 20)
    regions = assert_agrees(*contest(GRID, [(1, 3)], [(5, 3)], outline=edge.wkt))
    assert regions["o0"].area == pytest.approx(4 * 21)


def test_a_radius_on_the_globe_is_in_true_kilometres():
    corners = [(20, 67), (28, 67), (28, 70), (20, 70)]
    edge = shapely.box(15, 65, 33, 72).wkt
    regions = assert_agrees(*contest(corners, [(24, 68.5)], axes=GLOBE, radius=100, outline=edge))
    square_metres, _ = Geod(a=6371008.8, b=6371008.8).geometry_area_perimeter(regions["o0"])
    assert abs(square_metres) / 1e6 == pytest.approx(np.pi * 100**2, rel=0.002)


def test_a_region_across_the_180th_meridian_is_cut_there():
    scenario, result = pacific()
    assert_agrees(scenario, result)
    with_sea = scenario.market.replace(outline=shapely.box(177, -19, 182, -16).wkt)
    region = assert_agrees(scenario.with_market(with_sea), result)["t0"]
    assert (region.bounds[0], region.bounds[2]) == (-180, 180)
    assert region.area < 10


@pytest.mark.parametrize("radius", [None, 1500, 9000])
@pytest.mark.parametrize(
    ("low", "high"),
    [((-125, 25), (-67, 49)), ((-180, 70), (180, 89)), ((-180, -60), (180, 70))],
    ids=["continent", "pole", "world"],
)
def test_large_markets_agree_although_a_projection_bends_them(low, high, radius):
    points = np.random.default_rng(1).uniform(low, high, (400, 2))
    assert len(assert_agrees(*contest(points, points[:4], points[4:7], axes=GLOBE, radius=radius), 0.01)) == 7


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_the_unit_of_the_coordinates_does_not_matter(scale):
    def shares(scale):
        regions = capture_regions(
            *contest(np.array(GRID) * scale, [(scale, scale)], [(4 * scale, 5 * scale)])
        )
        return regions["o0"].area / regions["t0"].area

    assert shares(scale) == pytest.approx(shares(1), rel=1e-4)


def test_a_distance_table_overrules_straight_lines():
    scenario, _ = contest([(0, 0), (10, 0)], [(1, 0)], [(9, 0)])
    pairs = [{"customer": "1", "site": "t0", "distance": 1}, {"customer": "2", "site": "o0", "distance": 1}]
    scenario = scenario.with_market(scenario.market.replace(distances=pairs))
    assert assert_agrees(scenario, foresite.evaluate(scenario, []))["o0"].contains(shapely.Point(9, 0))


def test_customers_polygons_become_their_cells():
    scenario, _ = contest([(0.5, 0.5), (2, 0.5)], [(0, 0)], [(3, 0)])
    shapes = [shapely.box(0, 0, 1, 1).wkt, shapely.box(1, 0, 4, 1).wkt]
    customers = scenario.market.customers.assign(shape=shapes, radius=9)
    scenario = scenario.with_market(scenario.market.replace(customers=customers))
    regions = assert_agrees(scenario, foresite.evaluate(scenario, []))
    assert (regions["o0"].area, regions["t0"].area) == pytest.approx((1, 3))


def test_a_lost_site_has_no_region():
    scenario, result = answered("fortification")
    assert set(capture_regions(scenario, result)) == set(scenario.market.site_ids) - set(
        result.follower_sites
    )


def test_shading_follows_our_share():
    scenario, result = answered("huff")
    bands = share_regions(scenario, result, 5)
    for point, share in zip(scenario.market.customer_points, result.allocation.leader_share, strict=True):
        assert bands[int(share * 5)].contains(shapely.Point(point))


def test_thousands_of_customers_agree():
    assert len(assert_agrees(*crowd(3000))) == 3
