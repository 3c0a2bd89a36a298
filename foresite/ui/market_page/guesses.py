"""What the reader made of each uploaded table, with a control to change every guess."""

from collections.abc import Callable

import streamlit as st

from foresite.files.choices import NONE, Decision
from foresite.files.headings import ROLES
from foresite.files.lists import kind_of, list_of
from foresite.files.reading import Reading
from foresite.ui.market_page.words import LABELS
from foresite.ui.widgets.text import plain

Choose = Callable[[str, str, str | None], None]
"""Takes a table, a topic and the value."""

_ALWAYS_SHOWN = ("id", "demand", "cost", "totals")
_CONTROL_WIDTH = 140


def show_questions(reading: Reading, choose: Choose) -> None:
    for decision in reading.questions:
        with st.container(key=f"market-ask-{decision.key}", gap="xsmall"):
            st.markdown(f"**{_title(decision.table)}:** {plain(decision.question)}.")
            _control(decision, choose, "question")


def show_guesses(reading: Reading, tables: list[str], choose: Choose) -> None:
    tables = sorted(tables, key=lambda table: (list(ROLES).index(kind_of(table)), table))
    for table, tab in zip(tables, st.tabs([f"{_title(table)}: columns" for table in tables]), strict=True):
        decisions = sorted((each for each in reading.decisions if each.table == table), key=_place)
        with tab, st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            for decision in filter(_is_prominent, decisions):
                _control(decision, choose, "guess")
            with st.popover("More"):
                with st.container(horizontal=True, gap="xsmall", width=4 * _CONTROL_WIDTH + 30):
                    for decision in (each for each in decisions if not _is_prominent(each)):
                        _control(decision, choose, "guess")
                if table in reading.previews:
                    st.caption("The first rows, as they were found")
                    st.dataframe(reading.previews[table].iloc[:, :40].astype("str"), placeholder="")


def show_all_guesses(reading: Reading, choose: Choose) -> None:
    """Every guess behind one button, where there is no room for tabs."""
    with st.popover("Columns"), st.container(width=4 * _CONTROL_WIDTH + 30):
        for table in dict.fromkeys(each.table for each in reading.decisions if each.file != each.table):
            st.caption(_title(table))
            with st.container(horizontal=True, gap="xsmall"):
                for decision in sorted(
                    (each for each in reading.decisions if each.table == table), key=_place
                ):
                    _control(decision, choose, "guess")


def _title(table: str) -> str:
    """Such as "Rival stores 2"."""
    return f"{list_of(table)} {table.removeprefix(list_of(table))}".replace("_", " ").strip().capitalize()


def _place(decision: Decision) -> int:
    return list(LABELS).index(decision.topic.partition(".")[0])


def _is_prominent(decision: Decision) -> bool:
    if decision.topic in ROLES[kind_of(decision.table)]:
        return decision.value != NONE or decision.topic in _ALWAYS_SHOWN
    several_sheets = decision.topic == "sheet" and len(decision.options) > 1
    return bool(decision.note) or decision.chosen or several_sheets or decision.topic in _ALWAYS_SHOWN


def _control(decision: Decision, choose: Choose, place: str) -> None:
    options = dict(decision.options)
    if decision.value is not None:
        options.setdefault(decision.value, decision.value)
    topic, _, word = decision.topic.partition(".")
    asked = place == "question"
    # A new guess makes a new widget: one in a closed popover would not hear of a change, and send the old.
    key = f"market-{place}-{decision.key}-{hash((decision.value, *options))}"
    st.selectbox(
        plain(f"{LABELS[topic]}: {word}" if word else LABELS[topic]),
        list(options),
        None if decision.value is None else list(options).index(decision.value),
        lambda value: options.get(value, value),
        key,
        help=plain(decision.note + ".") if decision.note else None,
        on_change=lambda: choose(decision.table, decision.topic, st.session_state[key]),
        placeholder="Choose, or type a code such as EPSG:27700" if decision.topic == "crs" else "Choose",
        accept_new_options=decision.free,
        label_visibility="collapsed" if asked else "visible",
        width="stretch" if asked else _CONTROL_WIDTH,
    )
