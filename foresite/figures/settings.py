"""A model's parameter values in plain words."""

from collections.abc import Mapping
from typing import Any

from foresite.figures.numbers import number
from foresite.parameters import parameter_specs
from solvers.parameters import ParameterSpec


def worded(spec: ParameterSpec, value: str | float | None) -> str:
    if value is None:
        return spec.blank
    if isinstance(value, bool):
        return "yes" if value else "no"
    return spec.options.get(value, value) if isinstance(value, str) else number(value)


def settings_phrase(model: str, values: Mapping[str, Any]) -> str:
    """Such as "our budget 4, radius 25"."""
    specs = parameter_specs(model)
    return ", ".join(
        f"{specs[name].label} {worded(specs[name], value)}" for name, value in values.items()
    ).lower()
