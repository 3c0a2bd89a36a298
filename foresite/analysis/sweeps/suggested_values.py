"""Values for a first sweep of a parameter."""

from foresite.analysis.sweeps.variables import names_a_rule, value_of, variables
from foresite.core.distances import distance_matrix
from foresite.core.scenario import Scenario
from solvers.parameters import ParameterSpec


def suggested_values(scenario: Scenario, name: str) -> str:
    """About five values around the scenario's own, as `parse_values` reads them."""
    spec, value = variables(scenario)[name], value_of(scenario, name)
    if spec.options or spec.kind == "boolean":
        return ", ".join(spec.options or ("false", "true"))
    counts = spec.kind == "integer" or (spec.unit == "cost" and (scenario.market.sites["cost"] == 1).all())
    centre = value or _typical(scenario, spec, counts)
    if counts:
        step = max(1, round(centre / 5))
        first = centre - 2 * step if centre < 0 else max(0 if names_a_rule(name) else 1, centre - 2 * step)
        values = [first + step * index for index in range(5)]
    else:
        values = [
            centre if share == 1 else float(f"{centre * share:.2g}") for share in (0.5, 0.75, 1, 1.25, 1.5)
        ]
    words = [f"{each:.15g}" for each in values if spec.maximum is None or each <= spec.maximum]
    return ", ".join([*words, "none"] if value is None or names_a_rule(name) else words)


def _typical(scenario: Scenario, spec: ParameterSpec, counts: bool) -> float:
    """Where the scenario's value is blank or zero, and so says nothing of the scale."""
    market = scenario.market
    if spec.unit == "cost":
        return 3 * float(market.sites["cost"].median()) or 1.0
    if spec.unit == "distance" and market.distances is None:
        ends = (
            market.customer_points.min(axis=0, keepdims=True),
            market.customer_points.max(axis=0, keepdims=True),
        )
        return float(f"{distance_matrix(*ends, geographic=market.geographic)[0, 0] / 5:.2g}") or 1.0
    return 3 if counts else 1.0
