"""Each brand's demand, under the headings that the pages, the command and the report share."""

import pandas as pd

from foresite.analysis.brand_shares import brand_shares, has_brand_shares
from foresite.core.result import Result
from foresite.core.scenario import Scenario

TAKEN, OUR_TOTAL = "Lost to our new sites", "Ours in all, old and new"
BEFORE_REPLY = "Before the reply"
_HEADINGS = {"brand": "Brand", "today": "Today", "taken": TAKEN, "after_reply": "After"}


def brand_table(scenario: Scenario, result: Result, *, with_total: bool = False) -> pd.DataFrame | None:
    """Ours first. None if no store has a brand, or the model shares out no demand.

    `with_total` leads with the sum of our rows, and adds the stage between our plan and the reply.
    """
    if not has_brand_shares(scenario):
        return None
    shares = brand_shares(scenario, result)
    ours = (shares["firm"] == "leader") & ~shares["brand"].str.startswith("Our ")
    shares["brand"] = shares["brand"].mask(ours, shares["brand"] + " (ours)")
    table = shares[list(_HEADINGS)].rename(columns=_HEADINGS)
    if with_total:
        table.insert(3, BEFORE_REPLY, shares["with_plan"])
        sums = table[shares["firm"] == "leader"].drop(columns="Brand").sum()
        table = pd.concat([pd.DataFrame([{"Brand": OUR_TOTAL, **sums.to_dict()}]), table], ignore_index=True)
    return table[table.select_dtypes("number").any(axis=1)].reset_index(drop=True)
