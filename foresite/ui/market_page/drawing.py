"""The drawing tools, and how events on the map become edits."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from foresite.core.market import Market, editing
from foresite.core.market.editing import Table
from foresite.figures.picture import Overlay
from foresite.ui.map.events import AreaDrawn, MapClick, MapEvent, PointClick, PointDrag, Tool
from foresite.ui.map.view import show_map
from foresite.ui.market_page.editor import Edit, Editor
from foresite.ui.widgets.layout import MAP_HEIGHT
from foresite.ui.widgets.text import guarded

TOOLBAR_HEIGHT = 34
_GRID_SITES = 25
_TABLES: dict[str, Table] = {"customer": "customers", "site": "sites"}


@dataclass(frozen=True)
class Pen:
    tool: Tool
    hint: str
    table: Table = "sites"
    """Where a click adds a row."""
    row: Mapping[str, Any] = field(default_factory=dict)


PENS = {
    "Look": Pen("look", "Drag to pan, scroll to zoom. Pick a tool above the map to draw."),
    "Move": Pen("edit", "Drag a customer or a site to move it. Click one to select it in the table."),
    "Select": Pen("area", "Drag a rectangle to select the rows of the table on show that lie in it."),
    "Customer": Pen("add", "Click the map to add a customer. Set its demand in the table.", "customers"),
    "Candidate": Pen("add", "Click the map to add a site that either firm may open."),
    "Our store": Pen(
        "add", "Click the map where we already trade.", row={"firm": "leader", "status": "open"}
    ),
    "Rival's store": Pen(
        "add", "Click the map where the rival already trades.", row={"firm": "follower", "status": "open"}
    ),
    "Grid": Pen("area", "Drag a rectangle to fill it with candidate sites. About how many:"),
    "Delete": Pen("edit", "Click a customer or a site to delete it."),
}


def show_drawing(editor: Editor, overlay: Overlay = ()) -> None:
    """The map with its tools."""
    mapless = editor.market.axes is None
    with st.container(key="market-tools", horizontal=True, horizontal_alignment="distribute", gap="xsmall"):
        name = st.segmented_control(
            "Map tool",
            list(PENS),
            default="Look",
            format_func=lambda name: f":material/add: {name}" if PENS[name].tool == "add" else name,
            required=True,
            key="market-pen",
            label_visibility="collapsed",
            disabled=mapless,
        )
        with st.container(horizontal=True, gap="xxsmall", width="content"):
            st.button("Undo", on_click=guarded()(editor.undo), disabled=not editor.past)
            st.button("Redo", on_click=guarded()(editor.redo), disabled=not editor.undone)
    canvas = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("" if mapless else PENS[name].hint, width="content")
        grid_sites = _grid_size() if name == "Grid" else _GRID_SITES
    with canvas:
        show_map(
            editor.session.scenario,
            key="market-map",
            height=MAP_HEIGHT - TOOLBAR_HEIGHT,
            tool=PENS[name].tool,
            on_events=partial(take_events, editor, name, grid_sites),
            overlay=overlay,
        )


def take_events(editor: Editor, pen: str, grid_sites: int, events: list[MapEvent]) -> None:
    edits: list[Edit] = []
    for event in events:
        match event:
            case PointDrag():
                edits.append(partial(_moved, event))
            case MapClick() if PENS[pen].tool == "add":
                editor.select(PENS[pen].table, ())
                edits.append(partial(_added, PENS[pen], event))
            case PointClick(kind, point) if pen == "Delete":
                edits.append(partial(editing.delete_rows, table=_TABLES[kind], ids=[point]))
            case PointClick(kind, point):
                before = editor.selected if editor.table == _TABLES[kind] else set()
                editor.select(_TABLES[kind], before ^ {point})
            case AreaDrawn() if pen == "Grid":
                editor.select("sites", ())
                edits.append(partial(editing.fill_area, area=astuple(event), sites=grid_sites))
            case AreaDrawn():
                editor.select(editor.table, editing.ids_within(editor.market, editor.table, astuple(event)))
    editor.apply(*edits)


def _grid_size() -> int:
    return st.number_input(
        "Sites in the grid",
        1,
        2500,
        _GRID_SITES,
        5,
        key="market-grid",
        label_visibility="collapsed",
        width=130,
    )


def _added(pen: Pen, click: MapClick, market: Market) -> Market:
    return editing.add_rows(market, pen.table, [{**pen.row, **editing.position(market, click.x, click.y)}])


def _moved(drag: PointDrag, market: Market) -> Market:
    return editing.change_rows(
        market, _TABLES[drag.kind], {drag.id: editing.position(market, drag.x, drag.y)}
    )
