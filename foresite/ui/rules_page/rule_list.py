"""The scenario's rules as sentences, each with its switch."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from foresite.analysis.rule_edits import with_rule
from foresite.core.errors import InputError
from foresite.core.rules import Rule
from foresite.core.rules.site_columns import SiteColumns
from foresite.ui.rules_page.rule_form import rule_form
from foresite.ui.rules_page.starters import starters
from foresite.ui.state.session import Session
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.layout import eyebrow
from foresite.ui.widgets.text import guarded, plain, show_error

_EDITING, _ADDING = "rule-being-edited", "add-rule"


def show_rules(session: Session) -> dict[int, DeltaGenerator]:
    """Returns the room under each rule, by its index, for what a solve says of it."""
    scenario = session.scenario

    @guarded()
    def add() -> None:
        index, rule = len(session.scenario.rules), starters(session.scenario)[st.session_state[_ADDING]]
        session.update(with_rule(session.scenario, index, rule))
        st.session_state[_EDITING] = session.id, index

    with st.container(gap="xsmall", key="rules"):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            eyebrow("Our plan must obey")
            st.menu_button(
                "Add a rule", list(starters(scenario)), key=_ADDING, on_click=add, icon=":material/add:"
            )
        if not scenario.rules:
            st.caption("Only the budget so far. A rule binds us, never the rival.")
        return {index: _show_rule(session, index, rule) for index, rule in enumerate(scenario.rules)}


def _show_rule(session: Session, index: int, rule: Rule) -> DeltaGenerator:
    market, editing = session.scenario.market, st.session_state.get(_EDITING) == (session.id, index)

    def change(name: str, value: object) -> None:
        changed = session.scenario.rules[index].replace(**{name: value})
        session.update(with_rule(session.scenario, index, changed))

    def edit() -> None:
        st.session_state[_EDITING] = None if editing else (session.id, index)

    @guarded()
    def delete() -> None:
        session.update(with_rule(session.scenario, index, None))
        st.session_state[_EDITING] = None

    with st.container(border=True, gap="xxsmall", key=f"rule-{index}"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            switch = controlled(f"rule-{index}-active", rule.active, partial(change, "active"))
            st.toggle(plain(rule.sentence(market)), width="stretch", wrap=True, **switch)
            st.button("Done" if editing else "Edit", key=f"rule-{index}-edit", type="tertiary", on_click=edit)
        place = st.container(key=f"slot-rule-{index}", gap="xxsmall")
        if editing:
            rule_form(rule, market, f"rule-{index}-{rule.kind}", change)
            st.button("Delete this rule", type="tertiary", icon=":material/delete:", on_click=delete)
        try:
            if rule.active:
                next(iter(rule.rows(SiteColumns(market))), None)
        except InputError as error:
            show_error(error)
    return place
