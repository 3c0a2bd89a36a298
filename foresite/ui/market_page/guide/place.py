"""The first two steps: where the market is, and who lives there."""

from collections.abc import Callable
from dataclasses import astuple
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import streamlit as st

from foresite.core.errors import InputError
from foresite.core.market import Market, Units
from foresite.datasets import building
from foresite.files.areas import read_area
from foresite.files.formats import RASTER_SUFFIXES, SUFFIXES
from foresite.files.people import People
from foresite.files.reading import read_tables
from foresite.files.source import Source
from foresite.roads import geofabrik
from foresite.roads.homes import ESTIMATE, read_homes
from foresite.ui.map.events import AreaDrawn, MapEvent
from foresite.ui.market_page.guesses import show_all_guesses, show_questions
from foresite.ui.market_page.guide.state import Guide
from foresite.ui.market_page.travel import ROADS_MEMO
from foresite.ui.market_page.travel_file import kept_upload, offer_download, offer_kept
from foresite.ui.state.services import workspace
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.text import guarded, notify

_MOST_CELLS = 4_000
"""Unless the user picks a size. So many solve in seconds, and still draw as cells."""
_LOCAL_BYTES = 2**20
"""A larger population file may cover a continent, so without an area it is cut to the roads."""


def show_area(guide: Guide) -> None:
    """The OpenStreetMap file, and the part of it that matters."""

    def take_extract() -> None:
        if file := st.session_state["guide-extract"]:
            path = kept_upload(file.name, file.getvalue())
            _read_roads(guide, lambda **_: path)

    def take_area() -> None:
        if file := st.session_state["guide-area"]:
            _set_area(guide, read_area(Source(file.name, file.getvalue())))

    label = "Roads and stores: an OpenStreetMap file (.osm.pbf)"
    st.file_uploader(label, key="guide-extract", on_change=guarded()(take_extract))
    offer_kept(lambda path: _read_roads(guide, lambda **_: path), key="guide-kept")
    if guide.extract is None:
        corners = np.empty((0, 2)) if guide.area is None else np.reshape(guide.area.bounds, (2, 2))
        offer_download(
            corners, lambda region: _read_roads(guide, partial(geofabrik.download, region)), key="guide-get"
        )
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.toggle("Draw the area", key="guide-draw", help="Then drag a rectangle on the map.")
        with st.popover("Upload an area", type="tertiary"):
            st.file_uploader(
                "A layer of polygons", SUFFIXES, key="guide-area", on_change=guarded()(take_area)
            )
        if guide.area is not None:
            st.button("Clear", type="tertiary", on_click=guarded()(_set_area), args=(guide, None))


def take_drawn_area(guide: Guide, events: list[MapEvent]) -> None:
    """The last rectangle becomes the area."""
    with guarded():
        for event in [each for each in events if isinstance(each, AreaDrawn)][-1:]:
            _set_area(guide, read_area(astuple(event)))


def show_people(guide: Guide) -> None:
    """A grid or a table, or else the extract's buildings."""

    def take_file() -> None:
        if file := st.session_state["guide-people"]:
            guide.people.receive("customers", file)
            guide.settings.pop("population", None)
            _read_people(guide)

    def choose(table: str, topic: str, value: str | None) -> None:
        guide.people.choose(table, topic, value)
        _read_people(guide)

    def setting(name: str) -> dict[str, Any]:
        def change(value: float | None) -> None:
            guide.settings[name] = value
            _read_people(guide)

        return {
            "value": None,
            "format": "%g",
            **controlled(f"guide-{name}", guide.settings.get(name), change),
        }

    label = "A population grid (GeoTIFF, Eurostat, H3), or a table of customers"
    st.file_uploader(label, (*SUFFIXES, *RASTER_SUFFIXES), key="guide-people", on_change=guarded()(take_file))
    if reading := guide.readings.get("people"):
        show_questions(reading, choose)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
        st.number_input("Cell size (km)", 0.01, placeholder="Automatic", step=0.5, **setting("cell_km"))
        st.number_input("Spend a head", 0.01, placeholder="Count people", step=100.0, **setting("spend"))
        if reading:
            show_all_guesses(reading, choose)
    if guide.extract and not guide.people.sources:
        help = "It is spread over the residential buildings of the OpenStreetMap file, as an estimate."
        st.number_input("No file? The area's population", 1.0, step=1e3, help=help, **setting("population"))


def _read_roads(guide: Guide, fetch: Callable[..., Path]) -> None:
    market, area = guide.market, guide.area

    def work(on_note: Callable[[str], None], **watch: Any) -> Market:
        path = fetch(**watch)
        timed = building.with_roads(market, path, area, on_note=on_note, **watch)
        workspace().remember(guide.scenario, ROADS_MEMO, str(path))
        guide.settings["roads_wait"] = timed.travel is None
        return timed

    guide.start(work)


def _set_area(guide: Guide, area: shapely.Geometry | None) -> None:
    guide.area = area
    guide.keep()
    if len(guide.market.customers):
        _read_people(guide)
    elif (extract := guide.extract) is not None:
        _read_roads(guide, lambda **_: extract)


def _read_people(guide: Guide) -> None:
    market, area, extract, settings = guide.market, guide.area, guide.extract, guide.settings
    source, population = guide.people.sources.get("customers"), settings.get("population")
    if source is None and not (population and extract):
        if len(market.customers):
            notify("The people stay as they are. Give their file again to apply this.")
        return
    if area is None and source is not None and len(source.data) > _LOCAL_BYTES:
        area = building.covered_by_roads(market)
    most = _MOST_CELLS if source else _MOST_CELLS // 4
    people = People(area, settings.get("cell_km"), settings.get("spend"), most)
    units = Units("spending" if people.spend else "" if source else "people")
    roads_again = extract and (market.travel is not None or settings.get("roads_wait"))

    def work(on_note: Callable[[str], None], **watch: Any) -> Market:
        watch["progress"]("Reading the people", None)
        table = source or read_homes(extract or "", population or 0, area=area, **watch)
        reading = read_tables({"customers": table}, guide.people.choices, units=units, people=people)
        guide.readings["people"] = reading
        guide.credits["people"] = (
            reading.provenance.replace("Read", "People", 1) if source else ESTIMATE.format(population)
        )
        if reading.problems:
            raise InputError(*reading.problems)
        if reading.market is None or reading.questions:
            return market
        for caution in reading.cautions:
            on_note(str(caution))
        if not (extract and roads_again and building.is_cut(extract)):
            return building.with_people(market, reading.market, on_note=on_note, **watch)
        peopled = building.with_people(market.replace(distances=None), reading.market)
        mode = market.travel.mode if market.travel else "drive"
        return building.with_roads(peopled, extract, area, mode, on_note=on_note, **watch)

    guide.start(work)
