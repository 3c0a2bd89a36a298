"""The cheapest plan that reaches a target.

The best value never gets worse as the budget grows, so the least budget is found by bisection. Each solve
on the way stops as soon as its plan reaches the target, or its bound shows that none can.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from foresite.analysis.time_budget import TimeBudget, never
from foresite.core.errors import ForesiteError, InputError, NoPlan, Problem, quoted
from foresite.core.no_plan import require_a_plan
from foresite.core.numbers import amount
from foresite.core.result import Progress, Result
from foresite.core.scenario import Scenario
from foresite.core.solving import require_valid_settings, solve_game
from solvers.arrays import EQUAL_WITHIN, Floats, sites_of
from solvers.tolerances import OPTIMAL_WITHIN

_CURVE_STEPS = (-2, -1, 1, 2)
"""Where the curve is drawn, in typical sites from the least budget."""
_CURVE_SECONDS = 5.0


class CurvePoint(BaseModel):
    """The best value found within one budget."""

    model_config = ConfigDict(frozen=True)

    budget: float
    value: float
    proven: bool


class CheapestPlan(BaseModel):
    """`result.status` is `optimal` if no cheaper plan reaches the target."""

    model_config = ConfigDict(frozen=True)

    target: float
    result: Result
    budget_bound: float
    """No plan that costs less than this reaches the target."""
    curve: list[CurvePoint]
    """Value against budget around the answer, by rising budget."""
    leader_budget: float
    """`result` belongs to the scenario with this budget. In `regret` it is enough for every site."""

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return {**self.result.to_dict(), **self.model_dump(include={"target", "budget_bound", "curve"})}


def cheapest_plan(
    scenario: Scenario,
    target: float | str,
    method: str = "auto",
    time_limit: float | None = None,
    *,
    formulation: str | None = None,
    cancelled: Callable[[], bool] = never,
) -> CheapestPlan:
    """The plan of least `budget_used` that is worth `target`: a value, or a share of demand such as "35%".

    The scenario's own budget is ignored. If no plan reaches the target, `NoPlan` says what can be reached.
    """
    require_valid_settings(scenario.model, method, time_limit, formulation)
    if "leader_budget" not in scenario.parameters:
        remedy = "Sweep one of its parameters instead."
        raise InputError(Problem(f"The {scenario.model} model has no budget to find for a target", remedy))
    clock = TimeBudget(time_limit, cancelled)
    search = _Bisection(scenario, target_value(scenario, target), method, formulation, clock)
    result = search.narrowed(search.first_to_reach())
    proven = search.bound >= search.just_below(result.budget_used)
    cost = result.budget_used
    best = search.solved(cost, clock.share(2))
    if best and search.reaches(best):
        result = best
    status = (
        "optimal" if proven else "cancelled" if cancelled() else "time_limit" if search.cut else "feasible"
    )
    notes = [*result.notes]
    if proven and result.status != "optimal":
        notes.append("No cheaper plan reaches the target, but another at this cost may be worth more.")
    if str(target).strip().endswith("%") and scenario.wording.unit != "demand":
        notes.append(f"The target is {target} of the total demand, taken as a value: {search.target:,.10g}.")
    return CheapestPlan(
        target=search.target,
        result=result.model_copy(
            update={"status": status, "notes": notes, **search.labels_at(result.budget_used)}
        ),
        budget_bound=result.budget_used if proven else max(search.least, search.bound),
        curve=search.curve(result),
        leader_budget=search.scenario_at(result.budget_used).parameters["leader_budget"],
    )


def target_value(scenario: Scenario, target: float | str) -> float:
    """The target in the objective's unit."""
    text = str(target).strip()
    try:
        value = float(text.removesuffix("%"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        remedy = "Give a number such as 250000, or a share of the total demand such as 35%."
        raise InputError(Problem(f"The target cannot be {quoted(target)}", remedy))
    return value * float(scenario.market.customers["demand"].sum()) / 100 if text.endswith("%") else value


class _Bisection:
    def __init__(
        self, scenario: Scenario, target: float, method: str, formulation: str | None, clock: TimeBudget
    ) -> None:
        self.target, self._method, self._formulation, self._clock = target, method, formulation, clock
        self._sign = -1 if scenario.traits.minimise else 1
        self._unlimited = scenario.with_parameters(leader_budget=float(scenario.market.sites["cost"].sum()))
        require_a_plan(self._unlimited, game := self._unlimited.game())
        feasible = game.feasible
        costs = feasible.cost[feasible.cost > 0]
        self._savings, self._step = feasible.savings, _common_divisor(costs)
        self._typical = float(np.median(costs)) if len(costs) else 1.0
        self.least = feasible.net_cost(sites_of(feasible.required))
        self._most = feasible.net_cost(sites_of(feasible.allowed))
        self.bound = self._tried = self.least - (self._step or self._typical)
        """No plan within `bound` reaches the target. None was found within `_tried`."""
        self.cut = False
        """Whether a solve ran out of time undecided."""

    def first_to_reach(self) -> Result:
        """Doubles the budget, since small ones solve fastest."""
        budget, more = self.least, self._typical
        while not (result := self._probe(budget)):
            if budget >= self._most or self._clock.spent:
                raise self._out_of_reach()
            budget, more = min(self._on_grid(self.least + more), self._most), 2 * more
        return result

    def narrowed(self, best: Result) -> Result:
        """Every other budget is just below the best plan's cost, which ends the search if it fails."""
        halve = True
        while self._tried < (top := self.just_below(best.budget_used)) and not self._clock.spent:
            middle = self._on_grid((self._tried + best.budget_used) / 2)
            best = self._probe(middle if halve and self._tried < middle < top else top) or best
            halve = not halve
        return best

    def just_below(self, cost: float) -> float:
        """The largest budget that a plan of this cost does not fit, and that a cheaper one does."""
        if cost <= self.least:
            return -math.inf
        return (
            self._on_grid(cost - self._step)
            if self._step
            else cost - OPTIMAL_WITHIN / 2 * (cost + self._savings)
        )

    def reaches(self, result: Result | Progress) -> bool:
        return result.exact and result.objective is not None and self._is_enough(result.objective)

    def curve(self, answer: Result) -> list[CurvePoint]:
        cost = answer.budget_used
        around = {min(self._on_grid(cost + steps * self._typical), self._most) for steps in _CURVE_STEPS}
        results = {cost: answer}
        for budget in sorted(around):
            left = self._clock.share(len(around))
            if budget >= self.least and not math.isclose(budget, cost) and not self._clock.spent:
                result = self.solved(budget, min(_CURVE_SECONDS, math.inf if left is None else left))
                results |= {budget: result} if result and result.exact else {}
        return [
            CurvePoint(budget=budget, value=result.objective, proven=result.status == "optimal")
            for budget, result in sorted(results.items())
        ]

    def scenario_at(self, budget: float) -> Scenario:
        """Regret is measured against hindsight, whose budget must not move with the plan's."""
        fixed = self._unlimited.traits.rival == "unknown"
        return self._unlimited if fixed else self._unlimited.with_parameters(leader_budget=budget)

    def labels_at(self, budget: float) -> dict[str, Any]:
        scenario = self.scenario_at(budget)
        return {"budget": scenario.parameters["leader_budget"], "fingerprint": scenario.fingerprint}

    def solved(self, budget: float, seconds: float | None, *, until_decided: bool = False) -> Result | None:
        """None if no plan fits the budget."""
        scenario, decided = self.scenario_at(budget), []
        game = scenario.game()
        game.feasible = replace(game.feasible, budget=max(0.0, budget + self._savings))

        def watch(now: Progress) -> None:
            if until_decided and (self.reaches(now) or self._rules_out(now)):
                decided.append(True)

        def stop() -> bool:
            return bool(decided) or self._clock.cancelled()

        if game.feasible.first_plan is None:
            return None
        try:
            return solve_game(scenario, game, self._method, seconds, self._formulation, watch, stop)
        except NoPlan:
            return None

    def _probe(self, budget: float) -> Result | None:
        """A plan within the budget that reaches the target, if one is found."""
        result = self.solved(budget, self._clock.share(3), until_decided=True)
        if result and self.reaches(result):
            return result
        self._tried = budget
        if result is None or result.status == "optimal" or self._rules_out(result):
            self.bound = budget
        else:
            self.cut |= result.status == "time_limit"
        return None

    def _out_of_reach(self) -> ForesiteError:
        scenario = self._unlimited
        unit, units = scenario.wording.unit, scenario.market.units
        wanted = amount(self.target, unit, units)
        best = self.solved(self._most, self._clock.share(1))
        if best is None:
            solve_game(scenario, scenario.game(), "heuristic", None, None, None, never)  # raises the reason
        assert best is not None
        reached = scenario.wording.achieves.format(value=amount(best.objective, unit, units))
        found = f"{reached}, for {amount(best.budget_used, 'cost', units)}"
        if self.bound >= self._most:
            which = "The best of all" if best.status == "optimal" else "The best found"
            return NoPlan(Problem(f"There is no plan that reaches {wanted}", f"{which} {found}."))
        remedy = f"The best found {found}. Allow more time, or use an exact method."
        return NoPlan(
            Problem(f"The search found no plan that reaches {wanted}, though one may exist", remedy)
        )

    def _rules_out(self, result: Result | Progress) -> bool:
        return result.bound is not None and not self._is_enough(result.bound)

    def _is_enough(self, value: float) -> bool:
        return self._sign * (value - self.target) >= -EQUAL_WITHIN * max(abs(value), abs(self.target))

    def _on_grid(self, budget: float) -> float:
        """Every plan's cost is a multiple of the step, and a budget between two only weakens the bounds."""
        return round(math.floor(budget / self._step + 1e-3) * self._step, 6) if self._step else budget


def _common_divisor(costs: Floats) -> float:
    """0 unless the costs are whole numbers of some decimal place, and not too many of it."""
    for scale in (10**places for places in range(7)):
        whole = np.round(costs * scale)
        if len(costs) and whole.sum() < 1e15 and np.allclose(whole, costs * scale, rtol=1e-13, atol=0):
            divisor = float(np.gcd.reduce(whole.astype(np.int64))) / scale
            return divisor if divisor > 100 * EQUAL_WITHIN * costs.sum() else 0.0
    return 0.0
