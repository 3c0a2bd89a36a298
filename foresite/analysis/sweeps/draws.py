"""Scenarios drawn from a fit's uncertainty and from the user's ranges."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from scipy.special import ndtri

from foresite.analysis.sweeps.grid import Grid
from foresite.calibration.applying import has_decay, log_appeal, with_habits
from foresite.core import limits
from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.numbers import budget_unit
from foresite.core.parameters import parameter_specs
from foresite.core.scenario import Scenario
from solvers.arrays import Floats

Ranges = Mapping[str, tuple[float, float]]
DEMAND = "demand"
"""Its range is of factors on the customers' demand."""
_CHANGES = "exponent_changes"
_HOW_TO_WRITE = "Write it as in decay=1.5..2.5, demand=0.8..1.2 or follower_budget=2..4."
_OUR_OWN = ("leader_budget", "fortify", "facilities")
"""They decide which plans are allowed, so one plan cannot be held against their draws."""


class Draws(Grid):
    """A sweep's points, spread evenly by a Halton sequence: more draws begin with the same ones."""

    def __init__(self, scenario: Scenario, ranges: Ranges, count: int, seed: int, *, use_fit: bool) -> None:
        from scipy.stats import qmc  # slow to import

        if not 1 <= count <= limits.SWEEP_CELLS or seed < 0:
            remedy = f"Use 1 to {limits.SWEEP_CELLS:,} draws, and a seed from 0 up."
            raise InputError(Problem(f"There cannot be {count} draws with the seed {seed}", remedy))
        self.scenario, self.vary = scenario, {}
        self.ranges = {name: _checked(scenario, name, ends) for name, ends in ranges.items()}
        self.from_fit = use_fit and has_uncertainty(scenario)
        if not (self.ranges or self.from_fit):
            cause = "There is nothing to draw from: no range is given, and no fit sets this model's decay"
            raise InputError(Problem(cause, f"Apply a fit, or give a range. {_HOW_TO_WRITE}"))
        fitted = len(scenario.calibration.covariance) if scenario.calibration and self.from_fit else 0
        uniform = qmc.Halton(len(self.ranges) + fitted, rng=seed).random(count)
        self.points = [
            self._point(row, seed * limits.SWEEP_CELLS + index) for index, row in enumerate(uniform)
        ]

    def scenario_at(self, index: int) -> Scenario:
        """The scenario of one draw."""
        return drawn(self.scenario, self.points[index])

    def _point(self, uniform: Floats, seed: int) -> dict[str, Any]:
        point = self._from_fit(ndtri(uniform[len(self.ranges) :])) if self.from_fit else {}
        for (name, (low, high)), place in zip(self.ranges.items(), uniform.tolist(), strict=False):
            if name == DEMAND:
                point[name] = {"mean": low + place * (high - low), "low": low, "high": high, "seed": seed}
            elif _is_whole(self.scenario, name):
                point[name] = math.ceil(low) + int(place * (math.floor(high) - math.ceil(low) + 1))
            else:
                point[name] = low + place * (high - low)
        return point

    def _from_fit(self, normal: Floats) -> dict[str, Any]:
        fit = self.scenario.calibration
        assert fit is not None
        variances, axes = np.linalg.eigh(fit.covariance)
        decay, *shifts = (axes * np.sqrt(np.maximum(variances, 0.0)) @ axes.T @ normal).tolist()
        changes = dict(zip(fit.exponents, shifts, strict=True))
        if fit.decay_held:
            return {"decay": self.scenario.parameters["decay"], _CHANGES: changes}
        return {"decay": max(0.0, fit.decay.value + decay), _CHANGES: changes}


def has_uncertainty(scenario: Scenario) -> bool:
    """Whether the scenario holds a fit from which its decay or attractiveness can be drawn."""
    fit = scenario.calibration
    if fit is None or not has_decay(scenario) or fit.decay_form != scenario.parameters["decay_form"]:
        return False
    return (fit.decay_identified or fit.decay_held) and bool(np.any(fit.covariance))


def drawn(scenario: Scenario, point: Mapping[str, Any]) -> Scenario:
    """The scenario with a draw's values."""
    parameters = {name: value for name, value in point.items() if name not in (DEMAND, _CHANGES)}
    if "decay" in parameters:
        attractiveness = scenario.market.instance.attractiveness
        if _CHANGES in point:
            attractiveness = attractiveness * np.exp(log_appeal(scenario, list(point[_CHANGES].values())))
        scenario = with_habits(scenario, {"decay": parameters["decay"]}, attractiveness)
    if DEMAND in point:
        scenario = _with_demand(scenario, **point[DEMAND])
    return scenario.with_parameters(**parameters)


def parse_ranges(options: Iterable[str]) -> dict[str, tuple[float, float]]:
    """From texts such as `decay=1.5..2.5` or `demand=80%..120%`."""
    ranges = {}
    for option in options:
        name, _, text = option.partition("=")
        ends = [end.strip() for end in text.split("..")]
        try:
            low, high = (float(end.removesuffix("%")) / (100 if end.endswith("%") else 1) for end in ends)
        except ValueError:
            raise InputError(Problem(f"{quoted(option)} is not a range", _HOW_TO_WRITE)) from None
        ranges[name.strip().replace("-", "_")] = low, high
    return ranges


def _with_demand(scenario: Scenario, mean: float, low: float, high: float, seed: int) -> Scenario:
    """Each customer has a factor of its own in the range: one for all would change no share of the market."""
    market = scenario.market
    customers, pairs = market.customers, market.distances
    place = np.clip((mean - low) / (high - low), 1e-6, 1 - 1e-6) if high > low else 0.5
    factors = low + (high - low) * np.random.default_rng(seed).beta(2 * place, 2 - 2 * place, len(customers))
    changes = {"customers": customers.assign(demand=customers["demand"] * factors)}
    if pairs is not None and "revenue" in pairs:
        changes["distances"] = pairs.assign(revenue=pairs["revenue"] * factors[pairs["customer"].cat.codes])
    return scenario.with_market(market.replace(**changes))


def _checked(scenario: Scenario, name: str, ends: Any) -> tuple[float, float]:
    specs = parameter_specs(scenario.model)
    numbers = [each for each, spec in specs.items() if spec.kind in ("number", "integer")]
    allowed = [DEMAND, *(each for each in numbers if each not in _OUR_OWN)]
    if name not in allowed:
        cause = f"The {scenario.model} model takes no range for {quoted(name)}"
        raise InputError(Problem(cause, nearest_name(str(name), allowed)))
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError):
        low, high = math.nan, math.nan
    if not 0 <= low <= high < math.inf or (name == DEMAND and high == 0):
        raise InputError(Problem(f"The range of {name} does not rise from 0 or more", _HOW_TO_WRITE))
    if name != DEMAND:
        if _is_whole(scenario, name) and math.ceil(low) > high:
            raise InputError(Problem(f"The range of {name} holds no whole number", _HOW_TO_WRITE))
        for end in (low, high):
            scenario.with_parameters(**{name: end})
    return low, high


def _is_whole(scenario: Scenario, name: str) -> bool:
    spec = parameter_specs(scenario.model)[name]
    return spec.kind == "integer" or (spec.unit == "cost" and budget_unit(scenario.market) == "sites")
