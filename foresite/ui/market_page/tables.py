"""The editable tables beside the map. Whatever the map does by mouse can be done here."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from foresite.core.market import Market, columns, editing
from foresite.core.market.editing import Table
from foresite.ui.market_page.editor import Editor
from foresite.ui.market_page.words import HELP, LABELS, VALUES
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.text import guarded

_TICK = "selected"
_HEIGHT = 337
_FIELDS: dict[Table, tuple[str, ...]] = {
    "customers": ("demand", "radius"),
    "sites": ("firm", "status", "cost", "follower_cost", "attractiveness"),
}
_TEXTS = ("id", columns.NAME, columns.BRAND)
_NUMBERS = {each.name: each for each in (*columns.CUSTOMER_NUMBERS, *columns.SITE_NUMBERS)}


def show_table(editor: Editor) -> None:
    st.segmented_control(
        "Table",
        list(_FIELDS),
        format_func=str.capitalize,
        required=True,
        label_visibility="collapsed",
        **controlled("market-table", editor.table, lambda table: editor.select(table, ())),
    )
    rows = _rows(editor)
    key = f"market-rows-{editor.revision}"
    st.data_editor(
        rows,
        key=key,
        height=_HEIGHT,
        row_height=30,
        hide_index=True,
        placeholder="",
        disabled=["id"],
        column_config={name: _column(name) for name in rows},
        on_change=guarded()(lambda: take_edits(editor, rows, st.session_state[key]["edited_rows"])),
    )
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        if editor.selected:
            _selection_controls(editor)
        else:
            st.button("Add a row", on_click=_add_row, args=(editor,))
            everything = (editor.table, rows["id"])
            st.button("Select all", on_click=editor.select, args=everything, disabled=rows.empty)
            st.button(
                "Every customer is a candidate",
                on_click=_make_candidates,
                args=(editor,),
                disabled=editor.market.customers.empty or editor.market.axes is None,
            )


def take_edits(editor: Editor, rows: pd.DataFrame, edited: Mapping[int, Mapping[str, Any]]) -> None:
    """`edited` holds, by position in `rows`, every edit since the widget started afresh."""
    changes: dict[str, dict[str, Any]] = {}
    for position, cells in edited.items():
        row = rows.iloc[int(position)]
        for name, value in cells.items():
            if name == _TICK:
                (editor.selected.add if value else editor.selected.discard)(row["id"])
            elif value != row[name]:
                changes.setdefault(row["id"], {})[name] = value
    # A cleared cell may come back as a default, which the widget would go on hiding.
    cleared = any(value is None for cells in changes.values() for value in cells.values())
    if changes:
        editor.apply(partial(_changed, editor.table, changes), from_table=not cleared)


def _rows(editor: Editor) -> pd.DataFrame:
    """What was selected on the map comes first, and then the order holds while the user ticks."""
    table = getattr(editor.market, editor.table)
    shown = ["id", *_FIELDS[editor.table], *(editor.market.axes or ()), columns.NAME]
    if columns.NAME in table:
        shown.insert(1, shown.pop())
    if columns.BRAND in table and editor.table == "sites":
        shown.insert(shown.index("firm"), columns.BRAND)
    shown += [name for name in _NUMBERS if name in table and name not in shown]
    rows = table.reindex(columns=shown).astype({name: "str" for name in _TEXTS if name in shown})
    rows.insert(0, _TICK, rows["id"].isin(editor.selected))
    revision, first = st.session_state.get("market-rows-first", (None, ()))
    if revision != editor.revision:
        _, first = st.session_state["market-rows-first"] = editor.revision, set(editor.selected)
    on_top = rows["id"].isin(first)
    return pd.concat([rows[on_top], rows[~on_top]], ignore_index=True)


def _column(name: str) -> Any:
    if name == _TICK:
        return st.column_config.CheckboxColumn(
            "", width=34, pinned=True, help="Select rows to change at once."
        )
    shared: dict[str, Any] = {"label": LABELS[name], "help": HELP.get(name)}
    if name in VALUES:
        words = VALUES[name]
        return st.column_config.SelectboxColumn(
            options=words, format_func=lambda value: words[str(value)], required=True, **shared
        )
    if name in _TEXTS:
        return st.column_config.TextColumn(pinned=name == "id", **shared)
    if name in _NUMBERS:
        return st.column_config.NumberColumn(
            min_value=float(_NUMBERS[name].minimum), format="localized", **shared
        )
    return st.column_config.NumberColumn(required=True, **shared)


def _selection_controls(editor: Editor) -> None:
    with (
        st.popover(f"Change {len(editor.selected):,} selected"),
        st.form("market-bulk", border=False, clear_on_submit=True),
    ):
        for name in _FIELDS[editor.table]:
            shared: dict[str, Any] = {"key": f"market-bulk-{name}", "placeholder": "Leave as it is"}
            if name in VALUES:
                st.selectbox(LABELS[name], list(VALUES[name]), None, VALUES[name].__getitem__, **shared)
            else:
                st.number_input(LABELS[name], min_value=0.0, value=None, step=1.0, format="%g", **shared)
        st.form_submit_button("Apply", type="primary", on_click=_change_selected, args=(editor,))
    st.button("Delete them", on_click=_delete_selected, args=(editor,))
    st.button("Select none", type="tertiary", on_click=editor.select, args=(editor.table, ()))


def _changed(table: Table, changes: Mapping[str, Mapping[str, Any]], market: Market) -> Market:
    return editing.change_rows(market, table, changes)


@guarded()
def _change_selected(editor: Editor) -> None:
    values = {name: st.session_state[f"market-bulk-{name}"] for name in _FIELDS[editor.table]}
    row = {name: value for name, value in values.items() if value is not None}
    editor.apply(partial(_changed, editor.table, dict.fromkeys(editor.selected, row)))


@guarded()
def _delete_selected(editor: Editor) -> None:
    editor.apply(partial(editing.delete_rows, table=editor.table, ids=editor.selected))


@guarded()
def _add_row(editor: Editor) -> None:
    editor.apply(partial(editing.add_rows, table=editor.table, rows=[{}]))
    editor.select(editor.table, getattr(editor.market, editor.table)["id"].tail(1))


@guarded()
def _make_candidates(editor: Editor) -> None:
    editor.select("sites", ())
    editor.apply(editing.customers_as_candidates)
