"""An answer, as it stands beside the map."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from foresite.analysis.closures import closable_stores
from foresite.analysis.foresight import Foresight, foresight
from foresite.analysis.prices import Price, has_prices, prices
from foresite.analysis.rule_edits import rules_in_force
from foresite.core.numbers import amount, number, proof, unit_word
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.datasets.examples import front_page_foresight
from foresite.figures.charts.bars import bridge_bars, foresight_bars, model_bars, rule_bars
from foresite.figures.charts.progress import progress_chart
from foresite.figures.roles import CLOSED
from foresite.figures.text.brands import BEFORE_REPLY, OUR_TOTAL, TAKEN, brand_table
from foresite.figures.text.bridge import bridge_sentence, bridge_spans
from foresite.figures.text.claims import bound_label, price_sentence, standing
from foresite.figures.text.facts import budget_use
from foresite.figures.text.summary import (
    foresight_sentence,
    key_figures,
    objective_amount,
    relocation_names,
    sentence_case,
    side_groups,
    site_names,
)
from foresite.figures.text.tables import before_and_after, idle_stores_note
from foresite.ui.state.services import pool
from foresite.ui.widgets.job_view import answer_of
from foresite.ui.widgets.layout import big_figure, eyebrow, figure_rows, show_bars
from foresite.ui.widgets.methods import METHOD_NAMES
from foresite.ui.widgets.text import plain
from foresite.workspace.jobs import Answer
from foresite.workspace.records import Run


def show_chart(figure: go.Figure, alt: str, *, key: str) -> None:
    """A Plotly chart in Foresite's own theme, without a toolbar."""
    st.plotly_chart(figure, theme=None, config={"displayModeBar": False}, key=key, alt=alt)


def show_value(scenario: Scenario, result: Result) -> None:
    """The objective, as the large number."""
    wording = scenario.wording
    value = number(result.objective) if result.exact else f"about {number(result.objective)}"
    big_figure(wording.objective, value, unit_word(wording.unit, scenario.market.units))


def show_proof(scenario: Scenario, result: Result, *, stale: bool = False) -> None:
    """A badge that says what is proven. A `stale` answer proves nothing about the settings on screen."""
    if stale:
        st.badge(
            "For the earlier settings",
            icon=":material/history:",
            color="gray",
            help=f"It was {proof(result)}.",
        )
        return
    proven = result.status == "optimal"
    icon = ":material/verified:" if proven else ":material/timelapse:"
    st.badge(
        plain(sentence_case(standing(scenario, result))), icon=icon, color="green" if proven else "yellow"
    )


def prices_of(run: Run, *, work_out: bool = True, key: str = "") -> list[Price]:
    """What the run's restrictions cost. Empty while that is being worked out, which the page then says."""
    if not has_prices(run.scenario, run.result):
        return []
    found = _analysed(prices, run, "Working out the price", f"prices{key}", work_out=work_out)
    # A stored answer may come from a scenario in which other rules, switched off, stood between these.
    indexes = iter(rules_in_force(run.scenario))
    return [
        each if each.rule is None else each.model_copy(update={"rule": next(indexes)}) for each in found or ()
    ]


def show_prices(scenario: Scenario, priced: Sequence[Price]) -> None:
    """To stand beside the proof: the price of the pins and bans, and folded away that of each rule."""
    for price in priced:
        if price.rule is None:
            st.caption(plain(price_sentence(scenario, price)))
    if chart := rule_bars(scenario, priced):
        with st.expander(chart.title, type="compact"):
            show_bars(chart, titled=False)


def foresight_of(run: Run, *, work_out: bool = True) -> Foresight | None:
    """None while it is being worked out, which the page then says; and if the rival never moves."""
    if run.scenario.traits.rival == "absent":
        return None
    if run.result == front_page_foresight().foresighted:
        return front_page_foresight()
    return _analysed(foresight, run, "Comparing with the naive plan", "foresight", work_out=work_out)


def _analysed(
    analysis: Callable[..., Answer], run: Run, doing: str, name: str, *, work_out: bool
) -> Answer | None:
    last_run, last_job = st.session_state.get(f"{name}-job", (None, None))
    if last_job and not last_job.finished and (last_run != run.id or not work_out):
        pool().forget(last_job)  # or a row of quick changes would fill the workers with these
    if not work_out:
        return pool().stored(analysis, run)
    st.session_state[f"{name}-job"] = run.id, (job := pool().analyse(analysis, run))
    return answer_of(job, doing, key=name)


def show_bridge(scenario: Scenario, result: Result) -> None:
    """From today to after, in a sentence and as bars; nothing where the model wins no demand."""
    if spans := bridge_spans(scenario, result):
        st.markdown(plain(bridge_sentence(scenario, spans)))
        show_bars(bridge_bars(scenario, spans), titled=False)


def show_foresight(scenario: Scenario, three: Foresight) -> None:
    """What looking ahead is worth, in a sentence and as bars."""
    st.markdown(plain(foresight_sentence(scenario, three)))
    show_bars(foresight_bars(scenario, three), titled=False)
    for note in three.notes:
        st.caption(plain(note))


def total_rows(scenario: Scenario, result: Result) -> list[tuple[str, str]]:
    """Everything but the objective, which has its own place."""
    _objective, *others = key_figures(scenario, result)
    return [(each.label, amount(each.value, each.unit, scenario.market.units)) for each in others]


def show_totals(scenario: Scenario, result: Result) -> None:
    """The model's own chart, and the figures that it does not show."""
    chart = model_bars(scenario, result)
    charted = {bar.label for bar in chart.bars} if chart else set()
    if rows := [row for row in total_rows(scenario, result) if row[0] not in charted]:
        figure_rows(rows)
    if chart:
        show_bars(chart)


def number_columns(table: pd.DataFrame) -> dict[str, Any]:
    """Thousands separated, and decimals only in columns of small numbers."""
    return {
        str(name): st.column_config.NumberColumn(format="%,.0f" if values.abs().max() >= 1000 else "%,.4g")
        for name, values in table.select_dtypes("number").items()
    }


def reply_rows(scenario: Scenario, result: Result) -> list[tuple[str, str]]:
    """The reply, and the model's other site sets, as labelled names."""
    groups = {} if scenario.traits.rival == "absent" else {scenario.wording.reply: result.follower_sites}
    groups |= side_groups(scenario, result)
    return [(label, site_names(scenario, sites)) for label, sites in groups.items()]


def closure_rows(scenario: Scenario, result: Result) -> list[tuple[str, str]]:
    """The closed stores and where they move to; nothing if no store may close."""
    rows = [(CLOSED, site_names(scenario, result.closed_sites))] if closable_stores(scenario) else []
    return rows + ([("Relocations", moves)] if (moves := relocation_names(scenario, result)) else [])


def show_sites(scenario: Scenario, result: Result) -> None:
    """The plan, the reply, the budget used and the demand at each site."""
    plan = (scenario.wording.plan, site_names(scenario, result.leader_sites))
    figure_rows(
        [
            plan,
            *closure_rows(scenario, result),
            *reply_rows(scenario, result),
            ("Budget used", budget_use(scenario, result)),
        ]
    )
    table = before_and_after(scenario, result)
    table = table.loc[:, :"Share (%)"].iloc[:, :-1]  # what fits beside the map; the exports have the rest
    roles, theirs = table.pop("Role"), table.iloc[:0]
    if (
        "Today" in table and not result.closed_sites
    ):  # two tables then say as much as a column that is cut off
        is_theirs = roles.astype("str").str.startswith("Rival")
        table, theirs = table[~is_theirs], table[is_theirs]
    else:
        table["Role"] = roles
    st.dataframe(table, hide_index=True, column_config=number_columns(table), alt="Demand per site")
    if idle := idle_stores_note(scenario, result):
        st.caption(plain(idle))
    if len(theirs):
        eyebrow("The rival's sites")
        st.dataframe(theirs, hide_index=True, column_config=number_columns(theirs), alt="The rival's demand")


def show_brands(scenario: Scenario, result: Result) -> None:
    """Each brand before and after, and whom our new sites take their demand from."""
    table = brand_table(scenario, result, with_total=True)
    assert table is not None
    losers = table[(table[TAKEN] > 0) & (table["Brand"] != OUR_TOTAL)].sort_values(TAKEN, ascending=False)
    table = table.drop(columns=[TAKEN, BEFORE_REPLY])
    st.dataframe(table, hide_index=True, column_config=number_columns(table), alt="Demand by brand")
    if len(losers):
        eyebrow("Our new sites take from")
        units = scenario.market.units
        figure_rows(
            (name, amount(lost, "demand", units)) for name, lost in losers[["Brand", TAKEN]].to_numpy()
        )


def show_method(scenario: Scenario, result: Result) -> None:
    """The method, the bound, the effort and the course of the solve."""
    formulation = f", published {result.formulation} formulation" if result.formulation else ""
    figure_rows(
        [
            ("Method", METHOD_NAMES.get(result.method, result.method) + formulation),
            ("Solving time", f"{result.seconds:,.2f} s"),
            (
                bound_label(scenario),
                "not known" if result.bound is None else objective_amount(scenario, result.bound),
            ),
            ("Lazy cuts", f"{result.lazy_cuts:,}"),
            ("Nodes", f"{result.nodes:,}"),
        ]
    )
    show_chart(progress_chart(scenario, result.history), "Best plan and bound over time", key="history")
