"""Store formats, listed once for every candidate."""

from typing import Any

import pandas as pd
import streamlit as st

from foresite.core.store_formats import FORMAT, StoreFormat, with_formats
from foresite.ui.state.session import Session
from foresite.ui.widgets.text import guarded, plain

_USUAL = pd.DataFrame({"name": ["Small", "Large"], "cost": [1.0, 2.0], "attractiveness": [1.0, 3.0]})
_UNDO = "formats-undo"


def show_formats(session: Session) -> None:
    """Folded away: the list to fill in, or the formats that the sites have."""
    sites = session.scenario.market.sites
    with st.expander("Store formats", type="compact"):
        if FORMAT in sites and sites[FORMAT].notna().any():
            names = ", ".join(map(str, sites[FORMAT].dropna().unique()))
            st.caption(plain(f"Each candidate comes as: {names}. The Market page has their rows."))
            before, after = st.session_state.get(_UNDO, (None, None))
            if after == session.scenario:
                st.button("Undo the formats", on_click=guarded()(session.update), args=(before,))
            return
        times: dict[str, Any] = {"min_value": 0.0, "default": 1.0, "required": True}
        columns = {
            "name": st.column_config.TextColumn("Format", required=True),
            "cost": st.column_config.NumberColumn("Cost ×", **times),
            "attractiveness": st.column_config.NumberColumn("Attractiveness ×", **times),
        }
        listed = st.data_editor(_USUAL, num_rows="dynamic", hide_index=True, column_config=columns)
        st.caption(
            "They multiply each site's own. Attractiveness counts where customers split their spending."
        )
        st.button("Offer these at every candidate", on_click=_build, args=(session, listed))


@guarded()
def _build(session: Session, listed: pd.DataFrame) -> None:
    before = session.scenario
    session.update(with_formats(before, [StoreFormat(**row) for row in listed.dropna().to_dict("records")]))
    st.session_state[_UNDO] = before, session.scenario
