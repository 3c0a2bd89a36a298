"""What one tab remembers on the guided path, and the work that its steps start."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import shapely
import streamlit as st

from foresite.core.errors import ForesiteError
from foresite.core.market import Market
from foresite.core.travel.stranded import stranded
from foresite.core.travel.work import Cancelled
from foresite.datasets.naming import guessed_name
from foresite.files.reading import Reading
from foresite.ui.market_page.editor import Editor
from foresite.ui.market_page.files import Files
from foresite.ui.market_page.travel import ROADS_MEMO
from foresite.ui.state.services import workspace
from foresite.ui.widgets.task import Task, is_done
from foresite.ui.widgets.text import notify

_MEMO = "guide"


@dataclass
class Guide:
    """The market itself is the scenario's. This is how its parts were made, so that each can be redone."""

    editor: Editor
    scenario: str
    step: int = 0
    area: shapely.Geometry | None = None
    placed: dict[str, list[str]] = field(default_factory=dict)
    """The sites' ids by where they came from: `map` or `lists`."""
    credits: dict[str, str] = field(default_factory=dict)
    """Where each part comes from, for the scenario's notes."""
    people: Files = field(default_factory=Files)
    lists: Files = field(default_factory=Files)
    settings: dict[str, Any] = field(default_factory=dict)
    """What the steps' controls are set to."""
    readings: dict[str, Reading] = field(default_factory=dict)
    """The latest of `people` and of `lists`, for their questions and guesses."""
    task: Task | None = None
    error: ForesiteError | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def market(self) -> Market:
        """As it stands."""
        return self.editor.market

    @property
    def extract(self) -> Path | None:
        """The OpenStreetMap file, which the travel step shares."""
        name = workspace().recall(self.scenario, ROADS_MEMO)
        return Path(name) if name and Path(name).exists() else None

    def start(self, work: Callable[..., Market]) -> None:
        """`work` is given `progress`, `cancelled` and `on_note`."""
        if self.task is not None:
            self.task.stop.set()
        self.error, self.notes = None, (notes := list[str]())
        self.task = Task(lambda **watch: work(on_note=notes.append, **watch))

    def is_busy(self) -> bool:
        """Shows the work's progress. When it ends, its market becomes the scenario's, as one step to undo."""
        if self.task is None:
            return False
        if not is_done(self.task, "guide"):
            return True
        outcome, self.task = self.task.outcome, None
        try:
            self._take(outcome.result())
        except Cancelled as stopped:
            notify(str(stopped))
        except ForesiteError as error:
            self.error = error
        return st.rerun()

    def keep(self) -> None:
        """So that a refresh finds the path where it was."""
        memo = {
            "step": self.step,
            "area": self.area and self.area.wkt,
            "placed": self.placed,
            "credits": self.credits,
        }
        workspace().remember(self.scenario, _MEMO, memo)

    def _take(self, market: Market) -> None:
        shown_elsewhere = set(map(str, stranded(market)))
        self.notes = [note for note in dict.fromkeys(self.notes) if note not in shown_elsewhere]
        self.editor.apply(lambda _: market)
        scenario = self.editor.session.scenario
        notes = scenario.notes
        for earlier in (workspace().recall(self.scenario, _MEMO) or {}).get("credits", {}).values():
            notes = notes.replace(earlier, "")
        notes = " ".join(" ".join([notes, *self.credits.values()]).split())
        name = scenario.name or (guessed_name(market, "") if len(market.customers) else "")
        self.editor.session.update(scenario.replace(name=name, notes=notes))
        self.keep()


def guide_of(editor: Editor) -> Guide:
    """That of the open scenario."""
    guide: Guide | None = st.session_state.get("market-guide")
    scenario = editor.session.saved_id()
    if guide is None or guide.scenario != scenario:
        if guide and guide.task:
            guide.task.stop.set()
        memo = workspace().recall(scenario, _MEMO) or {}
        area = shapely.from_wkt(memo.get("area"))
        guide = Guide(
            editor, scenario, memo.get("step", 0), area, memo.get("placed", {}), memo.get("credits", {})
        )
        st.session_state["market-guide"] = guide
    guide.editor = editor
    return guide
