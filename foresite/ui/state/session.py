"""What one browser tab is working on. The workspace holds the scenario, and the URL its id."""

import secrets
import threading
from typing import Any

import streamlit as st

from foresite.core.scenario import Scenario
from foresite.datasets.examples import EXAMPLES, FRONT_PAGE, example, front_page_foresight
from foresite.ui.state.navigation import PAGES
from foresite.ui.state.services import pool, workspace
from foresite.ui.state.suggestions import following_market
from foresite.workspace.errors import NotFound, StaleRevision
from foresite.workspace.records import Run, Saved, SolveSettings

_IN_URL = "scenario"
_BRANCHED = (
    "Another tab changed this scenario meanwhile, so your change was saved in a copy, which you are now "
    "working on. Both are under Scenarios."
)


def example_settings(name: str) -> SolveSettings:
    """How the bundled example of this name is solved."""
    return SolveSettings(method=EXAMPLES[name].method)


def front_page_run(scenario_id: str = "") -> Run:
    """The stored solution of the front page's example, as a run."""
    result = front_page_foresight().foresighted
    return Run.of(scenario_id, example(FRONT_PAGE), example_settings(FRONT_PAGE), result)


class Session:
    """Lives as long as the tab. Until something is saved it holds the front page's example."""

    def __init__(self) -> None:
        self.tab = secrets.token_hex(6)
        """Owns the jobs that belong to this tab alone."""
        self.notice = ""
        """Stays on the page until it is dismissed."""
        self._saved: Saved | None = None
        self._page = ""
        self._lock = threading.RLock()  # Streamlit starts a new run before the last has stopped

    @property
    def id(self) -> str | None:
        """The scenario's id in the workspace; None until it is saved."""
        return self._saved.id if self._saved else None

    @property
    def scenario(self) -> Scenario:
        """The scenario on screen."""
        return self._saved.scenario if self._saved else example(FRONT_PAGE)

    @property
    def settings(self) -> SolveSettings:
        """How it is to be solved."""
        return self._saved.settings if self._saved else example_settings(FRONT_PAGE)

    def latest_run(self) -> Run | None:
        """It may answer an earlier version of the scenario: see `is_out_of_date`."""
        return pool().latest_run(self.id) if self.id else front_page_run()

    def is_out_of_date(self, run: Run) -> bool:
        """Whether the run answers something other than the scenario on screen."""
        return run.scenario.fingerprint != self.scenario.fingerprint

    def saved_id(self) -> str:
        """The scenario's id, once it is saved."""
        with self._lock:
            return self.id or self.start(self.scenario, self.settings)

    def start(self, scenario: Scenario, settings: SolveSettings | None = None) -> str:
        """Save a new scenario and work on it. The front page's example comes with its answer."""
        saved = workspace().create(scenario, settings)
        if scenario.fingerprint == example(FRONT_PAGE).fingerprint:
            workspace().save_run(front_page_run(saved.id))
        self._hold(saved)
        return saved.id

    def open(self, scenario_id: str) -> None:
        """Work on this scenario, as it is saved now."""
        self._hold(workspace().open(scenario_id))

    def leave(self) -> None:
        """Go back to the unsaved example."""
        self._hold(None)

    def update(self, scenario: Scenario | None = None, settings: SolveSettings | None = None) -> None:
        """Save a change. If another tab got there first, the change goes into a copy and neither is lost."""
        with self._lock:
            scenario, settings = scenario or self.scenario, settings or self.settings
            if (scenario, settings) == (self.scenario, self.settings):
                return
            scenario_id = self.saved_id()
            if scenario.market is not self.scenario.market and not workspace().runs(scenario_id):
                scenario = following_market(self.scenario, scenario)
            assert self._saved is not None
            try:
                self._hold(workspace().save(scenario_id, scenario, settings, self._saved.revision))
            except NotFound:
                self.start(scenario, settings)
            except StaleRevision:
                self.notice = _BRANCHED
                self.start(scenario.replace(name=f"{scenario.name} (copy)".strip()), settings)

    def recall(self, topic: str) -> Any:
        """What `remember` kept with this scenario, or None."""
        return workspace().recall(self.id, topic) if self.id else None

    def remember(self, topic: str, value: Any) -> None:
        """Keep a page's own setting, as a JSON value, with the scenario."""
        workspace().remember(self.saved_id(), topic, value)

    def changed_elsewhere(self) -> bool:
        """Raises `NotFound` if the scenario was deleted."""
        with self._lock:
            return (
                self._saved is not None and workspace().open(self._saved.id).revision != self._saved.revision
            )

    def arrive(self, page: str) -> None:
        """Follow the URL. On the same page the tab keeps what it showed, so no edit lands on unseen data."""
        wanted, moved = st.query_params.get(_IN_URL) or self.id, page != self._page
        self._page = page
        try:
            if wanted and (moved or wanted != self.id):
                self.open(wanted)
        except NotFound:
            self.notice = "That scenario is no longer in the workspace, so this is the example instead."
            self.leave()
        self._hold(self._saved)

    @property
    def query(self) -> dict[str, str]:
        """What a link to another page must carry."""
        return {_IN_URL: self.id} if self.id else {}

    def go(self, page: str) -> None:
        """Switch to the page with this title, keeping the scenario."""
        st.switch_page(PAGES[page], query_params=self.query)

    def link(self, page: str, label: str | None = None, *, primary: bool = False) -> None:
        """A link that looks like a button."""
        label = label or page
        with st.container(key=f"link-{'primary' if primary else 'plain'}-{label}", width="content"):
            st.page_link(PAGES[page], label=label, query_params=self.query)

    def _hold(self, saved: Saved | None) -> None:
        self._saved = saved
        if saved is None:
            st.query_params.pop(_IN_URL, None)
        elif st.query_params.get(_IN_URL) != saved.id:
            st.query_params[_IN_URL] = saved.id
