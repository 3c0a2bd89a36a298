"""Widgets made from a declaration of parameters."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from foresite.core.market import Units
from foresite.core.numbers import with_unit
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.text import plain
from solvers.parameters import ParameterSpec

_LARGEST_WHOLE_NUMBER = 2**53 - 1
"""The most that a browser can count to."""


def parameter_form(
    specs: Iterable[ParameterSpec],
    values: Mapping[str, Any],
    *,
    key: str,
    units: Units | None = None,
    on_change: Callable[[str, Any], None] | None = None,
) -> dict[str, Any]:
    """One widget a parameter; returns their values by name.

    With `on_change` the widgets always show `values`. Without it, `values` is only where they start.
    """
    if on_change is None:
        kept = st.session_state.setdefault(f"{key}.values", dict(values))
        values, on_change = kept, kept.__setitem__
    shown = {}
    for spec in specs:
        value = values.get(spec.name, spec.default)
        binding = controlled(f"{key}.{spec.name}", value, partial(on_change, spec.name))
        shown[spec.name] = _widget(spec, label_of(spec, units or Units()), value, binding)
    return shown


def label_of(spec: ParameterSpec, units: Units) -> str:
    """The parameter's label with its unit."""
    return with_unit(spec.label, spec.unit, units)


def step_for(value: float | None) -> float:
    """A round step of a tenth to a fifth of the value, and 1 for small counts."""
    if not value or (value == int(value) and value < 20):
        return 1.0
    power = 10.0 ** math.floor(math.log10(abs(value)))
    leading = abs(value) / power
    return power / 10 if leading < 2 else power / 2


def _widget(spec: ParameterSpec, label: str, value: Any, binding: dict[str, Any]) -> Any:
    shared = {"label": plain(label), "help": spec.help, **binding}
    if spec.options:
        return st.selectbox(options=list(spec.options), format_func=spec.options.__getitem__, **shared)
    if spec.kind == "boolean":
        return st.checkbox(**shared)
    if spec.kind == "string":
        return st.text_input(placeholder=spec.blank, **shared)
    clearable: dict[str, Any] = {"value": None, "placeholder": spec.blank} if spec.blank else {}
    return st.number_input(**clearable, **_range(spec, value), **shared)


def _range(spec: ParameterSpec, value: float | None) -> dict[str, Any]:
    if spec.kind == "integer":
        lowest = None if spec.minimum is None else int(spec.minimum) + (not spec.minimum_allowed)
        highest = None if spec.maximum is None else min(int(spec.maximum), _LARGEST_WHOLE_NUMBER)
        return {"min_value": lowest, "max_value": highest, "step": 1}
    ends = (None if end is None else float(end) for end in (spec.minimum, spec.maximum))
    return dict(zip(("min_value", "max_value"), ends, strict=True), step=step_for(value), format="%g")
