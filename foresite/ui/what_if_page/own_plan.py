"""The plan that the user is trying out, and the best plan to hold it against."""

from collections.abc import Iterable
from dataclasses import dataclass

from foresite.analysis.prices import without_pins
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.ui.state.services import pool, workspace
from foresite.ui.state.session import Session
from foresite.ui.widgets.job_view import answer_of
from foresite.ui.widgets.text import notify, plain
from foresite.workspace.jobs import solve_task
from foresite.workspace.records import Run

_MEMO = "own plan"


def best_without_pins(session: Session, run: Run | None) -> Result | None:
    """None while it is being found, which the page then says."""
    free = without_pins(session.scenario)
    if run and run.scenario.fingerprint == free.fingerprint:
        return run.result
    job = pool().answer(session.tab, solve_task(free, session.settings))
    return answer_of(job, "Finding the best plan", key="best-plan")


def keep_own_plan(session: Session, sites: Iterable[str] | None) -> None:
    """None goes back to the best plan."""
    workspace().remember(session.saved_id(), _MEMO, None if sites is None else list(sites))


@dataclass(frozen=True)
class Choices:
    """The ids of the sites that a plan may hold, and of those that it must."""

    free: tuple[str, ...]
    required: tuple[str, ...] = ()

    @classmethod
    def of(cls, scenario: Scenario, best: Result | None) -> "Choices":
        """From the sites' statuses, or for a network from its best plan."""
        if scenario.traits.choice == "network":  # which sites make up a network may take a solve to find
            return cls(tuple(each.site for each in best.holdings) if best else ())
        sites = scenario.market.sites
        ours = sites[sites["firm"] != "follower"]
        return cls(*(tuple(ours["id"][ours["status"] == status]) for status in ("candidate", "required")))

    def allow(self, scenario: Scenario, site: str) -> bool:
        """Tells the user if not."""
        if site not in self.free:
            why = "is required, so it is in every plan" if site in self.required else "is not ours to choose"
            notify(f"{plain(scenario.market.site_labels.get(site, site))} {why}.")
        return site in self.free


class OwnPlan:
    """Kept beside the scenario, so that a refresh finds it. Until it is touched it is the best plan."""

    def __init__(self, session: Session, choices: Choices, best: Result | None) -> None:
        self._session, self.choices = session, choices
        kept = workspace().recall(session.id, _MEMO) if session.id else None
        self.is_touched = kept is not None
        chosen = set(kept if kept is not None else best.leader_sites if best else ())
        self.chosen = [site for site in choices.free if site in chosen]

    @property
    def sites(self) -> list[str]:
        """The required sites and the chosen ones."""
        return [*self.choices.required, *self.chosen]

    def choose(self, sites: Iterable[str] | None) -> None:
        """Replace the chosen sites. None goes back to the best plan."""
        keep_own_plan(self._session, sites)

    def toggle(self, sites: Iterable[str]) -> None:
        """Put each site into the plan, or take it out."""
        chosen = set(self.chosen)
        for site in sites:
            if self.choices.allow(self._session.scenario, site):
                chosen ^= {site}
        if chosen != set(self.chosen):
            self.choose(sorted(chosen))
