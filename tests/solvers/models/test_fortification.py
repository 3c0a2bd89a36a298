import math
import random
from functools import cache, partial
from pathlib import Path

import pandas as pd
import pytest

import foresite
from solvers.models.fortification import game, search
from tests.support.agreement import assert_agrees
from tests.support.brute_fortification import BruteFortification
from tests.support.markets import random_document
from tests.support.wide import assert_honest, wide_document

NO_ROUTE = Path(__file__).parent / "no_route"
METHODS = [("search", None), ("heuristic", None), ("gurobi", None), ("scip", None)]
PUBLISHED = [(engine, name) for engine in ("gurobi", "scip") for name in ("assignment", "enumeration")]


def road(**parameters):
    """Depots at 0, 10 and 30 km, with a town of 3, 2 and 1 people at each."""
    places = {"west": (0, 3), "mid": (10, 2), "east": (30, 1)}
    return {
        "format": 1,
        "customers": [{"id": name, "x": x, "y": 0, "demand": demand} for name, (x, demand) in places.items()],
        "sites": [{"id": name, "x": x, "y": 0} for name, (x, _) in places.items()],
        "model": {"name": "fortification", **parameters},
    }


def islands(**parameters):
    """The east town can reach its own depot only."""
    pairs = [
        ("west", "west", 0),
        ("west", "mid", 10),
        ("mid", "west", 10),
        ("mid", "mid", 0),
        ("east", "east", 1),
    ]
    table = [{"customer": customer, "site": site, "distance": distance} for customer, site, distance in pairs]
    return {**road(**parameters), "distances": table}


def town(seed, points, **parameters):
    draw = random.Random(seed)
    places = [{"id": f"p{n}", "x": draw.uniform(0, 100), "y": draw.uniform(0, 100)} for n in range(points)]
    customers = [{**place, "demand": draw.randint(1, 100)} for place in places]
    return {
        "format": 1,
        "customers": customers,
        "sites": places,
        "model": {"name": "fortification", **parameters},
    }


def solve(document, **options):
    return foresite.solve(foresite.Scenario.from_dict(document), **options)


def totals(result):
    return {key: total.value for key, total in result.totals.items()}


@cache
def random_case(seed):
    draw = random.Random(seed)
    document = random_document(seed, customers=draw.choice([1, 8, 12]), sites=9)
    for site in document["sites"]:
        if site["status"] in ("open", "required") and seed % 4:
            site["status"] = "candidate"
        elif site["status"] != "excluded" and seed % 4 == 0:
            site.update(firm="leader", status="open")
    document["model"] = {"name": "fortification", "fortify": draw.randint(0, 4), "attack": draw.randint(0, 5)}
    system = BruteFortification(document).whole_system()
    if len(system) > 2 and document["model"]["fortify"] and draw.random() < 0.3:
        document["pinned"], document["banned"] = ([site] for site in draw.sample(sorted(system), 2))
    brute = BruteFortification(document)
    return document, brute.optimum(system) if system else math.inf, partial(brute.value, system)


def assert_case_holds(seed, method, formulation):
    document, optimum, value = random_case(seed)
    if optimum < math.inf:
        assert_agrees(document, optimum, value, method, formulation)
    else:
        with pytest.raises(foresite.InputError):
            solve(document, method=method, formulation=formulation)


@pytest.mark.parametrize(("method", "formulation"), METHODS + PUBLISHED)
def test_agrees_with_brute_force(method, formulation):
    for seed in range(12 if formulation else 50):
        assert_case_holds(seed, method, formulation)


@pytest.mark.parametrize("method", ["search", "heuristic", "scip"])
def test_plans_may_be_compared_by_quick_attacks_as_on_a_large_network(method, monkeypatch):
    monkeypatch.setattr(search, "FIRST_ATTACK_EFFORT", 1)
    monkeypatch.setattr(search, "QUICK_ATTACK_EFFORT", 1)
    monkeypatch.setattr(game, "WARM_UP_EFFORT", 200)
    monkeypatch.setattr(game, "HEURISTIC_EFFORT", 200)
    for seed in range(25):
        assert_case_holds(seed, method, None)


@cache
def wide_case(seed):
    draw, document = random.Random(seed), wide_document(seed, customers=9, sites=8)
    document["sites"] = [{**site, "firm": "leader", "status": "open"} for site in document["sites"]]
    document["model"] = {"name": "fortification", "fortify": draw.randint(1, 4), "attack": draw.randint(1, 4)}
    brute = BruteFortification(document)
    return document, brute.optimum(brute.whole_system()), partial(brute.value, brute.whole_system())


@pytest.mark.parametrize(("method", "formulation"), METHODS + PUBLISHED)
def test_is_honest_across_twelve_powers_of_ten(method, formulation):
    for seed in range(8 if formulation else 30):
        if (case := wide_case(seed))[1] < math.inf:
            assert assert_honest(*case, method, formulation).status == "optimal" or method != "search"
            assert_honest(*case, method, formulation, stop_after=seed % 9)


@pytest.mark.parametrize("method", ["search", "gurobi", "scip"])
def test_a_huge_distance_that_stands_for_no_route_gives_no_false_proof(method):
    """The tables go in as frames, since the file reader would take the number for a blank."""
    customers, sites, wide = (
        pd.read_csv(NO_ROUTE / f"{name}.csv") for name in ("customers", "sites", "distances")
    )
    market = foresite.Market(customers, sites, wide.melt("customer", var_name="site", value_name="distance"))
    scenario, optimum = foresite.Scenario(market, "fortification", {"fortify": 10, "attack": 9}), 244_810.7
    assert market.instance.distance.max() == 1e12
    for time_limit in (0.002, 0.01, 0.05, None if method == "search" else 0.5):
        result = foresite.solve(scenario, method=method, time_limit=time_limit)
        assert result.bound is None or result.bound <= optimum * (1 + 1e-6)
        assert result.status == "optimal" or time_limit is not None
        assert result.status != "optimal" or result.objective == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(40))
def test_the_system_is_the_optimal_median(seed):
    document = random_document(seed, customers=14, sites=10)
    for site in document["sites"]:
        site["status"] = site["status"].replace("open", "excluded")
    facilities = 1 + seed % 4
    document["model"] = {"name": "fortification", "fortify": 0, "attack": 0, "facilities": facilities}
    optimum = BruteFortification(document).median_travel(facilities)
    if optimum == math.inf:
        with pytest.raises(foresite.InputError):
            solve(document)
    else:
        result = solve(document)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
        assert len(result.holdings) == facilities


@pytest.mark.parametrize("method", ["gurobi", "scip"])
def test_the_engines_prove_a_network_of_seventy_sites_through_lazy_cuts(method):
    document = town(1, 70, fortify=4, attack=3)
    result = solve(document, method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(solve(document).objective))
    assert result.lazy_cuts > 0


@pytest.mark.parametrize(("points", "attack"), [(14, 6), (21, 18)])
def test_large_attacks_match_brute_force(points, attack):
    document = town(5, points, fortify=1, attack=attack)
    brute = BruteFortification(document)
    result = foresite.evaluate(foresite.Scenario.from_dict(document), ["p0"])
    assert result.objective == pytest.approx(brute.value(brute.whole_system(), {"p0"}))


def test_a_road_checked_by_hand():
    result = solve(road(fortify=1, attack=2))
    assert (result.leader_sites, result.follower_sites) == (["west"], ["mid", "east"])
    assert result.objective == 2 * 10 + 1 * 30
    assert totals(result) == {"no_attack_total": 0, "no_fortification_total": 3 * 30 + 2 * 20}


def test_an_attack_takes_all_that_is_left():
    result = solve(road(fortify=2, attack=9))
    assert len(result.follower_sites) == 1
    assert result.objective == 20
    assert "no_fortification_total" not in totals(result)


def test_nothing_is_protected_when_nothing_is_attacked():
    assert solve(road(fortify=2, attack=0)).leader_sites == []


def test_the_only_site_of_a_customer_is_protected_first():
    result = solve(islands(fortify=1, attack=1))
    assert (result.leader_sites, result.objective) == (["east"], 3 * 10 + 1)


def test_a_plan_that_strands_a_customer_is_explained():
    with pytest.raises(foresite.InputError, match=r"With this plan.*east"):
        foresite.evaluate(foresite.Scenario.from_dict(islands(fortify=1, attack=1)), ["west"])


def test_stranding_that_no_plan_prevents_is_explained():
    with pytest.raises(foresite.InputError, match=r"Whatever is protected.*east"):
        solve(islands(fortify=1, attack=2))


def test_more_facilities_than_sites_are_refused():
    with pytest.raises(foresite.InputError, match="only 3 sites"):
        solve(road(fortify=1, attack=1, facilities=4))


@pytest.mark.parametrize("method", ["search", "gurobi", "scip"])
@pytest.mark.parametrize("factor", [1e-6, 1e12])
def test_the_scale_of_demand_does_not_change_the_plan(method, factor):
    document = town(2, 30, fortify=3, attack=3, facilities=12)
    scaled = {
        **document,
        "customers": [{**row, "demand": row["demand"] * factor} for row in document["customers"]],
    }
    result, plain = solve(scaled, method=method), solve(document, method=method)
    assert (result.status, result.leader_sites) == ("optimal", plain.leader_sites)


@pytest.mark.parametrize("method", ["search", "scip"])
def test_a_cancelled_solve_returns_a_plan_and_claims_no_proof(method):
    bounds = []
    result = solve(
        town(3, 300, fortify=40, attack=12, facilities=200),
        method=method,
        progress=lambda progress: bounds.append(progress.bound),
        cancelled=lambda: any(bounds),
    )
    assert result.status == "cancelled"
    assert result.bound < result.objective


def test_an_unproven_median_is_never_called_optimal():
    result = solve(town(4, 200, fortify=0, attack=0, facilities=30), time_limit=1e-6)
    assert result.status != "optimal"
    assert any("not a proven p-median" in note for note in result.notes)
