"""Seeded test markets in the literature's families."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd

from foresite.core import limits
from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.market import Market
from foresite.core.market.tables import require_size_within_limits
from foresite.core.parameters import checked_values
from foresite.core.scenario import Scenario
from solvers.parameters import Parameters, parameter

Customers = Annotated[int, parameter("Customers", "How many customers.", ge=1, le=limits.CUSTOMERS)]
Sites = Annotated[int, parameter("Sites", "How many sites.", ge=1, le=limits.SITES)]

_TOWN_PLACES = 150
"""The literature picks its system among so many points."""


class _Seeded(Parameters):
    seed: Annotated[int, parameter("Seed", "The same seed gives the same market.", ge=0)] = 1


class _Grid(_Seeded):
    side: Annotated[
        int, parameter("Cells a side", "The grid has this many rows and columns.", ge=2, le=80)
    ] = 10


class _Scatter(_Seeded):
    customers: Customers = 100
    sites: Sites = 100


class _LimitedChoice(_Seeded):
    customers: Customers = 800
    sites: Sites = 100
    choice_limit: Annotated[
        int, parameter("Sites considered", "For each customer; 0 draws it from 1 to 5.", ge=0, le=100)
    ] = 2


class _Town(_Seeded):
    customers: Customers = 150
    sites: Sites = 40


class _Rivalry(_Seeded):
    customers: Customers = 20
    sites: Sites = 20


def _grid(draw: np.random.Generator, side: int) -> Scenario:
    x, y = (axis.ravel() + 1 for axis in np.indices((side, side)))
    cells = [f"{across}-{up}" for across, up in zip(x, y, strict=True)]
    customers = pd.DataFrame({"id": [f"c{cell}" for cell in cells], "x": x, "y": y})
    sites = customers.assign(
        id=[f"s{cell}" for cell in cells], firm=np.where((x + y) % 3, "leader", "follower")
    )
    market = Market(
        customers.assign(demand=draw.integers(50, 251, len(cells))),
        sites.assign(cost=draw.integers(5, 11, len(cells))),
    )
    return Scenario(market, "worst-case", {"leader_budget": 25, "follower_budget": 25, "radius": 2})


def _scatter(draw: np.random.Generator, customers: int, sites: int) -> Scenario:
    market = _sites_among_customers(draw, customers, sites, side=7000, most_demand=200)
    return Scenario(market, "worst-case", {"leader_budget": 3, "follower_budget": 3, "ties": "leader"})


def _huff(draw: np.random.Generator, customers: int, sites: int) -> Scenario:
    choice = {"choice_limit": 1, "decay": 0.1, "decay_form": "exponential", "co_location": True}
    market = _sites_among_customers(draw, customers, sites, side=100, most_demand=10)
    return Scenario(market, "huff", {"leader_budget": 3, "follower_budget": 2, **choice})


def _limited_choice(draw: np.random.Generator, customers: int, sites: int, choice_limit: int) -> Scenario:
    people = _points(draw, "c", customers, 1000).assign(demand=draw.integers(10, 1001, customers))
    shops = _points(draw, "s", sites, 1000).assign(firm="leader", cost=2000)
    if not choice_limit:
        people["choice_limit"] = draw.integers(1, 6, customers)
    choice = {"choice_limit": choice_limit or None, "outside_utility": 1 / 50**2, "min_distance": 1e-6}
    return Scenario(Market(people, shops), "limited-choice", choice)


def _town(draw: np.random.Generator, customers: int, sites: int) -> Scenario:
    people = _points(draw, "c", customers, 1).assign(demand=draw.integers(10, 201, customers))
    people[["x", "y"]] = draw.normal(0, (28, 22), (customers, 2)).round(2)
    places = people[["x", "y"]].assign(id=[f"s{number}" for number in range(customers)], firm="leader")
    places, system = places.head(max(sites, _TOWN_PLACES)), min(sites, customers)
    moves = min(4, system // 3)
    return Scenario(
        Market(people, places), "fortification", {"facilities": system, "fortify": moves, "attack": moves}
    )


def _rivalry(draw: np.random.Generator, customers: int, sites: int) -> Scenario:
    people = _points(draw, "c", customers, 100).assign(demand=draw.integers(5, 21, customers))
    ours, theirs = draw.integers(25, 46, (2, sites))
    shops = _points(draw, "s", sites, 100).assign(cost=ours, follower_cost=theirs)
    return Scenario(Market(people, shops), "profit", {"travel_cost": 0.005})


def _points(draw: np.random.Generator, prefix: str, count: int, side: float) -> pd.DataFrame:
    x, y = draw.uniform(0, side, (2, count)).round(3)
    return pd.DataFrame({"id": [f"{prefix}{number}" for number in range(count)], "x": x, "y": y})


def _sites_among_customers(
    draw: np.random.Generator, customers: int, sites: int, *, side: float, most_demand: int
) -> Market:
    points = _points(draw, "p", max(customers, sites), side)
    return Market(
        points.head(customers).assign(demand=draw.integers(1, most_demand + 1, customers)), points.head(sites)
    )


@dataclass(frozen=True)
class Family:
    title: str
    description: str
    declaration: type[Parameters]
    build: Callable[..., Scenario]


FAMILIES = {
    "grid": Family(
        "Grid", "Every cell is a customer and a site; every third diagonal is the rival's.", _Grid, _grid
    ),
    "scatter": Family(
        "Scatter", "Customers at random, and sites that either firm may take.", _Scatter, _scatter
    ),
    "huff": Family(
        "Split demand", "Customers at random who favour each firm's nearest site.", _Scatter, _huff
    ),
    "limited-choice": Family(
        "Limited choice",
        "Customers at random who consider only a few sites.",
        _LimitedChoice,
        _limited_choice,
    ),
    "fortification": Family("Town", "A town that is served from its best-placed sites.", _Town, _town),
    "profit": Family("Rivalry", "A small market where each firm has its own site costs.", _Rivalry, _rivalry),
}


def generate(family: str, **settings: Any) -> Scenario:
    """A scenario of one of `FAMILIES`, with the model that the literature studies on it."""
    if family not in FAMILIES:
        raise InputError(
            Problem(f"There is no family named {quoted(family)}", nearest_name(family, FAMILIES))
        )
    recipe = FAMILIES[family]
    values = checked_values(recipe.declaration, settings, f"The {family} family").model_dump()
    require_size_within_limits(values.get("customers", 1), values.get("sites", 1))
    seed = values.pop("seed")
    scenario = recipe.build(np.random.default_rng(seed), **values)
    return scenario.replace(name=f"{recipe.title}, seed {seed}", notes="Generated: every figure is invented.")
