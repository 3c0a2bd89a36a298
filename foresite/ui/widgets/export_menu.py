"""Download buttons for every format. A file is made only when its button is pressed."""

import re
from collections.abc import Sequence
from functools import partial

import streamlit as st

from foresite.analysis.foresight import Foresight
from foresite.analysis.prices import Price
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.exports.export import FORMATS


def file_stem(name: str, fallback: str) -> str:
    """A name that any file system takes."""
    return re.sub(r"\W+", "-", name.lower())[:60].strip("-") or fallback


def export_menu(
    scenario: Scenario, result: Result, foresight: Foresight | None, prices: Sequence[Price], *, key: str
) -> None:
    """The download buttons, folded away."""
    with st.popover("Export", icon=":material/download:"):
        export_buttons(scenario, result, foresight, prices, key=key)


def export_buttons(
    scenario: Scenario, result: Result, foresight: Foresight | None, prices: Sequence[Price], *, key: str
) -> None:
    """One button a format."""
    stem = file_stem(scenario.name, "plan")
    with st.container(gap="xsmall"):
        for each in FORMATS:
            unmapped = each.needs_coordinates and scenario.market.axes is None
            st.download_button(
                each.label,
                partial(each.content, scenario, result, foresight, prices),
                file_name=stem + each.name_ending + each.suffix,
                mime=each.media_type,
                key=f"{key}-{each.writer}",
                help="This market has no coordinates." if unmapped else None,
                on_click="ignore",
                disabled=unmapped,
                width="stretch",
            )
