"""Today's market, with no solve: what each open store holds, and how much of it our other stores share."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from foresite.calibration.observations import sales_in
from foresite.core.errors import InputError, Problem
from foresite.core.scenario import Scenario
from solvers.arrays import Bools, Floats, Ints, widened
from solvers.instance import Instance
from solvers.models.choice.parameters import ChoiceParameters
from solvers.models.choice.rule import SplitDemand

REACH_SHARE = 0.8
Choice = Callable[[Ints, int | None], Floats]
"""These customers' shares of each store, if the store in that column were closed."""


def todays_market(scenario: Scenario, sales: str | None = None) -> pd.DataFrame:
    """A row an open store, ours first, under the scenario's rule of choice.

    `demand` is what it wins. `catchment` is the demand of the customers whose first choice it is, and `reach`
    the distance within which it wins 80 % of its demand. For our stores, `overlap` is the share of its demand
    that our others would keep if it closed, and `shared_with` the one that would gain most. With `sales`, a
    column of the sites table, there are also `sales` and `modelled_sales`: the demand, at the rate at which
    the two totals agree.
    """
    market = scenario.market
    instance = market.instance.without_closures()
    rows = np.flatnonzero(instance.leader_open | instance.follower_open)
    if not len(rows) or not instance.customer_count:
        remedy = "Add customers, and give today's stores the status open and their firm."
        raise InputError(Problem("The market has no open store to look at", remedy))
    ours, demand = instance.leader_open[rows], instance.demand
    choose = (_split if scenario.traits.choice == "split" else _single)(scenario, instance, rows, ours)
    shares = choose(np.arange(len(demand)), None)
    won, stores = demand @ shares, market.sites.iloc[rows]
    ids = stores["id"].to_numpy(object)
    overlap, shared_with = np.full(len(rows), np.nan), np.full(len(rows), None)
    for store in np.flatnonzero(ours & (won > 0)).tolist():
        its = np.flatnonzero(shares[:, store])
        gains = np.maximum(demand[its] @ (choose(its, store) - shares[its]), 0.0) * ours
        overlap[store] = gains.sum() / won[store]
        shared_with[store] = ids[gains.argmax()] if gains.any() else None
    table = pd.DataFrame(
        {
            "site": ids,
            "firm": stores["firm"].to_numpy(),
            "demand": won,
            "catchment": np.bincount(shares.argmax(axis=1), demand * shares.any(axis=1), len(rows)),
            "reach": [
                _reach(instance.distance[:, row], demand * each)
                for row, each in zip(rows, shares.T, strict=True)
            ],
            "overlap": overlap,
            "shared_with": shared_with,
        }
    )
    if sales is not None:
        real = sales_in(stores, sales)
        compared = won[~np.isnan(real)].sum()
        table = table.assign(
            sales=real, modelled_sales=won * np.nansum(real) / compared if compared else np.nan
        )
    return table.sort_values(["firm", "demand"], ascending=False, kind="stable", ignore_index=True)


def _split(scenario: Scenario, instance: Instance, rows: Ints, ours: Bools) -> Choice:
    settings = {name: scenario.parameters[name] for name in ChoiceParameters.model_fields}
    rule = SplitDemand(instance, ChoiceParameters(**settings))
    utilities = np.take(rule.log_utility, rows, axis=1)

    def choose(customers: Ints, closed: int | None) -> Floats:
        logs, limit, outside = (
            utilities[customers],
            rule.limit[customers, None],
            rule.log_outside[customers, None],
        )
        if closed is not None:
            logs[:, closed] = -np.inf
        for firm in (each for each in (ours, ~ours) if limit.min() < each.sum()):
            places = np.argsort(np.argsort(-logs[:, firm], axis=1, kind="stable"), axis=1)
            logs[:, firm] = np.where(places < limit, logs[:, firm], -np.inf)
        peak = np.maximum(logs.max(axis=1, keepdims=True), outside)
        peak[np.isinf(peak)] = 0.0
        weights = np.exp(logs - peak)
        return weights / np.maximum(weights.sum(axis=1, keepdims=True) + np.exp(outside - peak), 1.0)

    return choose


def _single(scenario: Scenario, instance: Instance, rows: Ints, ours: Bools) -> Choice:
    """All of a customer's demand goes to the store with the least key."""
    keys = instance.distance[:, rows]
    beyond = np.isinf(keys) | (keys > widened(instance.reach(scenario.parameters.get("radius")))[:, None])
    if scenario.traits.choice != "ranked":
        loses_ties = ~ours if scenario.parameters.get("ties") == "leader" else ours
        keys[:, loses_ties] = np.nextafter(widened(keys[:, loses_ties]), np.inf)
    elif instance.rank is not None:
        order = np.lexsort([keys, np.take(instance.rank, rows, axis=1)])
        keys = np.argsort(order, axis=1).astype(float)
    keys[beyond] = np.inf

    def choose(customers: Ints, closed: int | None) -> Floats:
        own = keys[customers]
        if closed is not None:
            own[:, closed] = np.inf
        shares = np.zeros(own.shape)
        shares[np.arange(len(own)), own.argmin(axis=1)] = np.isfinite(own).any(axis=1)
        return shares

    return choose


def _reach(distance: Floats, won: Floats) -> float:
    if not (served := won > 0).any():
        return np.nan
    return float(np.quantile(distance[served], REACH_SHARE, weights=won[served], method="inverted_cdf"))
