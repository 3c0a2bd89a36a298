"""Two runs side by side: their maps, their differences, and each plan against the other kinds of rival."""

from typing import Any

import pandas as pd
import streamlit as st

from foresite.analysis.comparison import Difference, compare, same_demand
from foresite.analysis.cross_check import cross_check
from foresite.analysis.differences import missing_from
from foresite.core.numbers import amount, number, percent, unit_word
from foresite.core.parameters import parameter_specs
from foresite.figures.text.settings import settings_phrase
from foresite.figures.text.summary import achievement, sentence_case
from foresite.ui.map.view import show_map
from foresite.ui.state.services import pool
from foresite.ui.widgets.job_view import answer_of
from foresite.ui.widgets.layout import eyebrow, figure_rows
from foresite.ui.widgets.result_view import prices_of, show_prices, show_proof
from foresite.ui.widgets.text import plain, show_problems
from foresite.workspace.records import Run

_MAP_HEIGHT = 470
_OTHER_MARKET = (
    "These runs are on different markets, so a higher figure does not mean a better plan. "
    "No gain or loss is worked out."
)
_RIVALS = {
    "hostile": "If the rival tries to hurt us",
    "selfish": "If the rival is out for itself",
    "absent": "If the rival does nothing",
}


def show_run(side: str, run: Run) -> None:
    """One side: the plan's value, its proof and its map."""
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.markdown(f"**{plain(f'Plan {side} {achievement(run.scenario, run.result)}.')}**")
        show_proof(run.scenario, run.result)
    with st.container(key=f"slot-prices-{side}", gap="xsmall"):
        show_prices(run.scenario, prices_of(run, key=side))
    show_map(run.scenario, run.result, key=f"compare-map-{side}", height=_MAP_HEIGHT)


def show_caution(first: Run, second: Run) -> None:
    """Says so if the two values do not measure the same thing."""
    if not same_demand(first.scenario.market, second.scenario.market):
        show_problems([_OTHER_MARKET], warning=True)


def show_differences(first: Run, second: Run) -> None:
    """The table of what differs in the results, the plans and the inputs."""
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.subheader("What differs", anchor=False)
        everything = st.toggle("Show what is the same too")
    lines = compare(first.scenario, first.result, second.scenario, second.result)
    comparable = same_demand(first.scenario.market, second.scenario.market)
    rows = [
        (
            line.label,
            _cell(line.first, line, first),
            _cell(line.second, line, second),
            _change(line, first, second) if comparable else "",
        )
        for line in lines
        if everything or line.differs
    ]
    if not rows:
        st.markdown("Nothing: these runs have the same inputs, plan and result.")
        return
    table = pd.DataFrame(rows, columns=["Figure", "Run A", "Run B", "From A to B"]).map(plain)
    st.table(table, border="horizontal", hide_index=True, alt="The differences between the two runs")


def show_cross_checks(runs: dict[str, Run]) -> None:
    """Each run's plan against the other kinds of rival."""
    st.subheader("If the rival is not who you think", anchor=False)
    st.caption("Each plan stays as it is, and a different kind of rival answers it.")
    for side, run in runs.items():
        with st.container(border=True, gap="xsmall", key=f"cross-check-{side}"):
            _show_cross_check(side, run)


def _show_cross_check(side: str, run: Run) -> None:
    checked = answer_of(pool().analyse(cross_check, run), f"Checking plan {side}", key=f"cross-check-{side}")
    if checked is None:
        return
    eyebrow(f"Plan {side}: {checked.label}")
    units = run.scenario.market.units
    figure_rows(
        (
            _RIVALS[check.rival],
            ("" if check.result.exact else "about ") + amount(check.value, checked.unit, units),
        )
        for check in checked.checks
    )
    for check in checked.checks:
        if check.assumed:
            assumed = settings_phrase(parameter_specs(check.model), check.assumed, units)
            st.caption(
                plain(f"Assumed for the rival who answers, since the scenario does not say: {assumed}.")
            )


def _cell(value: Any, line: Difference, run: Run) -> str:
    if value is None:
        return "–"
    if isinstance(value, list):
        return ", ".join(value) or "None"
    return value if isinstance(value, str) else amount(value, line.unit, run.scenario.market.units)


def _change(line: Difference, first: Run, second: Run) -> str:
    if not line.differs:
        return "Same"
    if isinstance(line.first, list) and isinstance(line.second, list):
        moves = {"in": missing_from(line.first, line.second), "out": missing_from(line.second, line.first)}
        return sentence_case("; ".join(f"{way}: {', '.join(sites)}" for way, sites in moves.items() if sites))
    words = {unit_word(line.unit, run.scenario.market.units) for run in (first, second)}
    if line.change is None or len(words) > 1:
        return ""
    share = f" ({percent(abs(line.change) / line.first)})" if line.first > 0 and line.unit != "none" else ""
    return f"{'+' if line.change > 0 else ''}{number(line.change)} {words.pop()}".rstrip() + share
