"""Finding out, by the ids that they share, how a distance table refers to customers and sites."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from foresite.files.cells import as_ids, sampled
from foresite.files.choices import NONE
from foresite.files.headings import GEOMETRY, is_usual
from foresite.files.roles import Casting, id_candidates, tells_rows_apart

ENOUGH = 0.5
"""The share of matching ids from which the rest are mistakes, and no sign of a wrong column."""
_RETYPED_NUMBER = re.compile(r"x?(\d+|\d{1,3}(?:,\d{3})+)(?:[.,]0+)?")
_SEPARATORS = re.compile(r"(?<!\d)[\s_.'-]+|[\s_.'-]+(?!\d)")
_PADDING = re.compile(r"(?<![\d.])0+(?=\d)")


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
        self._columns = {
            None if heading == usual else heading: numbers if heading == NONE else cells[heading]
            for heading in (usual, *(others if chosen is None else ()))
        }
        self._ids = {heading: _folded(values) for heading, values in self._columns.items()}
        self._numbered = usual == NONE

    @property
    def usual(self) -> list[str]:
        """The ids that the table has if nothing refers to another column, in its order."""
        return as_ids(self._columns[None]).tolist()

    @cached_property
    def by_label(self) -> dict[str, str]:
        """The usual id, by the loose form of each name or code that tells the rows apart."""
        columns = (as_ids(each).fillna("").tolist() for each in reversed(self._columns.values()))
        return {loose(label): own for each in columns for label, own in zip(each, self.usual, strict=True)}

    def holds(self, text: str) -> bool:
        return any(loose(text) in ids for ids in self._ids.values())

    def match(self, values: Iterable[object]) -> Match:
        wanted = _folded(sampled(values if isinstance(values, pd.Series) else pd.Series(list(values))))
        shares = {heading: len(wanted & ids) / max(1, len(wanted)) for heading, ids in self._ids.items()}
        for heading, ids in self._ids.items():  # a shortlist is a small part of the table that was bought
            if len(ids) > 1 and ids <= wanted and not (heading is None and self._numbered):
                shares[heading] = max(shares[heading], ENOUGH)
        best = max(shares, key=lambda heading: shares[heading])
        heading = best if shares[None] < ENOUGH <= shares[best] else None
        return Match(shares[heading], heading)


def loose(text: str) -> str:
    """An id less what programs change on the way: case, accents, separators, padding, `.0`, R's `X`."""
    text = text.casefold().lstrip("'")
    if not text.isascii():
        text = "".join(
            each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each)
        )
    if number := _RETYPED_NUMBER.fullmatch(text):
        return number[1].replace(",", "").lstrip("0") or "0"
    return _PADDING.sub("", _SEPARATORS.sub("", text)) or text


def _folded(values: pd.Series) -> set[str]:
    return {loose(text) for text in as_ids(values.dropna().drop_duplicates()).tolist()}
