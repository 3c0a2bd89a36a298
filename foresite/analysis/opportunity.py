"""What one more site of ours would win in each place, given today's stores."""

import numpy as np
import pandas as pd

from foresite.core.errors import InputError, Problem
from foresite.core.market import Market
from foresite.core.scenario import Scenario
from foresite.geo.samples import neighbourhoods
from solvers.arrays import Bools, Floats, widened
from solvers.models.choice.rule import SplitDemand

_MOST_PLACES = 1_000
_PAIRS_AT_ONCE = 2_000_000


def opportunity(scenario: Scenario) -> pd.DataFrame:
    """By customer: its `id` and position, and the `gain` in our demand if we opened one site there.

    The gain is net of what the site takes from our own stores, and the rival opens nothing. Customers split
    their spending if the scenario's model says so, and otherwise go to the nearest store. The site is as
    attractive as a typical one. In a large market, neighbours share the value of the central one of them.
    """
    market = scenario.market
    if market.axes is None or (
        market.distances is not None and not (market.travel and market.travel.network)
    ):
        cause = "The market's distance table has no distances to other places"
        raise InputError(Problem(cause, "Use roads or straight lines for the opportunity map."))
    if market.customers.empty:
        raise InputError(Problem("The market has no customers", "Add the people first."))
    sites, axes = market.sites, list(market.axes)
    stores = sites[sites["status"].isin(["open", "closable"])]
    stores = stores.assign(firm=stores["firm"].replace("either", "leader"), status="open")
    stores = stores[[*axes, "firm", "status", "attractiveness"]]
    typical = sites["attractiveness"][sites["status"] != "excluded"].median() if len(stores) else 1.0
    central, groups = neighbourhoods(market, _MOST_PLACES)
    places = market.customers[axes].iloc[central].assign(attractiveness=typical)
    step, gains = max(50, _PAIRS_AT_ONCE // len(market.customers)), []
    for first in range(0, len(places), step):
        tried = pd.concat([stores, places.iloc[first : first + step]], ignore_index=True)
        gains.append(_gains(scenario, market.replace(sites=tried), len(stores)))
    return market.customers[["id", *axes]].assign(gain=np.concatenate(gains)[groups])


def _gains(scenario: Scenario, market: Market, stores: int) -> Floats:
    """For each site after the first `stores`."""
    instance, parameters = market.instance, scenario.parameters
    if scenario.traits.choice == "split":
        rule = SplitDemand(instance, scenario.with_market(market).game().parameters)
        new = rule.odds(np.arange(stores, instance.site_count))
        ours = np.column_stack([rule.odds(np.flatnonzero(instance.leader_open)), np.zeros(len(new))])
        ours = -np.sort(-ours, axis=1) * (np.arange(ours.shape[1]) < rule.limit[:, None])
        displaced = np.take_along_axis(ours, np.minimum(rule.limit, ours.shape[1])[:, None] - 1, axis=1)
        before = ours.sum(axis=1, keepdims=True)
        return instance.demand @ (1 / (1 + before) - 1 / (1 + before + np.maximum(new - displaced, 0)))
    distance = np.where(instance.in_reach(parameters.get("radius")), instance.distance, np.inf)
    ours, theirs = (
        distance[:, each].min(axis=1, keepdims=True, initial=np.inf)
        for each in (instance.leader_open, instance.follower_open)
    )

    def wins(own: Floats) -> Bools:
        if parameters.get("ties") == "leader":
            return np.isfinite(own) & (own <= widened(theirs))
        return widened(own) < theirs

    return instance.demand @ (wins(distance[:, stores:]) & ~wins(ours))
