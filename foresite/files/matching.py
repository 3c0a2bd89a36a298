"""Finding out, by the ids that they share, how a distance table refers to customers and sites."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from foresite.files.cells import as_ids, sampled
from foresite.files.choices import NONE
from foresite.files.headings import GEOMETRY, is_usual
from foresite.files.roles import Casting, id_candidates, tells_rows_apart

ENOUGH = 0.5
"""The share of matching ids from which the rest are mistakes, and no sign of a wrong column."""


@dataclass(frozen=True)
class Match:
    share: float
    heading: str | None
    """The column to take the ids from; None for the one that would be taken anyway."""


class IdColumns:
    """The columns of a customers' or sites' table that another table could refer to."""

    def __init__(self, casting: Casting) -> None:
        cells, chosen = casting.cells, casting.inquiry.given("id")
        usual = next(iter(id_candidates(casting)), NONE)
        if chosen is not None:
            usual = next((heading for heading in cells if heading.casefold() == chosen.casefold()), NONE)
        labels = (each for each in casting.spare if each != GEOMETRY and not is_usual(each, "demand"))
        others = [each for each in labels if tells_rows_apart(cells[each], each)]
        numbers = pd.Series(range(1, len(cells) + 1))
        self._ids = {
            None if heading == usual else heading: _folded(numbers if heading == NONE else cells[heading])
            for heading in (usual, *(others if chosen is None else ()))
        }

    def holds(self, text: str) -> bool:
        return any(unicodedata.normalize("NFC", text).casefold() in ids for ids in self._ids.values())

    def match(self, values: Iterable[object]) -> Match:
        wanted = _folded(sampled(values if isinstance(values, pd.Series) else pd.Series(list(values))))
        shares = {heading: len(wanted & ids) / max(1, len(wanted)) for heading, ids in self._ids.items()}
        best = max(shares, key=lambda heading: shares[heading])
        heading = best if shares[None] < ENOUGH <= shares[best] else None
        return Match(shares[heading], heading)


def _folded(values: pd.Series) -> set[str]:
    return {text.casefold() for text in as_ids(values.dropna().drop_duplicates()).tolist()}
