"""The plan that the user is trying out, and the best plan to hold it against."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from foresite.analysis.closures import changes
from foresite.analysis.prices import without_pins
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.ui.state.services import pool, workspace
from foresite.ui.state.session import Session
from foresite.ui.widgets.job_view import answer_of
from foresite.ui.widgets.text import notify, plain
from foresite.workspace.jobs import solve_task
from foresite.workspace.records import OWN_PLAN, Run
from solvers.arrays import widened
from solvers.audit import gap_of

_MEMO = "own plan"


def best_without_pins(session: Session, run: Run | None) -> Result | None:
    """None while it is being found, which the page then says."""
    free = without_pins(session.scenario)
    if run and run.scenario.fingerprint == free.fingerprint:
        return run.result
    job = pool().answer(session.tab, solve_task(free, session.settings))
    return answer_of(job, "Finding the best plan", key="best-plan")


def keep_own_plan(session: Session, sites: Iterable[str] | None) -> None:
    """`sites` are those that the plan opens or closes. None goes back to the best plan."""
    workspace().remember(session.saved_id(), _MEMO, None if sites is None else list(sites))


def save_own_plan(session: Session, name: str, result: Result, best: Result | None) -> None:
    """As a run beside the solves. A plan that is allowed keeps the best one's bound, and so its distance."""
    scenario, scenario_id = without_pins(session.scenario), session.saved_id()
    affordable = result.budget is None or result.budget_used <= widened(result.budget)
    changed: dict[str, Any] = {"method": OWN_PLAN}
    if best and best.bound is not None and result.exact and affordable and not result.broken_rules:
        changed |= {"bound": best.bound, "gap": gap_of(scenario.game(), result.objective, best.bound)}
    faults = ["It is over budget."] * (not affordable) + ["It breaks a rule."] * bool(result.broken_rules)
    own = result.model_copy(update={**changed, "notes": [*result.notes, f"Proposed as “{name}”.", *faults]})
    settings = replace(session.settings, method=OWN_PLAN, formulation=None)
    if best and session.latest_run() is None:
        workspace().save_run(Run.of(scenario_id, scenario, session.settings, best))
    workspace().save_run(Run.of(scenario_id, scenario.replace(name=name), settings, own))
    notify(f"Saved {plain(name)}. Compare and Present now offer it.")


@dataclass(frozen=True)
class Choices:
    """Ids: of the sites that a plan may hold, of those that it must, and of the stores that it may close."""

    free: tuple[str, ...]
    required: tuple[str, ...] = ()
    closable: tuple[str, ...] = ()

    @classmethod
    def of(cls, scenario: Scenario, best: Result | None) -> "Choices":
        """From the sites' statuses, or for a network from its best plan."""
        if scenario.traits.choice == "network":  # which sites make up a network may take a solve to find
            return cls(tuple(each.site for each in best.holdings) if best else ())
        sites = scenario.market.sites
        ours = sites[sites["firm"] != "follower"]
        statuses = ("candidate", "required", "closable")
        return cls(*(tuple(ours["id"][ours["status"] == status]) for status in statuses))

    def allow(self, scenario: Scenario, site: str) -> bool:
        """Tells the user if not."""
        allowed = site in (*self.free, *self.closable)
        if not allowed:
            why = "is required, so it is in every plan" if site in self.required else "is not ours to choose"
            notify(f"{plain(scenario.market.site_labels.get(site, site))} {why}.")
        return allowed


class OwnPlan:
    """Kept beside the scenario, so that a refresh finds it. Until it is touched it is the best plan."""

    def __init__(self, session: Session, choices: Choices, best: Result | None) -> None:
        self._session, self.choices = session, choices
        kept = workspace().recall(session.id, _MEMO) if session.id else None
        self.is_touched = kept is not None
        chosen = set(kept if kept is not None else changes(best) if best else ())
        self.chosen = [site for site in choices.free if site in chosen]
        self.closed = [store for store in choices.closable if store in chosen]

    @property
    def sites(self) -> list[str]:
        """The required sites and the chosen ones."""
        return [*self.choices.required, *self.chosen]

    def choose(self, sites: Iterable[str] | None) -> None:
        """Replace the chosen sites. None goes back to the best plan."""
        keep_own_plan(self._session, None if sites is None else [*sites, *self.closed])

    def close(self, stores: Iterable[str]) -> None:
        """Replace the closed stores."""
        keep_own_plan(self._session, [*self.chosen, *stores])

    def clear(self) -> None:
        """Open nothing and close nothing."""
        keep_own_plan(self._session, ())

    def toggle(self, sites: Iterable[str]) -> None:
        """Open each site or close each store, or take that back."""
        before = {*self.chosen, *self.closed}
        chosen = set(before)
        for site in sites:
            if self.choices.allow(self._session.scenario, site):
                chosen ^= {site}
        if chosen != before:
            keep_own_plan(self._session, sorted(chosen))
