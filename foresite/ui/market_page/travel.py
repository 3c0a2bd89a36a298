"""The Market page's travel step: straight lines, or minutes by road from a file or a router."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from foresite.core.addresses import is_local_only
from foresite.core.errors import ForesiteError
from foresite.core.market import Market
from foresite.core.travel import Travel
from foresite.core.travel.stranded import stranded
from foresite.core.travel.work import Cancelled
from foresite.roads import geofabrik
from foresite.roads.dialects import DIALECTS
from foresite.roads.reading import by_road
from foresite.roads.routers import Router, by_router, router_named
from foresite.ui.market_page.editor import Editor
from foresite.ui.market_page.travel_file import kept_upload, offer_download, offer_kept
from foresite.ui.market_page.travel_settings import column_choices, show_settings
from foresite.ui.state.services import workspace
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.task import Task, is_done
from foresite.ui.widgets.text import guarded, notify, plain, show_error, show_problems

_STRAIGHT = "straight"
ROADS_MEMO = "roads file"
"""Kept with the scenario, so that another mode needs no second upload."""
_LABELS = {_STRAIGHT: "Straight", "drive": "Drive", "walk": "Walk", "cycle": "Cycle"}


@dataclass
class _Step:
    """What one tab remembers of this step, for one scenario."""

    scenario: str | None
    file: Path | None = None
    choices: dict[str, str] = field(default_factory=dict)
    wanted: str = ""
    """A mode that waits for its roads."""
    task: Task | None = None
    asked_of: Market | None = None
    error: ForesiteError | None = None
    notes: list[str] = field(default_factory=list)


def show_travel(editor: Editor, default_file: Path | None = None) -> None:
    """The whole step. `default_file` is an OpenStreetMap file that an earlier step was given."""
    step = _step_of(editor)
    if step.task is not None:
        if not is_done(step.task, "travel"):
            return
        _finish(editor, step)
    market, file = editor.market, step.file or default_file
    travel = market.travel
    if not market.geographic and not {"lon", "lat"} <= set(market.customers):
        st.caption(f"{_today(market)} Minutes by road need longitude and latitude.")
        return
    file = file if file and file.exists() else None
    mode = step.wanted or (travel.mode if travel else _STRAIGHT if market.distances is None else None)

    def choose(chosen: str) -> None:
        step.error, step.notes, step.wanted = None, [], ""
        if chosen == _STRAIGHT:
            _apply(editor, editor.market.replace(distances=None))
        elif travel is None or chosen != travel.mode:
            step.wanted = chosen
            if file is not None:
                _read(editor, step, chosen, lambda **_: file)

    st.segmented_control(
        "How do customers travel?",
        list(_LABELS),
        format_func=_LABELS.__getitem__,
        required=True,
        width="stretch",
        **controlled("travel-mode", mode, choose),
    )
    if step.error is not None:
        show_error(step.error)
    show_problems(step.notes, warning=True)
    if step.wanted:
        if travel is not None and step.error is None:
            st.caption("The scenario keeps the roads of one mode. For another, give the file again.")
        _show_sources(editor, step, step.wanted)
        return
    st.caption(plain(_today(market)))
    if travel is None:
        return
    with st.container(gap="xsmall"):
        if travel.network is not None:
            with st.expander("Speeds, parking and ferries"):
                if changed := show_settings(travel):
                    _start(editor, step, lambda **watch: by_road(market, changed, **watch))
                    st.rerun()
        again = "Ask the router again" if not travel.network_key else "Give the roads again"
        with st.expander(again if travel.network is None else "Other roads"):
            _show_sources(editor, step, travel.mode)


def _step_of(editor: Editor) -> _Step:
    step: _Step | None = st.session_state.get("travel-step")
    if step is None or step.scenario not in (None, editor.session.id):
        if step is not None and step.task is not None:
            step.task.stop.set()
        file = workspace().recall(editor.session.id, ROADS_MEMO) if editor.session.id else None
        step = st.session_state["travel-step"] = _Step(editor.session.id, Path(file) if file else None)
    step.scenario = editor.session.id
    return step


def _today(market: Market) -> str:
    travel = market.travel
    if travel is None:
        return "Distances are straight lines." if market.distances is None else "Distances come from a table."
    if travel.network is not None:
        reach = "A point that you add or move gets its minutes at once."
    elif travel.network_key:
        reach = (
            "These roads are not on this computer: it solves as it is, but no point can be added or moved."
        )
    else:
        reach = "After adding or moving a point, ask the router again."
    return f"{travel.description}. {reach}"


def _show_sources(editor: Editor, step: _Step, mode: str) -> None:
    def uploaded() -> None:
        if upload := st.session_state.get("travel-upload"):
            step.choices = {}
            path = kept_upload(upload.name, upload.getvalue())
            _read(editor, step, mode, lambda **_: path)

    st.file_uploader(
        "Roads: an .osm.pbf or .osm file, or a layer of lines",
        key="travel-upload",
        on_change=guarded()(uploaded),
    )
    market = editor.market
    points = (
        np.vstack([market.customer_points, market.site_points]) if market.geographic else np.empty((0, 2))
    )
    offer_kept(lambda path: _read(editor, step, mode, lambda **_: path), key="travel-kept")
    offer_download(
        points,
        lambda region: _read(editor, step, mode, lambda **watch: geofabrik.download(region, **watch)),
        key="travel-extract",
    )
    if (
        (file := step.file) is not None
        and file.exists()
        and (choices := column_choices(file, step.choices)) is not None
    ):
        step.choices = choices
        _read(editor, step, mode, lambda **_: file)
        st.rerun()
    _show_router(editor, step, mode)


def _show_router(editor: Editor, step: _Step, mode: str) -> None:
    """On a shared server only its owner may name an address, since the server is what would call it."""
    fixed = os.environ.get("FORESITE_ROUTER", "").strip()
    if fixed.lower() == "off" or not (fixed or is_local_only(st.get_option("server.address"))):
        return
    with st.expander("A router of your own"), guarded():
        router = router_named(fixed) if fixed else _typed_router()
        if router is None:
            return
        market, settings = editor.market, _kept_settings(editor.market.travel, mode)
        count = len(market.customers) + len(market.sites)
        st.caption(
            plain(f"This sends the positions of {count:,} points, and nothing else, to {router.host}.")
        )
        if router.kind == "osrm":
            st.caption(f"OSRM answers for the mode that it was built for: make sure that this is {mode}.")
        if st.button("Ask the router", key="travel-ask", disabled=market.is_empty):
            _start(editor, step, lambda **watch: by_router(market, router, mode, **watch, **settings))
            st.rerun()


def _typed_router() -> Router | None:
    kind = st.selectbox(
        "Kind",
        list(DIALECTS),
        format_func=lambda kind: DIALECTS[kind].name,
        key="travel-kind",
        persist_state="session",
    )
    address = st.text_input(
        "Address", placeholder="http://localhost:5000", key="travel-address", persist_state="session"
    )
    key = st.text_input("Key, if it needs one", type="password") if kind == "openrouteservice" else ""
    return Router(kind, address, key.strip()) if address.strip() else None


def _kept_settings(travel: Travel | None, mode: str) -> dict[str, Any]:
    """Other roads for the same mode keep what the user set, but the speeds of the old roads' classes."""
    names = ("speed_factor", "extra_minutes", "ferries", "snap_km")
    return {name: getattr(travel, name) for name in names} if travel and travel.mode == mode else {}


def _read(editor: Editor, step: _Step, mode: str, fetch: Callable[..., Path]) -> None:
    market, settings = editor.market, _kept_settings(editor.market.travel, mode)

    def work(on_note: Callable[[str], None], **watch: Any) -> Market:
        step.file = fetch(**watch)
        return by_road(market, step.file, mode, choices=step.choices, on_note=on_note, **watch, **settings)

    _start(editor, step, work)


def _start(editor: Editor, step: _Step, work: Callable[..., Market]) -> None:
    step.error, step.notes, step.asked_of = None, [], editor.market
    step.task = Task(lambda **watch: work(on_note=step.notes.append, **watch))


def _finish(editor: Editor, step: _Step) -> None:
    assert step.task is not None
    outcome, step.task = step.task.outcome, None
    try:
        timed = outcome.result()
        shown_elsewhere = set(map(str, stranded(timed)))
        step.notes = [note for note in step.notes if note not in shown_elsewhere]
        if (now := editor.market) != step.asked_of:  # it was edited on the map meanwhile
            timed = timed.replace(customers=now.customers, sites=now.sites, outline=now.outline)
    except Cancelled as stopped:
        step.wanted, step.notes = "", []
        notify(str(stopped))
    except ForesiteError as error:
        step.error, step.notes = error, []
        return
    else:
        step.wanted = ""
        _apply(editor, timed)
        if step.file is not None:
            workspace().remember(editor.session.saved_id(), ROADS_MEMO, str(step.file))
    st.rerun()


def _apply(editor: Editor, market: Market) -> None:
    before = editor.session.scenario
    editor.apply(lambda _: market)
    radius, unit = editor.session.scenario.parameters.get("radius"), market.units.distance
    if (
        radius is not None
        and radius == before.parameters.get("radius")
        and unit != before.market.units.distance
    ):
        notify(plain(f"The radius of {radius:g} now means {radius:g} {unit}. Check it on the Solve page."))
