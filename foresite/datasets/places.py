"""Markets from real places: GeoNames towns as customers, and the largest as candidates."""

from functools import cache

import numpy as np
import pandas as pd

from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.locations import DATA
from foresite.core.market import Market, Units
from foresite.core.scenario import Scenario
from solvers.arrays import Floats

TOWNS_FILE = DATA / "towns.parquet"
CREDIT = "Towns and populations: GeoNames (CC BY 4.0). Outlines: Natural Earth."
_STEPS_PER_DEGREE = 1000


@cache
def _towns() -> pd.DataFrame:
    return pd.read_parquet(TOWNS_FILE)


@cache
def countries() -> dict[str, str]:
    """Names by ISO code, in the order of the names."""
    return _names(_towns(), "country")


def regions(country: str) -> dict[str, str]:
    """A country's states or provinces: names by code."""
    return _names(_towns()[_towns()["country"] == _code(country, countries(), "country")], "region")


def towns_of(country: str, region: str | None = None) -> pd.DataFrame:
    """Largest first, as customers. The country and the region go by code or by name."""
    towns = _towns()[_towns()["country"] == _code(country, countries(), "country")]
    if region:
        towns = towns[towns["region"] == _code(region, regions(country), "region")]
    towns = towns.sort_values(["population", "name"], ascending=[False, True])
    namesakes = towns.groupby("name").cumcount()
    return pd.DataFrame(
        {
            "id": towns["name"].mask(namesakes > 0, towns["name"] + " #" + (namesakes + 1).astype("str")),
            "lon": towns["lon"] / _STEPS_PER_DEGREE,
            "lat": towns["lat"] / _STEPS_PER_DEGREE,
            "demand": towns["population"],
        }
    ).reset_index(drop=True)


def outline_of(country: str, towns: pd.DataFrame) -> str:
    """The country's land around these towns, as WKT; empty if the atlas lacks it."""
    import shapely  # slow to import, and most commands never need it

    from foresite.geo.outlines import country_outline

    number = _towns().loc[_towns()["country"] == _code(country, countries(), "country"), "country_number"]
    land = country_outline(int(number.iloc[0]), towns[["lon", "lat"]].to_numpy())
    return "" if land.is_empty else shapely.to_wkt(land, rounding_precision=3)


def place_scenario(
    country: str, region: str | None = None, towns: int = 300, candidates: int = 30
) -> Scenario:
    """The `towns` largest towns are the customers, and the `candidates` largest are open to both firms."""
    if min(towns, candidates) < 1:
        raise InputError(Problem("A place needs at least one town and one candidate", "Ask for more."))
    customers = towns_of(country, region).head(towns)
    name = countries()[_code(country, countries(), "country")]
    if region:
        name = f"{regions(country)[_code(region, regions(country), 'region')]}, {name}"
    market = Market(
        customers,
        customers.head(candidates).drop(columns="demand"),
        units=Units(demand="people"),
        outline="" if region else outline_of(country, customers),
    )
    caveat = "GeoNames lists some cities' districts beside the city, so their people can count twice."
    return Scenario.suggested(market, name=name, notes=f"{CREDIT} {caveat}")


def name_of_place(points: Floats) -> str:
    """The city, region or country that longitudes and latitudes cover; empty if they span several."""
    towns = _towns()
    low, high = np.quantile(points, (0.01, 0.99), axis=0) * _STEPS_PER_DEGREE + [[-10], [10]]
    within = towns[towns["lon"].between(low[0], high[0]) & towns["lat"].between(low[1], high[1])]
    if within.empty:
        return ""
    for level in ("country_name", "region_name"):
        shares = within.groupby(level, observed=True)["population"].sum()
        whole = towns["population"][towns[level] == shares.idxmax()].sum() if len(shares) else np.inf
        if shares.max() > 0.8 * whole and shares.max() > 0.5 * shares.sum() and len(within) > 5:
            return str(shares.idxmax())
    return (
        str(within["name"][within["population"].idxmax()]) if (high - low).max() < _STEPS_PER_DEGREE else ""
    )


def _names(towns: pd.DataFrame, level: str) -> dict[str, str]:
    named = towns[[level, f"{level}_name"]].drop_duplicates().dropna().sort_values(f"{level}_name")
    return dict(zip(named[level], named[f"{level}_name"], strict=True))


def _code(given: str, names: dict[str, str], level: str) -> str:
    codes = {word.casefold(): code for code, name in names.items() for word in (name, code)}
    if given.casefold() not in codes:
        raise InputError(Problem(f"There is no {level} {quoted(given)}", nearest_name(given, names.values())))
    return codes[given.casefold()]
