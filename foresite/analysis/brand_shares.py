"""Each brand's demand before and after a plan, and whom the plan takes its demand from."""

from collections.abc import Iterable

import pandas as pd

from foresite.core.errors import InputError, Problem
from foresite.core.market.brands import INDEPENDENT, brand_of
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from solvers.solution import Solution

NOBODY = "Nobody"
_NEW = {"leader": "Our new sites", "follower": "Rival's new sites"}
_UNBRANDED = {"leader": "Our stores", "follower": "Rival's stores"}


def has_brand_shares(scenario: Scenario) -> bool:
    """Whether the model shares out demand, and a trading store has a brand."""
    market = scenario.market
    trading = brand_of(market)[market.sites["status"].isin(["open", "closable"])].notna().any()
    return bool(trading) and scenario.traits.choice != "network" and scenario.wording.unit != "travel"


def brand_shares(scenario: Scenario, result: Result) -> pd.DataFrame:
    """A row for each brand of each firm, for each firm's new sites, and for the demand that nobody serves.

    `today`, `with_plan` and `after_reply` each sum to the total demand. `taken` is what our new sites take
    from the row before the rival replies, our own stores included, and sums to what they win.
    """
    if len(result.allocation.served_by) != len(scenario.market.customers) or result.model != scenario.model:
        raise InputError(Problem("The result answers another scenario", "Solve this one again."))
    if scenario.traits.choice == "network" or scenario.wording.unit == "travel":
        raise InputError(Problem(f"The {scenario.model} model shares no demand among brands", "Use another."))
    market, game = scenario.market, scenario.game()
    sites, brands = market.sites, brand_of(market)
    closable = sites["id"][sites["status"] == "closable"].tolist()
    kept = [store for store in closable if store not in result.closed_sites]
    firms = (
        sites["firm"]
        .mask(sites["status"] == "closable", "leader")
        .where(sites["status"].isin(["open", "closable"]))
    )
    chains = set(firms[brands.notna()].dropna()) & {"follower"}
    labels = brands.fillna(firms.map(_UNBRANDED | dict.fromkeys(chains, INDEPENDENT)))
    total = market.customers["demand"].sum()

    def shares(plan: Iterable[str], reply: Iterable[str]) -> pd.DataFrame:
        groups = {key: market.site_rows(ids) for key, ids in result.groups.items()}
        outcome = game.outcome(Solution(market.site_rows(plan), market.site_rows(reply), 0.0, groups=groups))
        rows: list[tuple[str, str, int, float]] = [
            (
                each.firm,
                labels[each.site] if firms[each.site] == each.firm else _NEW[each.firm],
                1,
                each.demand,
            )
            for each in outcome.holdings
        ]
        unserved = total - sum(each.demand for each in outcome.holdings)
        rows.append(("", NOBODY, 0, unserved if unserved > 1e-9 * total else 0.0))
        return (
            pd.DataFrame(rows, columns=["firm", "brand", "stores", "demand"]).groupby(["firm", "brand"]).sum()
        )

    plan = [*kept, *result.leader_sites]
    stages = {
        "today": shares(closable, ()),
        "kept": shares(kept, ()),
        "with_plan": shares(plan, ()),
        "after_reply": shares(plan, result.follower_sites),
    }
    table = pd.concat({name: stage["demand"] for name, stage in stages.items()}, axis=1).fillna(0.0)
    table["taken"] = (table.pop("kept") - table["with_plan"]).clip(lower=0)
    table.insert(0, "stores", stages["after_reply"]["stores"].reindex(table.index, fill_value=0))
    table = table.reset_index()
    order = table.assign(side=table["firm"].map({"leader": 0, "follower": 1, "": 2}), size=-table["today"])
    return table.loc[order.sort_values(["side", "size"]).index].reset_index(drop=True)
