"""The blanks in a rule's sentence, as widgets that offer the sites' own columns and values."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from foresite.core.market import Market
from foresite.core.rules import Limit, Rule, Spacing
from foresite.core.rules.spacing import spacing_unit
from foresite.ui.rules_page.starters import amount_columns, group_columns
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.parameter_form import step_for
from foresite.ui.widgets.text import plain

Change = Callable[[str, Any], None]
_MOST_VALUES = 500
"""A column with more is no way to pick sites from a list."""


def rule_form(rule: Rule, market: Market, key: str, change: Change) -> None:
    """Each edit goes to `change` at once, as the field's name and its new value."""
    if isinstance(rule, Spacing):
        unit = spacing_unit(market)
        _number(f"At least ({unit})" if unit else "At least", "at_least", rule, key, change)
        st.caption("In a straight line, from every other site of ours that trades.")
        return
    with st.container(horizontal=True, wrap=False):
        _number("At least", "at_least", rule, key, change)
        _number("At most", "at_most", rule, key, change)
    if isinstance(rule, Limit):
        groups = group_columns(market)
        with st.container(horizontal=True, wrap=False):
            _column("Count", "New sites", "Total {}", "sum", amount_columns(market), rule, key, change)
            _column("Within", "The whole market", "Each {}", "per", list(groups), rule, key, change)
        _where(rule, groups, key, change)


def _number(label: str, field: str, rule: Rule, key: str, change: Change) -> None:
    value = getattr(rule, field)
    st.number_input(
        plain(label),
        value=None,
        step=step_for(value),
        format="%g",
        placeholder="No limit",
        **controlled(f"{key}-{field}", value, partial(change, field)),
    )


def _column(
    label: str, blank: str, named: str, field: str, names: list[str], rule: Limit, key: str, change: Change
) -> None:
    chosen = getattr(rule, field) or ""
    st.selectbox(
        label,
        list(dict.fromkeys(["", *names, chosen])),
        format_func=lambda name: named.format(name) if name else blank,
        **controlled(f"{key}-{field}", chosen, lambda name: change(field, name or None)),
    )


def _where(rule: Limit, groups: dict[str, list[str]], key: str, change: Change) -> None:
    def choose(pairs: list[tuple[str, str]]) -> None:
        where: dict[str, list[str]] = {}
        for column, value in pairs:
            where.setdefault(column, []).append(value)
        change("where", where)

    chosen = [(column, value) for column, values in rule.where.items() for value in values]
    offered = [
        (name, value) for name, values in groups.items() if len(values) <= _MOST_VALUES for value in values
    ]
    if offered or chosen:
        st.multiselect(
            "Only sites where",
            list(dict.fromkeys([*offered, *chosen])),
            format_func=" is ".join,
            placeholder="All sites",
            select_all=False,
            wrap=True,
            **controlled(f"{key}-where", chosen, choose, same=lambda shown: set(shown) == set(chosen)),
        )
