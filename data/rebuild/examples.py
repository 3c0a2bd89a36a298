"""One example a model, on real towns. Everything about the firms is invented."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from data.rebuild import cities
from foresite import Market, Scenario, Units
from foresite.core.distances import distance_matrix
from foresite.datasets import examples, places
from foresite.datasets.examples import Example
from foresite.files.scenarios import save

_CITY = 100_000
_PEOPLE_PER_KM2 = 3000


def rebuild() -> None:
    index = {name: asdict(entry) for name, entry in cities.ENTRIES.items()}
    for scenario, sentence, method in _examples():
        index[scenario.model] = asdict(Example(scenario.name, sentence, scenario.model, method))
        save(scenario, examples.file_of(scenario.model))
    examples.INDEX_FILE.write_text(json.dumps(index, indent=1) + "\n")


def _examples() -> Iterator[tuple[Scenario, str, str]]:
    towns = _towns("CZ", 250)
    sites = _reaching_all(towns, _spaced(towns, 45, km=14), radius=45)
    sites["cost"] = np.digitize(sites.pop("demand"), [40_000, 250_000]) + 2
    yield (
        _scenario(
            "Superstores in Czechia",
            "worst-case",
            ("CZ", towns, sites),
            "The candidate sites, their costs, both budgets and the radius",
            money="million €",
            leader_budget=18,
            follower_budget=9,
            radius=45,
        ),
        "Where a chain should open superstores in Czechia when a rival will answer to take its customers.",
        "gurobi",
    )

    towns = _towns("AT", 200)
    yield (
        _scenario(
            "Garden centres in Austria",
            "stackelberg",
            ("AT", towns, _reaching_all(towns, _spaced(towns, 24, km=12), radius=40).drop(columns="demand")),
            "The candidate sites, both budgets and the radius",
            leader_budget=4,
            follower_budget=3,
            radius=40,
        ),
        "Four garden centres in Austria, against a rival who then places three wherever they serve it best.",
        "auto",
    )

    towns = _towns("SK", 120)
    yield (
        _scenario(
            "Cinemas in Slovakia",
            "regret",
            ("SK", towns, _reaching_all(towns, _spaced(towns, 20, km=15), radius=45).drop(columns="demand")),
            "The candidate sites, both budgets and the radius",
            leader_budget=3,
            follower_budget=2,
            radius=45,
        ),
        "Three cinemas in Slovakia that we will regret least, wherever the rival puts its two.",
        "gurobi",
    )

    towns = _towns("HU", 100)
    sites = _spaced(towns, 14, km=30)
    rent = (sites.pop("demand") ** 0.5 / 100).round() * 50_000 + 250_000
    yield (
        _scenario(
            "Builders' merchants in Hungary",
            "profit",
            ("HU", towns, sites.assign(cost=rent, follower_cost=rent - 100_000)),
            "The candidate sites, their costs, the margin and the delivery cost",
            money="€",
            margin=1,
            travel_cost=0.005,
        ),
        "Two builders' merchants in Hungary open as many yards as pay. We move first; they build for less.",
        "auto",
    )

    towns = _towns("BE", 200)
    sites = _spaced(towns, 24, km=18).drop(columns="demand")
    yield (
        _scenario(
            "Furniture stores in Belgium",
            "huff",
            ("BE", towns, sites),
            "The candidate sites, both budgets and the way that shoppers choose",
            leader_budget=3,
            follower_budget=2,
            min_distance=8,
            outside_utility=0.0004,
        ),
        "Shoppers in Belgium split their spending between our three furniture stores and the rival's answer.",
        "gurobi",
    )

    towns = _towns("BG", 200)
    sites = _spaced(towns, 40, km=15).drop(columns="demand")
    rivals = sites.head(5).assign(id=lambda own: own["id"] + " (rival)", firm="follower", status="open")
    sites = pd.concat([sites.assign(firm="leader", cost=450_000), rivals.assign(lon=rivals["lon"] + 0.07)])
    yield (
        _scenario(
            "Electronics shops in Bulgaria",
            "limited-choice",
            ("BG", towns, sites),
            "The rival's shops, the candidate sites, their costs, the margin and how shoppers choose",
            money="€",
            margin=5,
            choice_limit=2,
            min_distance=8,
            outside_utility=0.0004,
        ),
        "Which electronics shops pay for themselves in Bulgaria, beside five that a rival already has.",
        "gurobi",
    )

    towns = _towns("PL", 200)
    yield (
        _scenario(
            "Depots in Poland",
            "fortification",
            (
                "PL",
                towns,
                _spaced(towns, 18, km=70).drop(columns="demand").assign(firm="leader", status="open"),
            ),
            "The depots and the numbers protected and lost",
            fortify=4,
            attack=4,
        ),
        "Which four of eighteen depots in Poland to protect, if the worst four of the others may fail.",
        "gurobi",
    )

    towns = _towns("PT", 200).query("lon > -10")  # the mainland
    yield (
        _scenario(
            "Warehouses in Portugal",
            "median",
            ("PT", towns, _spaced(towns, 30, km=20).drop(columns="demand")),
            "The candidate sites and the budget",
            leader_budget=5,
        ),
        "Five warehouses in Portugal for the shortest trips, as a tool that knows no rival would place them.",
        "gurobi",
    )


def _scenario(
    name: str,
    model: str,
    place: tuple[str, pd.DataFrame, pd.DataFrame],
    invented: str,
    money: str = "",
    **parameters: Any,
) -> Scenario:
    country, towns, sites = place
    market = Market(
        towns, sites, units=Units("people", money=money), outline=places.outline_of(country, towns)
    )
    return Scenario(market, model, parameters, name=name, notes=f"{places.CREDIT} {invented} are invented.")


def _towns(country: str, count: int) -> pd.DataFrame:
    """GeoNames lists some districts beside their city, so what lies within a city is left out."""
    towns = places.towns_of(country).head(3 * count)
    people = towns["demand"].to_numpy()
    city_radius = np.where(people >= _CITY, np.sqrt(people / _PEOPLE_PER_KM2 / np.pi), 0)
    within = (_distances(towns) < city_radius) & (people[:, None] < people)
    return towns[~within.any(axis=1)].head(count)


def _spaced(towns: pd.DataFrame, count: int, km: float) -> pd.DataFrame:
    """The largest towns that are at least `km` apart."""
    distances, chosen = _distances(towns), [0]
    for town in range(len(towns)):
        if distances[town, chosen].min() >= km:
            chosen.append(town)
    return towns.iloc[chosen[:count]].copy()


def _reaching_all(towns: pd.DataFrame, sites: pd.DataFrame, radius: float) -> pd.DataFrame:
    """Adds the largest town out of reach as a site, until none is."""
    distances, chosen = _distances(towns), towns.index.isin(sites.index)
    while (beyond := distances[:, chosen].min(axis=1) > radius).any():
        chosen[beyond.argmax()] = True
    return towns[chosen].copy()


def _distances(towns: pd.DataFrame) -> Any:
    points = towns[["lon", "lat"]].to_numpy()
    return distance_matrix(points, points, geographic=True)
