"""Nothing but maps, for the component's own tests. Clicks add customers; all events are listed."""

import json
import os
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import streamlit as st

from foresite import Scenario
from foresite.core.result import Result
from foresite.ui.map.events import MapClick
from foresite.ui.map.view import show_map

st.set_page_config(layout="wide")
folder, state = Path(os.environ["MAP_CASES"]), st.session_state
if "cases" not in state:
    cases = [json.loads((folder / name).read_bytes()) for name in st.query_params.get_all("case")]
    state.cases = [(Scenario.from_dict(scenario), result and Result(**result)) for scenario, result in cases]
    state.events = []


def record(events):
    state.events += [{"type": type(event).__name__, **asdict(event)} for event in events]
    scenario, result = state.cases[0]
    if result is None and (clicks := [(event.x, event.y) for event in events if isinstance(event, MapClick)]):
        market = scenario.market
        points = pd.DataFrame([*market.customer_points.tolist(), *clicks], columns=market.axes)
        state.cases[0] = scenario.with_market(market.replace(customers=points)), None


tool = st.query_params.get("tool", "look")
for index, column in enumerate(st.columns(len(state.cases))):
    with column:
        show_map(*state.cases[index], key=f"map-{index}", tool=tool, on_events=record)
st.text(json.dumps(state.events))
if st.button("Next market"):
    state.cases.append(state.cases.pop(0))
    st.rerun()
