"""The sites and customers of a result, as frames."""

from typing import Any

import numpy as np
import pandas as pd

from foresite.analysis.bridge import shares_out_demand, stages
from foresite.analysis.closures import closable_stores, relocations
from foresite.core.distances import distance_between
from foresite.core.errors import InputError, Problem
from foresite.core.market import Market
from foresite.core.market.brands import brand_of
from foresite.core.numbers import with_unit
from foresite.core.result import Holding, Result
from foresite.core.scenario import Scenario
from foresite.figures.roles import role_labels, site_mask, site_roles
from foresite.figures.text.summary import site_names
from solvers.arrays import Floats, Ints

_ROLES_OF_FIRM = {"leader": ("plan", "open", "closable"), "follower": ("reply", "rival-open")}


def require_result_to_fit(scenario: Scenario, result: Result) -> None:
    """Refuses a result that cannot be drawn or listed on this market."""
    market = scenario.market
    known = {each.site for each in result.holdings} <= set(market.site_ids)
    if not known or len(result.allocation.served_by) != len(market.customers):
        raise InputError(Problem("This result belongs to another market", "Solve the scenario again."))


def site_table(scenario: Scenario, result: Result) -> pd.DataFrame:
    """A row for each trading site and closed store, ours first and the largest on top, for reading."""
    market, units = scenario.market, scenario.market.units
    roles = {role.key: role for role in site_roles(scenario, result)}
    rows = {site: row for row, site in enumerate(market.site_ids)}
    total = float(market.customers["demand"].sum()) or 1.0

    def role_of(site: str, firm: str) -> str:
        keys = (key for key in (*_ROLES_OF_FIRM[firm], "closed", "reply") if key in roles)
        role = next(roles[key].singular for key in keys if roles[key].sites[rows[site]])
        return role + (moves.get(site, "") if firm == "leader" else "")

    moves, today = relocation_notes(scenario, result), held_today(scenario, result)
    closed = [Holding(site=store, firm="leader", demand=0.0) for store in result.closed_sites]
    holdings = sorted([*result.holdings, *closed], key=lambda each: (each.firm != "leader", -each.demand))
    table = {
        "Site": [market.site_labels[each.site] for each in holdings],
        "Role": [role_of(each.site, each.firm) for each in holdings],
        **({"Today": [today.get((each.firm, each.site), 0.0) for each in holdings]} if today else {}),
        with_unit("Demand", "demand", units): [each.demand for each in holdings],
        "Share (%)": [round(100 * each.demand / total, 1) for each in holdings],
    }
    if any(each.revenue is not None for each in holdings):
        costs = costs_paid(scenario, result)
        table[with_unit("Revenue", "money", units)] = [each.revenue or 0.0 for each in holdings]
        table[with_unit("Cost", "cost", units)] = [
            costs.get((each.firm, each.site), 0.0) for each in holdings
        ]
    return pd.DataFrame(table)


def before_and_after(scenario: Scenario, result: Result) -> pd.DataFrame:
    """`site_table`, whose demand is headed "After" where it stands beside today's."""
    table, units = site_table(scenario, result), scenario.market.units
    demand, after = (with_unit(name, "demand", units) for name in ("Demand", "After"))
    return table.rename(columns={demand: after}) if "Today" in table else table


def held_today(scenario: Scenario, result: Result) -> dict[tuple[str, str], float]:
    """By firm and id, each open store's demand before anything changes."""
    if not shares_out_demand(scenario):
        return {}
    ids = scenario.market.site_ids
    return {(each.firm, ids[each.site]): each.demand for each in stages(scenario, result).today}


def idle_stores_note(scenario: Scenario, result: Result) -> str:
    """Why stores of ours that trade show no demand today; empty if there are none."""
    idle = [
        site for (firm, site), held in held_today(scenario, result).items() if firm == "leader" and not held
    ]
    if not idle or scenario.traits.choice != "nearest":
        return ""
    return (
        f"Today shows 0 for {site_names(scenario, idle)}: each customer or cell goes wholly to its nearest "
        "store in reach, and that is never one of these. A model that splits demand avoids this."
    )


def owners(scenario: Scenario, result: Result) -> list[str | None]:
    """One entry a site, in plain words: "us" or "rival", with a store's brand; None where nobody trades."""
    market, words = scenario.market, {"leader": "us", "follower": "rival", "both": "both"}
    brands = brand_of(market).where(market.sites["status"].isin(["open", "closable"])).fillna("")
    return [
        firm and words[firm] + (f" ({brand})" if brand and site not in result.closed_sites else "")
        for firm, brand, site in zip(serving_firms(scenario, result), brands, market.site_ids, strict=True)
    ]


def relocation_notes(scenario: Scenario, result: Result) -> dict[str, str]:
    """By site id, what to add to its role at each end of a relocation."""
    labels, notes = scenario.market.site_labels, {}
    for move in relocations(scenario, result):
        notes[move.closed] = f", moves to {labels[move.opened]}"
        notes[move.opened] = f", replaces {labels[move.closed]}"
    return notes


def costs_paid(scenario: Scenario, result: Result) -> dict[tuple[str, str], float]:
    """By firm and site id, for the new sites. What a closed store frees is a negative cost."""
    sites = scenario.market.sites.set_index("id")
    ours, theirs = sites["cost"], sites["follower_cost"].fillna(sites["cost"])
    return {
        **{("leader", site): float(ours[site]) for site in result.leader_sites},
        **{("leader", store): -float(ours[store]) for store in result.closed_sites},
        **{("follower", site): float(theirs[site]) for site in result.follower_sites},
    }


def site_records(scenario: Scenario, result: Result) -> pd.DataFrame:
    """Every site with all its own columns, and what became of it."""
    require_result_to_fit(scenario, result)
    sites = scenario.market.sites
    added: dict[str, Any] = {
        "role": role_labels(scenario, result),
        "in_plan": site_mask(scenario, result.leader_sites),
        "in_reply": site_mask(scenario, result.follower_sites),
    }
    if closable_stores(scenario):
        added["closed"] = site_mask(scenario, result.closed_sites)
        moves = {move.closed: move.opened for move in relocations(scenario, result)}
        added["moves_to"] = np.array([moves.get(site) for site in sites["id"]], dtype=object)
    for key in result.groups.keys() & scenario.wording.groups.keys():
        added[f"in_{key}"] = site_mask(scenario, result.groups[key])
    earns = any(each.revenue is not None for each in result.holdings)
    for measure in ("demand", "revenue") if earns else ("demand",):
        for firm in _ROLES_OF_FIRM:
            held = {each.site: getattr(each, measure) for each in result.holdings if each.firm == firm}
            added[f"{firm}_{measure}"] = sites["id"].map(held).astype(float)
    added["run_by"] = np.array(owners(scenario, result), dtype=object)
    if today := {site: demand for (_, site), demand in held_today(scenario, result).items()}:
        added["demand_today"] = sites["id"].map(today).astype(float)
    return _joined(sites, added)


def customer_records(scenario: Scenario, result: Result) -> pd.DataFrame:
    """Every customer with all its own columns, the site that wins or leads it, and each firm's share."""
    require_result_to_fit(scenario, result)
    market, allocation = scenario.market, result.allocation
    ids = np.array([*market.site_ids, None], dtype=object)
    served_by = np.array(allocation.served_by, dtype=np.int64)
    added: dict[str, Any] = {
        "site": ids[served_by],
        "site_firm": np.array([*serving_firms(scenario, result), None], dtype=object)[served_by],
        "distance": trip_lengths(market, served_by),
        "leader_share": allocation.leader_share,
        "follower_share": allocation.follower_share,
        "won_by": np.array([*owners(scenario, result), None], dtype=object)[served_by],
    }
    if allocation.served_before is not None:
        before = np.array(allocation.served_before, dtype=np.int64)
        added |= {"site_before": ids[before], "distance_before": trip_lengths(market, before)}
    return _joined(market.customers, added)


def serving_firms(scenario: Scenario, result: Result) -> list[str | None]:
    """One entry a site: "leader", "follower", "both", or None where nobody trades."""
    firms: dict[str, str] = {}
    for each in result.holdings:
        firms[each.site] = "both" if each.site in firms else each.firm
    return [firms.get(site) for site in scenario.market.site_ids]


def trip_lengths(market: Market, served_by: Ints) -> Floats:
    """Each customer's distance to its site, NaN without one. It avoids building the whole matrix."""
    pairs = market.distances
    if pairs is None:
        targets = market.site_points[served_by]
        lengths = distance_between(market.customer_points, targets, geographic=market.geographic)
    else:
        customers = pairs["customer"].cat.codes.to_numpy()
        used = pairs["site"].cat.codes.to_numpy() == served_by[customers]
        lengths = np.full(len(served_by), np.nan)
        lengths[customers[used]] = pairs["distance"].to_numpy(dtype=float)[used]
    return np.where(served_by >= 0, lengths, np.nan)


def _joined(table: pd.DataFrame, added: dict[str, Any]) -> pd.DataFrame:
    """A user's column of the same name as one of ours is kept, as "input_" and its name."""
    taken = {str(name).lower() for name in (*table.columns, *added)}
    renamed = {}
    for column in table.columns:
        if str(column).lower() not in (*added, "id") or column == "id":
            continue
        name = f"input_{column}"
        while name.lower() in taken:
            name = f"input_{name}"
        taken.add(name.lower())
        renamed[column] = name
    return table.rename(columns=renamed).assign(**added)
