"""Store formats: several candidate rows at one address, of which a plan may open one."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from foresite.core.errors import InputError, Problem
from foresite.core.market.columns import NAME
from foresite.core.rules.kinds import Limit
from foresite.core.scenario import Scenario

ADDRESS, FORMAT = "format_of", "store_format"
"""The columns that tie a format's row to the site that it came from, and name the format."""
ONE_AN_ADDRESS = Limit(per=ADDRESS, at_most=1)


@dataclass(frozen=True)
class StoreFormat:
    """A kind of store. Its `cost` and `attractiveness` multiply the site's own, which are 1 by default."""

    name: str
    cost: float = 1.0
    attractiveness: float = 1.0


def with_formats(scenario: Scenario, formats: Sequence[StoreFormat]) -> Scenario:
    """Each of our candidates becomes a row for each format, with a rule of one for each address.

    The first format keeps the site's id. A site that either firm could take stays a candidate of the
    rival's as it was, so the rival may open next door. A ban covers every format; a pin holds the first.
    """
    market, names = scenario.market, [each.name.strip() for each in formats]
    sites, pairs = market.sites, market.distances
    if len(names) < 2 or not all(names) or len(set(names)) < len(names):
        raise InputError(Problem("Formats need different names", "List at least two, each with a name."))
    if FORMAT in sites and sites[FORMAT].notna().any():
        remedy = "Edit their rows in the sites table, or undo them first."
        raise InputError(Problem("The sites already have formats", remedy))
    ours = (sites["status"] == "candidate") & (sites["firm"] != "follower")
    given, shared = sites[ours], sites[ours & (sites["firm"] == "either")]
    labels = given[NAME].fillna(given["id"]) if NAME in given else given["id"]
    copies = [
        given.assign(
            id=given["id"] + (f" {name}" if number else ""),
            firm="leader",
            cost=given["cost"] * each.cost,
            attractiveness=given["attractiveness"] * each.attractiveness,
            **{NAME: labels + f" ({name})", ADDRESS: given["id"], FORMAT: name},
        )
        for number, (name, each) in enumerate(zip(names, formats, strict=True))
    ]
    copies.append(shared.assign(id=shared["id"] + " rival", firm="follower"))
    changes = {"sites": pd.concat([sites[~ours], *copies]).sort_index(kind="stable").reset_index(drop=True)}
    added = pd.concat(
        pd.DataFrame({"site": sites["id"][copy.index], "id": copy["id"]}) for copy in copies[1:]
    )
    if pairs is not None:
        pairs = pairs.astype({"customer": str, "site": str})
        repeated = pairs.merge(added, on="site").drop(columns="site").rename(columns={"id": "site"})
        changes["distances"] = pd.concat([pairs, repeated], ignore_index=True)
    banned = [*scenario.banned, *added["id"][added["site"].isin(scenario.banned)]]
    formatted = market.replace(**changes, units=market.units)
    return scenario.replace(market=formatted, banned=banned, rules=(*scenario.rules, ONE_AN_ADDRESS))
