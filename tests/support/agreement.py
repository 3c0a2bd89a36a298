"""Holding a method against a brute force."""

import pytest

import foresite
from tests.support.allowed_plans import whole_plan


def assert_agrees(document, brute_value, value_of_plan, method="auto", formulation=None):
    """`value_of_plan` takes a frozenset of ids. Exact methods must prove `brute_value`; all be honest."""
    scenario = foresite.Scenario.from_dict(document)
    result = foresite.solve(scenario, method=method, formulation=formulation)
    slack = 1e-6 * abs(brute_value) + 1e-12 * scenario.market.customers["demand"].sum()
    sign = -1 if scenario.traits.minimise else 1
    assert result.exact
    assert result.objective == pytest.approx(value_of_plan(whole_plan(document, result)), abs=slack)
    assert sign * result.objective <= sign * brute_value + slack
    assert result.bound is None or sign * result.bound >= sign * brute_value - slack
    assert result.status == "optimal" or (method == "heuristic" and result.status == "feasible")
    if result.status == "optimal":
        assert result.objective == pytest.approx(brute_value, abs=slack)
    return result
