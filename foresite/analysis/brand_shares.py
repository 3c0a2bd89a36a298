"""Each brand's demand before and after a plan, and whom the plan takes its demand from."""

import pandas as pd

from foresite.analysis.bridge import Holdings, shares_out_demand, stages
from foresite.core.market.brands import INDEPENDENT, brand_of
from foresite.core.result import Result
from foresite.core.scenario import Scenario

NOBODY = "Nobody"
_NEW = {"leader": "Our new sites", "follower": "Rival's new sites"}
_UNBRANDED = {"leader": "Our stores", "follower": "Rival's stores"}


def has_brand_shares(scenario: Scenario) -> bool:
    """Whether the model shares out demand, and a trading store has a brand."""
    market = scenario.market
    trading = brand_of(market)[market.sites["status"].isin(["open", "closable"])].notna().any()
    return bool(trading) and shares_out_demand(scenario)


def brand_shares(scenario: Scenario, result: Result) -> pd.DataFrame:
    """A row for each brand of each firm, for each firm's new sites, and for the demand that nobody serves.

    `today`, `with_plan` and `after_reply` each sum to the total demand. `taken` is what our new sites take
    from the row before the rival replies, our own stores included, and sums to what they win.
    """
    at, market = stages(scenario, result), scenario.market
    sites, brands = market.sites, brand_of(market)
    firms = (
        sites["firm"]
        .mask(sites["status"] == "closable", "leader")
        .where(sites["status"].isin(["open", "closable"]))
    )
    chains = set(firms[brands.notna()].dropna()) & {"follower"}
    labels = brands.fillna(firms.map(_UNBRANDED | dict.fromkeys(chains, INDEPENDENT)))
    total = market.customers["demand"].sum()

    def shares(holdings: Holdings) -> pd.DataFrame:
        rows: list[tuple[str, str, int, float]] = [
            (
                each.firm,
                labels[each.site] if firms[each.site] == each.firm else _NEW[each.firm],
                1,
                each.demand,
            )
            for each in holdings
        ]
        unserved = total - sum(each.demand for each in holdings)
        rows.append(("", NOBODY, 0, unserved if unserved > 1e-9 * total else 0.0))
        return (
            pd.DataFrame(rows, columns=["firm", "brand", "stores", "demand"]).groupby(["firm", "brand"]).sum()
        )

    by_stage = {name: shares(holdings) for name, holdings in vars(at).items()}
    table = pd.concat({name: stage["demand"] for name, stage in by_stage.items()}, axis=1).fillna(0.0)
    table["taken"] = (table.pop("closed") - table["with_plan"]).clip(lower=0)
    table.insert(0, "stores", by_stage["after_reply"]["stores"].reindex(table.index, fill_value=0))
    table = table.reset_index()
    order = table.assign(side=table["firm"].map({"leader": 0, "follower": 1, "": 2}), size=-table["today"])
    return table.loc[order.sort_values(["side", "size"]).index].reset_index(drop=True)
