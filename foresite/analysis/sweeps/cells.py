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
        return self.summary["objective"] if self.summary else None

    @property
    def leader_sites(self) -> list[str]:
        return self.summary["leader_sites"] if self.summary else []

    def to_dict(self) -> dict[str, Any]:
        return {"parameters": self.values, **(self.summary or {"status": self.status, "error": self.error})}


@dataclass(frozen=True)
class Sweep:
    grid: Grid = field(repr=False)
    cells: list[Cell]
    """One for each of the grid's points, in their order."""
    warning: str = ""
    """Why finished cells could not be kept, if they could not."""

    @property
    def solved(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.summary]

    @property
    def finished_count(self) -> int:
        return sum(cell.status != "unfinished" for cell in self.cells)

    def site_frequencies(self) -> dict[str, float]:
        """By id, the share of the solved cells whose plan holds the site. The safest bets come first."""
        solved = self.solved
        counts = Counter(site for cell in solved for site in cell.leader_sites)
        return {site: count / len(solved) for site, count in counts.most_common()}
