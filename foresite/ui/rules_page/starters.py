"""The rules that can be added, with first values that suit the market, and the columns that they can name."""

import numpy as np
import pandas as pd

from foresite.core.distances import distance_between
from foresite.core.market import Market, columns
from foresite.core.market.table_check import id_text
from foresite.core.rules import Closures, Limit, Rule, Spacing
from foresite.core.rules.site_columns import SiteColumns
from foresite.core.scenario import Scenario

_NOT_THE_USERS = {
    "id",
    "firm",
    "status",
    "follower_cost",
    columns.SHAPE,
    *columns.PLANAR,
    *columns.GEOGRAPHIC,
}
_SPACINGS_ACROSS = 15


def starters(scenario: Scenario) -> dict[str, Rule]:
    """By the words of the menu. A rule that this market has no data for is left out."""
    market = scenario.market
    groups, amounts = _own_first(group_columns(market)), _own_first(amount_columns(market))
    rules: dict[str, Rule] = {}
    if market.axes:
        rules["Keep new sites away from our others"] = Spacing(at_least=_first_spacing(market))
    if groups:
        rules["Limit the new sites in each region or group"] = Limit(per=groups[0], at_most=1)
    rules["Limit the number of new sites"] = Limit(at_most=3)
    if amounts:
        typical = pd.to_numeric(_new_sites(market)[amounts[0]]).median()
        rules["Limit a total, such as floor area"] = Limit(
            sum=amounts[0], at_most=float(f"{3 * typical:.2g}")
        )
    if market.has_closable_stores:
        rules["Limit the closures"] = Closures(at_most=1)
    return rules


def group_columns(market: Market) -> dict[str, list[str]]:
    """The columns in which some of our candidates share a value, with their values."""
    found = {}
    for name, cells in _new_sites(market).items():
        texts = [text for cell in cells.tolist() if (text := id_text(cell))]
        is_default = name in ("cost", "attractiveness") and len(set(texts)) == 1
        if len(set(texts)) < len(texts) and not is_default:
            found[str(name)] = sorted(set(texts))
    return found


def amount_columns(market: Market) -> list[str]:
    """The columns in which each of our candidates has a number."""
    numbers = _new_sites(market).drop(columns=columns.NAME, errors="ignore")
    return [
        str(name)
        for name, cells in numbers.items()
        if len(cells) and pd.to_numeric(cells.map(id_text), errors="coerce").notna().all()
    ]


def _new_sites(market: Market) -> pd.DataFrame:
    return market.sites[SiteColumns(market).new].drop(columns=list(_NOT_THE_USERS), errors="ignore")


def _own_first(names: list[str] | dict[str, list[str]]) -> list[str]:
    return sorted(names, key=lambda name: name in (columns.NAME, "cost", "attractiveness"))


def _first_spacing(market: Market) -> float:
    points = market.site_points
    across = distance_between(points.min(axis=0), points.max(axis=0), geographic=market.geographic)
    return float(f"{np.squeeze(across) / _SPACINGS_ACROSS:.1g}") or 1.0
