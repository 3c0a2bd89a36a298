"""One plan against each kind of rival, since nobody knows which is the real one."""

from collections.abc import Callable
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from foresite.analysis.naive import unopposed
from foresite.analysis.time_budget import TimeBudget, never
from foresite.core.parameters import model_type, parameter_specs
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.core.solving import evaluate
from solvers.models import MODELS
from solvers.solution import Unit

Rival = Literal["hostile", "selfish", "absent"]
RIVALS: tuple[Rival, ...] = ("hostile", "selfish", "absent")


class Check(BaseModel):
    """The plan against one kind of rival."""

    model_config = ConfigDict(frozen=True)

    rival: Rival
    model: str
    value: float
    result: Result
    assumed: dict[str, Any]
    """Parameters that this rival needs and the scenario lacks, with the values that stood in."""


class CrossCheck(BaseModel):
    """`label` and `unit` say what each check's `value` measures."""

    model_config = ConfigDict(frozen=True)

    label: str
    unit: Unit
    checks: list[Check]


def cross_check(
    scenario: Scenario,
    result: Result,
    time_limit: float | None = None,
    *,
    cancelled: Callable[[], bool] = never,
) -> CrossCheck:
    """The rivals are those of the models in which customers choose as they do in this one."""
    models = _models_by_rival(scenario)
    by_demand = len(set(models.values())) > 1  # the one measure that different models share
    time_budget = TimeBudget(time_limit, cancelled)
    checks: list[Check] = []
    for rival, model in models.items():
        assumed = _assumptions(scenario, model, result)
        variant = scenario.with_model(model, **assumed)
        outcome = evaluate(
            unopposed(variant) if rival == "absent" else variant,
            result.leader_sites,
            time_budget.share(len(models) - len(checks)),
            closed=result.closed_sites,
            allow_over_budget=True,
            allow_broken_rules=True,
            cancelled=cancelled,
        )
        value = (outcome.leader_demand or 0.0) if by_demand else outcome.objective
        checks.append(Check(rival=rival, model=model, value=value, result=outcome, assumed=assumed))
    if by_demand:
        return CrossCheck(label="Demand we keep", unit="demand", checks=checks)
    return CrossCheck(label=scenario.wording.objective, unit=scenario.wording.unit, checks=checks)


def _models_by_rival(scenario: Scenario) -> dict[Rival, str]:
    """Any model can play the absent rival, once the rival's candidates are taken away."""
    kin = [model for model in MODELS if model_type(model).traits.choice == scenario.traits.choice]
    # `median` ignores even the rival's open stores, so it cannot play a rival who stands still.
    found = {model_type(model).traits.rival: model for model in [*kin, scenario.model] if model != "median"}
    found.setdefault("absent", found.get("hostile", scenario.model))
    return {rival: found[rival] for rival in RIVALS if rival in found}


def _assumptions(scenario: Scenario, model: str, result: Result) -> dict[str, Any]:
    """A rival whose budget the scenario does not give may spend what the plan does."""
    specs = parameter_specs(model)
    lacking = [name for name in specs if specs[name].required and scenario.parameters.get(name) is None]
    suggested = Scenario.suggested(scenario.market, model).parameters if lacking else {}
    return {
        name: max(0.0, result.budget_used) if specs[name].unit == "cost" else suggested[name]
        for name in lacking
    }
