"""What one tab remembers while it edits a market: what to undo, and what is selected."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import streamlit as st

from foresite.core.errors import InputError
from foresite.core.market import Market
from foresite.core.market.editing import Table
from foresite.core.scenario import Scenario
from foresite.ui.state.session import Session
from foresite.ui.widgets.text import notify, plain

Edit = Callable[[Market], Market]

_UNDO_STEPS = 50
_UNDO_ROWS = 30_000_000
"""Each step holds its own tables, so a very large market keeps fewer steps."""


@dataclass
class Editor:
    session: Session
    market: Market
    """As the last edit left it. Any other market on the session came from elsewhere, and ends the history."""
    table: Table = "sites"
    selected: set[str] = field(default_factory=set)
    """Ids in the table on show."""
    revision: int = 0
    """Goes up when the table's widget must start afresh, forgetting its own edits."""
    past: list[Scenario] = field(default_factory=list)
    undone: list[Scenario] = field(default_factory=list)

    def apply(self, *edits: Edit, from_table: bool = False) -> None:
        """Each edit is one step to undo. One that is refused is reported, and the others still count."""
        scenario, refusals = self.session.scenario, []
        for edit in edits:
            try:
                market = edit(scenario.market)
            except InputError as error:
                refusals.append(error)
                continue
            if market != scenario.market:
                self.past.append(scenario)
                self.undone.clear()
                scenario = scenario.with_market(market)
        del self.past[: -_steps_kept(scenario.market)]
        self._save(scenario, refresh=bool(refusals) or not from_table)
        for refusal in refusals:
            notify(f"That change was not made. {plain(refusal)}")

    def undo(self) -> None:
        self._travel(self.past, self.undone)

    def redo(self) -> None:
        self._travel(self.undone, self.past)

    def select(self, table: Table, ids: Iterable[str]) -> None:
        self.table, self.selected = table, set(ids)
        self.revision += 1

    def _travel(self, origin: list[Scenario], other: list[Scenario]) -> None:
        if origin:
            then, now = origin.pop(), self.session.scenario
            other.append(now)
            self._save(now.replace(market=then.market, pinned=then.pinned, banned=then.banned), refresh=True)

    def _save(self, scenario: Scenario, *, refresh: bool) -> None:
        self.market = scenario.market
        if self.selected:
            self.selected &= set(getattr(self.market, self.table)["id"].tolist())
        self.revision += refresh
        self.session.update(scenario)


def editor_of(session: Session) -> Editor:
    editor: Editor | None = st.session_state.get("market-editor")
    if editor is None or editor.market != session.scenario.market:
        revision = editor.revision + 1 if editor else 0
        editor = st.session_state["market-editor"] = Editor(
            session, session.scenario.market, revision=revision
        )
    return editor


def _steps_kept(market: Market) -> int:
    rows = len(market.customers) + (0 if market.distances is None else len(market.distances))
    return max(2, min(_UNDO_STEPS, _UNDO_ROWS // max(1, rows)))
