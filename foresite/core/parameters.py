"""A model's parameters, checked against its declaration, with faults in the user's words."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from pydantic import ValidationError

from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.limits import LARGEST_NUMBER
from solvers.game import Game
from solvers.models import MODELS, game_type
from solvers.parameters import Parameters, ParameterSpec, describe


def model_type(model: str) -> type[Game[Any]]:
    """The model's class, which carries its `wording` and `traits`."""
    if not isinstance(model, str) or model not in MODELS:
        raise InputError(
            Problem(f"There is no model named {quoted(model)}", nearest_name(str(model), MODELS))
        )
    return game_type(model)


@cache
def parameter_specs(model: str) -> dict[str, ParameterSpec]:
    return {spec.name: spec for spec in describe(model_type(model).declaration)}


def flag_of(parameter: str) -> str:
    return "--" + parameter.replace("_", "-")


def carried_over(old_model: str, new_model: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Without the old model's own parameters and defaults. A name that neither knows stays, to be refused."""
    old, new = (model_type(model).declaration.model_fields for model in (old_model, new_model))
    return {
        name: value
        for name, value in values.items()
        if name not in old or (name in new and value != old[name].default)
    }


def checked_parameters(model: str, given: Mapping[str, Any]) -> Parameters:
    return checked_values(model_type(model).declaration, given, f"The {model} model")


def checked_values(declaration: type[Parameters], given: Mapping[str, Any], owner: str) -> Parameters:
    """None stands for the default."""
    known = declaration.model_fields
    values = {name: _native(value) for name, value in given.items() if value is not None and name in known}
    problems = [
        Problem(f"{owner} has no parameter {quoted(name)}", nearest_name(str(name), known))
        for name in given
        if name not in known
    ]
    problems += [
        _problem(declaration, owner, name, value)
        for name, value in values.items()
        if _is_mistaken_for_a_number(value) and known[name].annotation is not bool
    ]
    try:
        parameters = declaration.model_validate(values)
    except ValidationError as error:
        for fault in error.errors():
            name = str(fault["loc"][0]) if fault["loc"] else ""
            problems.append(
                _problem(declaration, owner, name, values.get(name)) if name else Problem(fault["msg"])
            )
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return parameters


def _native(value: Any) -> Any:
    if isinstance(value, str):
        return value.strip().lower()
    return value.item() if getattr(value, "ndim", None) == 0 else value


def _is_mistaken_for_a_number(value: Any) -> bool:
    return isinstance(value, bool) or (isinstance(value, int | float) and abs(value) > LARGEST_NUMBER)


def _problem(declaration: type[Parameters], owner: str, name: str, value: Any) -> Problem:
    spec = next(each for each in describe(declaration) if each.name == name)
    if value is None:
        remedy = f"Set {name} in the scenario's model, or pass {flag_of(name)}."
        return Problem(f"{owner} needs {name} ({spec.label.lower()})", remedy)
    return Problem(f"{name} cannot be {quoted(value)}", f"Use {_allowed(spec)}.")


def _allowed(spec: ParameterSpec) -> str:
    if spec.options:
        return " or ".join(spec.options)
    if spec.kind == "boolean":
        return "true or false"
    words = "a whole number" if spec.kind == "integer" else "a number"
    if spec.minimum is not None:
        words += f" from {spec.minimum:g}" if spec.minimum_allowed else f" above {spec.minimum:g}"
    return f"{words} up to {spec.maximum or LARGEST_NUMBER:g}"
