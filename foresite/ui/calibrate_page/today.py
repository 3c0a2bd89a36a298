"""Today's market: each open store under the scenario's model, beside its real sales."""

from functools import lru_cache

import pandas as pd
import streamlit as st

from foresite.analysis.today import REACH_SHARE, todays_market
from foresite.calibration.attributes import possible_attributes
from foresite.calibration.observations import trading_stores
from foresite.core.market import Market
from foresite.core.market.columns import SITE_NUMBERS
from foresite.core.numbers import percent
from foresite.figures.charts.fit import agreement_chart
from foresite.figures.text.fit import todays_table
from foresite.files.cells import looks_numeric
from foresite.ui.calibrate_page import MAP_HEIGHT
from foresite.ui.map.view import show_map
from foresite.ui.state.session import Session
from foresite.ui.widgets.layout import empty_state
from foresite.ui.widgets.result_view import number_columns, show_chart

_SALES_WORDS = ("sales", "turnover", "revenue")
_todays_market = lru_cache(maxsize=2)(todays_market)


def show_today(session: Session) -> None:
    """The table of stores, and the map or the chart of sales."""
    scenario, market = session.scenario, session.scenario.market
    if not market.sites["status"].isin(["open", "closable"]).any():
        with empty_state("No store trades yet", "Add ours and the rivals', and see what each holds today."):
            session.link("Market", "Go to the market", primary=True)
            st.space()
        return
    panel, picture = st.columns([60, 40], gap="medium")
    with panel:
        sales = pick_sales(market, "today-sales")
        stores = _todays_market(scenario, sales)
        table = todays_table(market, stores)
        st.dataframe(
            table,
            hide_index=True,
            placeholder="",
            height=min(420, 38 + 35 * len(table)),
            column_config=number_columns(table),
            alt="Each open store today",
        )
        st.caption(
            "Demand: what the model gives it. Catchment: the demand whose first choice it is. "
            f"Reach: from how far it wins {percent(REACH_SHARE)} of its demand. "
            "Overlap: the share of its demand that our other stores would keep if it closed."
        )
    with picture:
        if sales:
            names = {"sales": "observed", "modelled_sales": "predicted"}
            known: pd.DataFrame = stores.rename(columns=names).dropna(subset="observed")
            chart = agreement_chart(known, market.site_labels, "sales")
            show_chart(chart, "Real against modelled sales. The table has the numbers.", key="today-chart")
        show_map(scenario, key=f"today-map-{bool(sales)}", height=MAP_HEIGHT - 200 * bool(sales))


def pick_sales(market: Market, key: str) -> str | None:
    """A column of the sites that holds numbers of the user's own; nothing is shown if there is none."""
    stores, ours = trading_stores(market), {each.name for each in SITE_NUMBERS}
    options = [
        name for name in possible_attributes(stores) if name not in ours and looks_numeric(stores[name])
    ]
    if not options:
        return None
    likely = next((at for at, name in enumerate(options) if name.lower() in _SALES_WORDS), None)
    return st.selectbox("Column of real sales", options, likely, key=key, placeholder="None", width=260)
