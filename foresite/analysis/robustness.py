"""Does the plan survive? It is held against the best plan of each draw, on the sweep's machinery."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from foresite.analysis.sweeps.cells import Cell, Sweep
from foresite.analysis.sweeps.draws import Draws, Ranges, drawn
from foresite.analysis.sweeps.sweep import Sweeper
from foresite.analysis.time_budget import never
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.core.solving import evaluate, solve
from foresite.workspace.jobs import Task
from foresite.workspace.records import SolveSettings
from foresite.workspace.storage.store import Workspace
from foresite.workspace.workers.job_queue import JobQueue

USUAL_DRAWS = 20
_NO_LOSS = 1e-6
"""Relative, as in a proof."""


@dataclass(frozen=True)
class Robustness:
    """One plan, and the best plan of each draw. A cell's summary also has `plan_objective` and `loss`."""

    leader_sites: tuple[str, ...]
    closed_sites: tuple[str, ...]
    sweep: Sweep = field(repr=False)

    @property
    def losses(self) -> list[float]:
        """What the plan loses against the best of each solved draw, in the objective's unit."""
        return [cell.summary["loss"] for cell in self.sweep.cells if cell.summary]

    @property
    def worst(self) -> Cell | None:
        """The draw in which the plan loses most."""
        return self.sweep.solved[self.losses.index(self.largest_loss)] if self.losses else None

    @property
    def largest_loss(self) -> float:
        """The most that the plan loses in any solved draw."""
        return max(self.losses, default=0.0)

    @property
    def largest_share(self) -> float | None:
        """That loss as a share of its draw's best value; None where that is 0."""
        best = self.worst and self.worst.objective
        return self.largest_loss / abs(best) if best else None

    @property
    def best_in(self) -> int:
        """In how many draws no better plan was found."""
        return self.losses.count(0.0)

    @property
    def proven(self) -> bool:
        """Whether every draw is solved and proven. If not, the plan may lose more than is shown."""
        return all(cell.summary and cell.summary["loss_proven"] for cell in self.sweep.cells)

    def site_frequencies(self) -> dict[str, float]:
        """By id, the share of the draws whose best plan holds the site, with all of the plan's own."""
        chosen = self.sweep.site_frequencies()
        return chosen | {site: 0.0 for site in self.leader_sites if site not in chosen}

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `foresite robustness`."""
        facts = ("leader_sites", "closed_sites", "largest_loss", "largest_share", "best_in", "proven")
        return {
            **{name: getattr(self, name) for name in facts},
            "site_frequencies": self.site_frequencies(),
            "closure_frequencies": self.sweep.closure_frequencies(),
            "draws": [cell.to_dict() for cell in self.sweep.cells],
        }


def robustness(
    scenario: Scenario,
    plan: Result | Iterable[str],
    ranges: Ranges | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    *,
    closed: Iterable[str] = (),
    draws: int = USUAL_DRAWS,
    seed: int = 0,
    use_fit: bool = True,
    formulation: str | None = None,
    scheduler: str | None = None,
    workspace: Workspace | None = None,
    progress: Callable[[int, int], None] = lambda _finished, _total: None,
    cancelled: Callable[[], bool] = never,
) -> Robustness:
    """Solve again for draws from the scenario's fit and from `ranges`, and value the plan in each.

    `plan` is a result, or site ids beside those in `closed`. `ranges` has the two ends of `decay`,
    `follower_budget` or another numeric parameter, and of the factor on `demand`. The rest is as in `sweep`.
    """
    if isinstance(plan, Result):
        closed, plan = plan.closed_sites, plan.leader_sites
    else:
        plan, closed = ([ids] if isinstance(ids, str) else list(ids) for ids in (plan, closed))
        evaluate(scenario, plan, 0, closed=closed)  # a faulty plan is refused once, and not in every draw
    points = Draws(scenario, ranges or {}, draws, seed, use_fit=use_fit)
    sweeper = DrawSweeper(points, plan, closed, SolveSettings(method, formulation, time_limit), workspace)
    with closing(JobQueue()) as queue:
        sweeper.run(queue, scheduler, cancelled, lambda: progress(sweeper.so_far.finished_count, draws))
    return sweeper.robustness


class DrawSweeper(Sweeper):
    """Every task has the scenario's own market and the draw's few numbers, so the market travels once."""

    def __init__(
        self,
        draws: Draws,
        plan: Sequence[str],
        closed: Sequence[str],
        settings: SolveSettings,
        workspace: Workspace | None,
    ) -> None:
        self._plan, self._closed = tuple(plan), tuple(closed)
        super().__init__(draws, settings, workspace)

    @property
    def robustness(self) -> Robustness:
        """As it stands now."""
        return Robustness(self._plan, self._closed, self.so_far)

    def _task(self, index: int) -> Task[Any]:
        scenario, settings = self.grid.scenario, self.settings
        arguments = {
            "point": self.grid.points[index],
            "plan": self._plan,
            "closed": self._closed,
            "method": settings.method,
            "formulation": settings.formulation,
        }
        return Task(solve_draw, scenario, arguments, settings.time_limit)


class SolvedDraw(BaseModel):
    """A draw's best plan, as a result's `to_dict` has it, and how our plan does there."""

    best: dict[str, Any]
    plan_objective: float
    loss: float
    loss_proven: bool

    def to_dict(self) -> dict[str, Any]:
        """A sweep cell's summary."""
        return {**self.best, **self.model_dump(exclude={"best"})}


def solve_draw(
    scenario: Scenario,
    point: Mapping[str, Any],
    plan: Sequence[str],
    closed: Sequence[str],
    method: str,
    formulation: str | None,
    time_limit: float | None,
    cancelled: Callable[[], bool],
) -> SolvedDraw:
    """Runs in a worker. Where our plan is as good as the one found, it counts as the draw's best."""
    case = drawn(scenario, point)
    best = solve(case, method, time_limit, formulation=formulation, cancelled=cancelled)
    same = (set(best.leader_sites), set(best.closed_sites)) == (set(plan), set(closed))
    ours = best if same else evaluate(case, plan, time_limit, closed=closed, cancelled=cancelled)
    loss = (best.objective - ours.objective) * (-1 if scenario.traits.minimise else 1)
    summary = best.to_dict()
    if loss <= _NO_LOSS * abs(best.objective):
        proof = {name: summary[name] for name in ("method", "status", "bound", "gap", "seconds")}
        loss, summary = 0.0, ours.to_dict() | proof
    proven = best.status == "optimal" and ours.exact
    return SolvedDraw(best=summary, plan_objective=ours.objective, loss=loss, loss_proven=proven)
