"""The saved scenarios, and the ways to add one."""

import streamlit as st

from foresite.core.numbers import counted
from foresite.core.parameters import model_type
from foresite.datasets.examples import EXAMPLES
from foresite.files.scenarios import parse_upload, scenario_bytes
from foresite.ui.start_page.start import open_example
from foresite.ui.state.services import pool, sweeps, workspace
from foresite.ui.state.session import Session
from foresite.ui.widgets.export_menu import file_stem
from foresite.ui.widgets.layout import empty_state, eyebrow
from foresite.ui.widgets.text import guarded, notify, plain
from foresite.workspace.records import ScenarioEntry

_MOST_SHOWN = 25
_LONGEST_NAME = 120


def show_saved_scenarios(session: Session) -> None:
    """The list, with a search by name and each scenario's actions."""
    entries = workspace().scenarios()
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.header("Your scenarios", anchor=False, width="content")
        wanted = st.text_input(
            "Find by name",
            placeholder="Find by name",
            label_visibility="collapsed",
            icon=":material/search:",
            width=260,
        )
    if not entries:
        text = "Whatever you change or solve is saved here as you go. Start from an example or your own data."
        with empty_state("Nothing is saved yet", text):
            session.link("Market", "Go to the market", primary=True)
            st.space()
    matching = [entry for entry in entries if wanted.strip().casefold() in _name(entry).casefold()]
    for entry in matching[:_MOST_SHOWN]:
        _show_entry(session, entry)
    if entries and len(matching[:_MOST_SHOWN]) < len(entries):
        st.caption(
            f"Showing {len(matching[:_MOST_SHOWN])} of {len(entries):,}. Type a name above to find others."
        )
    st.caption(plain(f"Saved in {workspace().folder}"))


def show_upload(session: Session) -> None:
    """Opens a scenario file as a new scenario."""
    eyebrow("Open a scenario file")
    upload = st.file_uploader("Scenario file", type="json", label_visibility="collapsed")
    if upload is None:
        st.caption("A file downloaded here holds the whole scenario. It also runs with `foresite solve`.")
        return
    with guarded():
        scenario = parse_upload(upload.name, upload.getvalue(), lambda note: notify(plain(note)))
        session.start(scenario.replace(name=scenario.name or upload.name.rpartition(".")[0]))
        _go_to_work(session)


def show_example_list(session: Session) -> None:
    """A button for each bundled example."""
    eyebrow("Open an example")
    with st.container(gap="xsmall"):
        for name, entry in EXAMPLES.items():
            label = f"**{plain(entry.title)}**  \n:small[{model_type(entry.model).wording.question}]"
            if st.button(label, key=f"example-{name}", width="stretch", wrap=True):
                open_example(session, name)


def _show_entry(session: Session, entry: ScenarioEntry) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"scenario-{entry.id}"):
        with st.container(gap=None):
            st.markdown(
                f"**{plain(_name(entry))}**" + (" :gray-badge[In use]" if entry.id == session.id else "")
            )
            sizes = [
                counted(entry.customers, "customer"),
                counted(entry.sites, "site"),
                counted(entry.runs, "run"),
            ]
            facts = " · ".join([*sizes, f"{entry.saved_at:%d %b %Y, %H:%M}"])
            st.caption(f"{model_type(entry.model).wording.question}  \n{facts}")
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            _show_actions(session, entry)


def _show_actions(session: Session, entry: ScenarioEntry) -> None:
    if st.button("Open", key=f"open-{entry.id}", type="primary"):
        session.open(entry.id)
        _go_to_work(session)
    if st.button("Rename", key=f"rename-{entry.id}", type="tertiary"):
        _ask_for_name(session, entry)
    if st.button("Duplicate", key=f"duplicate-{entry.id}", type="tertiary"):
        workspace().duplicate(entry.id)
        st.rerun()
    st.download_button(
        "Download",
        lambda: scenario_bytes(workspace().open(entry.id).scenario),
        file_name=f"{file_stem(entry.name, 'scenario')}.json",
        mime="application/json",
        key=f"download-{entry.id}",
        on_click="ignore",
        type="tertiary",
    )
    if st.button("Delete", key=f"delete-{entry.id}", type="tertiary"):
        _confirm_deletion(session, entry)


@st.dialog("Rename scenario")
@guarded()
def _ask_for_name(session: Session, entry: ScenarioEntry) -> None:
    with st.form("rename", border=False):
        name = st.text_input("Name", entry.name, max_chars=max(_LONGEST_NAME, len(entry.name)))
        if st.form_submit_button("Save", type="primary"):
            workspace().rename(entry.id, name.strip())
            if entry.id == session.id:
                session.open(entry.id)
            st.rerun()


@st.dialog("Delete this scenario?")
@guarded()
def _confirm_deletion(session: Session, entry: ScenarioEntry) -> None:
    runs = f" and its {counted(entry.runs, 'saved run')}" if entry.runs else ""
    st.markdown(f"**{plain(_name(entry))}**{runs} will be deleted. This cannot be undone.")
    with st.container(horizontal=True, horizontal_alignment="right"):
        if st.button("Keep it"):
            st.rerun()
        if st.button("Delete for good", type="primary"):
            pool().abandon_solve(entry.id)
            if background := sweeps().pop(entry.id, None):
                background.cancel()
            workspace().delete(entry.id)
            if entry.id == session.id:
                session.leave()
            notify(plain(f"Deleted {_name(entry)}."))
            st.rerun()


def _go_to_work(session: Session) -> None:
    session.go("Market" if session.scenario.market.is_empty else "Solve")


def _name(entry: ScenarioEntry) -> str:
    return entry.name or "Untitled scenario"
