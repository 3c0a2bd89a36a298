"""The travel step's rarer controls: speeds, parking and ferries, and the columns of a layer of lines."""

from pathlib import Path

import numpy as np
import pandas as pd
import streamlit as st

from foresite.core.travel import Travel
from foresite.core.travel.network import FERRY, Network
from foresite.roads.extract import format_of
from foresite.ui.widgets.text import guarded

_COLUMNS = {
    "minutes": "Column of minutes",
    "speed": "Column of speeds",
    "oneway": "Column of one-way streets",
    "class": "Column of road classes",
    "crs": "Coordinate system, such as EPSG:27700",
    "sheet": "Layer, in a file of several",
}


def show_settings(travel: Travel) -> Travel | None:
    """The new settings, once they are applied."""
    assert travel.network is not None
    with st.form(f"travel-settings-{hash((travel, *travel.speeds.items()))}", border=False):
        left, right = st.columns(2, vertical_alignment="bottom")
        share = left.number_input(
            "Speed, in % of the usual",
            5.0,
            2000.0,
            100 * travel.speed_factor,
            5.0,
            "%g",
            help="70 for the rush hour.",
        )
        extra = right.number_input("Minutes added for parking", 0.0, 600.0, travel.extra_minutes, 1.0, "%g")
        left, right = st.columns(2, vertical_alignment="bottom")
        snap = left.number_input("Farthest from a road, in km", 0.001, 100.0, travel.snap_km, 0.5, "%g")
        right = right.container(
            horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"
        )
        ferries = right.toggle("Ferries", travel.ferries, disabled=FERRY not in travel.network.kinds)
        applied = right.form_submit_button("Apply", type="primary")
        table = _speeds(travel.network)
        table["own"] = table.index.map(travel.speeds).astype(float)
        edited = st.data_editor(
            table,
            height=180,
            disabled=["_index", "km", "usual"],
            placeholder="",
            column_config={
                "_index": "Road class",
                "km": st.column_config.NumberColumn("km of road", format="%.0f"),
                "usual": st.column_config.NumberColumn("km/h", format="%.0f"),
                "own": st.column_config.NumberColumn("Your km/h", min_value=0.5, max_value=300),
            },
        )
        if applied:
            with guarded():
                speeds = edited["own"].dropna().to_dict()
                return travel.replace(
                    speed_factor=share / 100,
                    extra_minutes=extra,
                    snap_km=snap,
                    ferries=ferries,
                    speeds=speeds,
                )
    return None


def column_choices(file: Path, choices: dict[str, str]) -> dict[str, str] | None:
    """What the user says of a layer's columns, once they ask for it to be read again."""
    if format_of(file):
        return None
    with st.expander("The layer's columns"), st.form("travel-columns", border=False):
        typed = {
            topic: st.text_input(label, choices.get(topic, ""), placeholder="Found by its name").strip()
            for topic, label in _COLUMNS.items()
        }
        return (
            {topic: text for topic, text in typed.items() if text}
            if st.form_submit_button("Read again")
            else None
        )


def _speeds(network: Network) -> pd.DataFrame:
    """Each class's length and mean speed as the file has them, the fastest first."""
    km, seconds = (
        np.bincount(network.kind, weights, len(network.kinds))
        for weights in (network.lengths, np.minimum(network.forward, network.backward))
    )
    table = pd.DataFrame({"km": km, "usual": 3600 * km / np.maximum(seconds, 1e-9)}, list(network.kinds))
    return table.drop(FERRY, errors="ignore").sort_values("usual", ascending=False)
