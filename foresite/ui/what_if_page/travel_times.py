"""What if, by road: from where a site is reached in so many minutes."""

import re

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from foresite.core.market import Market
from foresite.core.numbers import amount, percent
from foresite.core.travel import MODES
from foresite.exports.bands import USUAL_MINUTES, travel_bands
from foresite.figures.map.road_layers import band_layers
from foresite.figures.picture import Overlay
from foresite.geo.road_cells import band_limits
from foresite.ui.state.session import Session
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.export_menu import file_stem
from foresite.ui.widgets.layout import eyebrow, figure_rows
from foresite.ui.widgets.site_picking import pick_on_map
from foresite.ui.widgets.text import guarded, plain

TRAVEL_TIMES = "Travel times"
_SITE = "bands-site"


def has_travel_times(market: Market) -> bool:
    """Whether the view applies: a router gives no roads to follow."""
    return market.travel is not None and bool(market.travel.network_key)


def show_travel_times(session: Session, map_area: DeltaGenerator) -> None:
    """The view's panel, and its map in `map_area`."""
    market = session.scenario.market
    site = st.session_state.get(_SITE)
    site = site if site in market.site_ids else _first_site(session)

    def choose(chosen: str) -> None:
        st.session_state[_SITE] = chosen

    st.selectbox(
        "Site: pick one here or on the map",
        market.site_ids,
        format_func=market.site_labels.__getitem__,
        **controlled("bands-site-list", site, choose),
    )
    usual = ", ".join(f"{each:g}" for each in USUAL_MINUTES)
    typed = st.text_input("Minutes", usual, key="bands-minutes", persist_state="session")
    layers: Overlay = ()
    with guarded():
        limits = band_limits(re.findall(r"[^\s,;]+", typed))
        layers = band_layers(market, site, limits)
        _show_bands(market, site, limits)
    with map_area:
        pick_on_map(
            session.scenario, None, lambda sites: choose(sites[-1] if sites else site), overlay=layers
        )


def _first_site(session: Session) -> str:
    """One of the plan's, else one of our stores."""
    market, run = session.scenario.market, session.latest_run()
    planned = [site for site in (run.result.leader_sites if run else ()) if site in market.site_ids]
    return [*planned, *market.sites["id"][market.sites["firm"] == "leader"], market.site_ids[0]][0]


def _show_bands(market: Market, site: str, limits: tuple[float, ...]) -> None:
    assert market.travel is not None
    bands, total = travel_bands(market, site, limits), market.instance.demand.sum() or 1
    eyebrow(f"Who can reach it {MODES[market.travel.mode]}")
    figure_rows(
        (f"Within {limit:g} min", f"{amount(demand, 'demand', market.units)} ({percent(demand / total)})")
        for limit, demand in zip(limits, bands["demand"].cumsum(), strict=True)
    )
    st.caption(plain(f"{market.travel.description}. Each customer counts whole, from its own point."))
    st.download_button(
        "Export the bands (GeoJSON)",
        lambda: bands.to_json(drop_id=True, ensure_ascii=False),
        file_name=f"{file_stem(market.site_labels[site], 'site')}-bands.geojson",
        mime="application/geo+json",
        icon=":material/download:",
        on_click="ignore",
    )
