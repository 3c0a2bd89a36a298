"""What Foresite raises. Every message is plain text, written for the user."""

import sys
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

_LISTED = 5
_LONGEST_VALUE = 40


class ForesiteError(Exception):
    """Anything that the user can act on."""


class ForesiteWarning(UserWarning):
    """Input that is legal but probably not meant, or a guess that is worth checking."""


@dataclass(frozen=True)
class Problem:
    """One kind of fault in one place, or a warning about it."""

    cause: str
    remedy: str = ""
    file: str = ""
    rows: tuple[int, ...] = ()
    column: str = ""
    values: tuple[str, ...] = ()

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.rows:
            place.append(f"{'row' if len(self.rows) == 1 else 'rows'} {listed(self.rows)}")
        if self.column:
            place.append(f"column {quoted(self.column)}")
        found = f" ({listed([quoted(value) for value in dict.fromkeys(self.values)])})" if self.values else ""
        sentence = f"{self.cause.rstrip('.')}{found}. {self.remedy}".strip()
        return f"{', '.join(place)}: {sentence}" if place else sentence


class InputError(ForesiteError, ValueError):
    """The input cannot be used as it stands. `problems` lists everything that was found."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(Problem(each) if isinstance(each, str) else each for each in problems)
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class NoPlan(InputError):
    """The rules allow no plan, or none reaches the target. `rules` holds the indexes of those that clash."""

    def __init__(self, *problems: Problem | str, rules: Sequence[int] = ()) -> None:
        super().__init__(*problems)
        self.rules = tuple(rules)


class MethodError(ForesiteError):
    """The method cannot run here, as when Gurobi's licence is too small."""


def warn(message: str) -> None:
    """Issues a ForesiteWarning at the line of the user's program that led here."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "foresite":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ForesiteWarning, stacklevel=level)


def quoted(value: Any) -> str:
    text = str(value)
    return repr(text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…")


def listed(items: Sequence[Any]) -> str:
    """The first few, and how many more there are."""
    shown = ", ".join(map(str, items[:_LISTED]))
    return shown if len(items) <= _LISTED else f"{shown} and {len(items) - _LISTED:,} more"


def nearest_name(unknown: str, names: Iterable[str]) -> str:
    """A remedy for a misspelt name."""
    known = list(names)
    close = get_close_matches(unknown.lower()[:100], known, n=1)
    if close:
        return f"Did you mean {close[0]!r}?"
    return f"Use one of: {', '.join(known) if len(known) <= 15 else listed(known)}." if known else ""
