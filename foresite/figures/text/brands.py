"""Each brand's demand, under the headings that the pages, the command and the report share."""

import pandas as pd

from foresite.analysis.brand_shares import brand_shares, has_brand_shares
from foresite.core.result import Result
from foresite.core.scenario import Scenario

TAKEN = "Lost to our new sites"
_HEADINGS = {"brand": "Brand", "today": "Today", "taken": TAKEN, "after_reply": "After"}


def brand_table(scenario: Scenario, result: Result) -> pd.DataFrame | None:
    """Ours first. None if no store has a brand, or the model shares out no demand."""
    if not has_brand_shares(scenario):
        return None
    shares = brand_shares(scenario, result)
    ours = (shares["firm"] == "leader") & ~shares["brand"].str.startswith("Our ")
    shares["brand"] = shares["brand"].mask(ours, shares["brand"] + " (ours)")
    table = shares[list(_HEADINGS)].rename(columns=_HEADINGS)
    return table[table.select_dtypes("number").any(axis=1)].reset_index(drop=True)
