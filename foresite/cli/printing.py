"""What the command prints. Users' text is never read as markup or as a terminal's control codes."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from foresite.analysis.brand_shares import brand_shares, has_brand_shares
from foresite.analysis.prices import Price
from foresite.core.numbers import amount, number, percent
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures.text.brands import brand_table
from foresite.figures.text.claims import restrictions
from foresite.figures.text.summary import key_figures, plain_summary, site_names

if TYPE_CHECKING:
    from foresite.analysis.sweeps.cells import Sweep

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str = "") -> None:
    """A line on standard output."""
    print(_CONTROL.sub(" ", text))


def remark(text: str) -> None:
    """A line on standard error."""
    print(_CONTROL.sub(" ", text), file=sys.stderr)


def print_json(value: Any) -> None:
    """Strict JSON on standard output."""
    print(json.dumps(value, indent=1, allow_nan=False))


def print_result(scenario: Scenario, result: Result, prices: Sequence[Price] = ()) -> None:
    """The summary, the figures and the trading sites."""
    units = scenario.market.units
    say("\n".join(plain_summary(scenario, result, prices)))
    print_table(
        [[each.label, amount(each.value, each.unit, units)] for each in key_figures(scenario, result)]
    )
    new = {"leader": result.leader_sites, "follower": result.follower_sites}
    firms = {"leader": "Ours", "follower": "Rival's"}
    holdings = [
        [
            scenario.market.site_labels[each.site],
            firms[each.firm],
            "yes" if each.site in new[each.firm] else "",
            number(each.demand),
        ]
        for each in result.holdings
    ]
    holdings += [[scenario.market.site_labels[store], "Ours", "closed", "0"] for store in result.closed_sites]
    if holdings:
        print_table([["Site", "Firm", "Chosen", "Demand"], *holdings])
    if (brands := brand_table(scenario, result)) is not None:
        print_frame(brands)
    say(f"\nModel {result.model}, method {result.method}, {result.seconds:.2f} s.")


def brands_of(scenario: Scenario, result: Result) -> dict[str, Any]:
    """The result's key `brands`, if the stores have any."""
    if not has_brand_shares(scenario):
        return {}
    return {"brands": brand_shares(scenario, result).to_dict("records")}


def print_sweep(scenario: Scenario, sweep: "Sweep") -> None:
    """A line a cell, and how often each site is chosen."""
    from foresite.figures.charts.sweep import safe_bets  # a plain solve does not wait for Plotly

    rows = [[*sweep.grid.vary, scenario.wording.objective, "Status", scenario.wording.plan]]
    for cell in sweep.cells:
        values = [
            "none" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
            for value in cell.values.values()
        ]
        objective = "" if cell.objective is None else number(cell.objective)
        closing = f"; close {site_names(scenario, cell.closed_sites)}" if cell.closed_sites else ""
        plan = site_names(scenario, cell.leader_sites) + closing
        rows.append([*values, objective, cell.status, cell.error or plan])
    print_table(rows)
    if limits := restrictions(scenario):
        say(f"\nEach status holds among the plans that obey {limits}.")
    if imposed := sweep.imposed_sites:
        say(f"Pinned or required, and so in every plan: {site_names(scenario, imposed)}.")
    if chosen := safe_bets(sweep):
        print_table([["Site", "Chosen in"], *([name, percent(share)] for name, share in chosen.items())])


def print_frame(table: pd.DataFrame) -> None:
    """With its headings. A missing value is blank."""
    rows = (
        ["" if pd.isna(cell) else cell if isinstance(cell, str) else number(cell) for cell in row]
        for row in table.itertuples(index=False)
    )
    print_table([list(table.columns), *rows])


def print_table(rows: Sequence[Iterable[str]]) -> None:
    """Aligned columns, after an empty line."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    say()
    for row in rows:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
