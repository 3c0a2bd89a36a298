"""What a sweep finds."""

from collections import Counter
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Any

from foresite.analysis.sweeps.grid import Grid
from foresite.core.result import Result

Answered = Generator[tuple[int, Result | str], None, None]
"""Cells as they finish: the index, and the result or the reason why there is none."""


@dataclass(frozen=True)
class Cell:
    """One combination of values. It leaves out who wins each customer, so that thousands fit in memory."""

    values: dict[str, Any]
    summary: dict[str, Any] | None = None
    """The result's `to_dict()`; None if the cell failed or has not been solved."""
    error: str = ""

    @property
    def status(self) -> str:
        """The result's, or else `failed` or `unfinished`."""
        return self.summary["status"] if self.summary else "failed" if self.error else "unfinished"

    @property
    def objective(self) -> float | None:
        """The plan's value; None without a plan."""
        return self.summary["objective"] if self.summary else None

    @property
    def leader_sites(self) -> list[str]:
        """The plan's site ids; empty without a plan."""
        return self.summary["leader_sites"] if self.summary else []

    @property
    def closed_sites(self) -> list[str]:
        """The ids of the stores that the plan closes."""
        return self.summary.get("closed_sites", []) if self.summary else []

    def to_dict(self) -> dict[str, Any]:
        """The cell as the command's JSON has it."""
        return {"parameters": self.values, **(self.summary or {"status": self.status, "error": self.error})}


@dataclass(frozen=True)
class Sweep:
    """A grid and what is known of each of its cells."""

    grid: Grid = field(repr=False)
    cells: list[Cell]
    """One for each of the grid's points, in their order."""
    warning: str = ""
    """Why finished cells could not be kept, if they could not."""

    @property
    def solved(self) -> list[Cell]:
        """The cells that have a plan."""
        return [cell for cell in self.cells if cell.summary]

    @property
    def finished_count(self) -> int:
        """How many cells have a plan or an error."""
        return sum(cell.status != "unfinished" for cell in self.cells)

    def site_frequencies(self) -> dict[str, float]:
        """By id, the share of the solved cells whose plan holds the site. The most frequent comes first."""
        solved = self.solved
        counts = Counter(site for cell in solved for site in cell.leader_sites)
        return {site: count / len(solved) for site, count in counts.most_common()}

    @property
    def imposed_sites(self) -> list[str]:
        """The pinned and required sites of the plans. They are in each because they must be."""
        scenario = self.grid.scenario
        sites = scenario.market.sites
        required = () if scenario.traits.choice == "network" else sites["id"][sites["status"] == "required"]
        imposed = {*scenario.pinned, *required}
        return [site for site in self.site_frequencies() if site in imposed]

    def closure_frequencies(self) -> dict[str, float]:
        """By id, the share of the solved cells that close the store. One that is banned must close."""
        solved, banned = self.solved, self.grid.scenario.banned
        counts = Counter(store for cell in solved for store in cell.closed_sites if store not in banned)
        return {store: count / len(solved) for store, count in counts.most_common()}

    def safe_bets(self) -> dict[str, float]:
        """`site_frequencies` of the sites that the solver was free to leave out."""
        imposed = self.imposed_sites
        return {site: share for site, share in self.site_frequencies().items() if site not in imposed}
