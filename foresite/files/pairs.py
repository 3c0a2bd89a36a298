"""A distance table, long or wide, under its canonical names."""

from dataclasses import dataclass, field
from itertools import permutations

import numpy as np
import pandas as pd

from foresite.core.errors import listed, quoted
from foresite.core.market.columns import PAIR_NUMBERS
from foresite.files.cells import RawTable, as_ids, looks_numeric
from foresite.files.choices import Inquiry, UnansweredError
from foresite.files.headings import distance_unit, is_usual
from foresite.files.matching import ENOUGH, IdColumns, Match
from foresite.files.numbers import read_numbers
from foresite.files.roles import Casting

_LAYOUTS = {
    "long": "A row for each pair",
    "wide": "A row a customer, a column a site",
    "transposed": "A row a site, a column a customer",
}
_ENDS = ("customer", "site")
_MOST_COLUMNS_TRIED = 30


@dataclass
class Pairs:
    """The canonical table, and what it tells about the other two."""

    frame: pd.DataFrame
    id_columns: dict[str, str | None] = field(default_factory=dict)
    """By end: the column of that table that this one refers to, where it is not the usual one."""
    unit: str = ""

    @property
    def across(self) -> str:
        """In a matrix, the end whose ids were headings."""
        return self.frame.attrs.get("across", "")

    def align_case(self, ids: pd.Series) -> None:
        """Headings may be in any letter case, even when they are ids."""
        known = set(ids.dropna())
        by_fold = {each.casefold(): each for each in known}
        column = self.frame[self.across]
        names = [
            each if each in known else by_fold.get(each.casefold(), each) for each in column.cat.categories
        ]
        if len(set(names)) == len(names):
            self.frame[self.across] = column.cat.rename_categories(names)


def canonical_pairs(table: RawTable, inquiry: Inquiry, known: dict[str, IdColumns]) -> Pairs:
    """`known` has the possible ids of each end, customer and site."""
    casting = Casting(table.cells, inquiry)
    if table.cells.empty:
        return Pairs(pd.DataFrame())
    pairs = matrix_pairs(table, casting, known, "distance") or _long(table, casting, known)
    pairs.frame.attrs["file"] = inquiry.file
    return pairs


def matrix_pairs(table: RawTable, casting: Casting, known: dict[str, IdColumns], value: str) -> Pairs | None:
    """A matrix as a row a pair, with its cells in the column `value`. None if the table is long."""
    guess = _layout(casting, known)
    note = "" if guess == "long" else f"The table was read as a matrix: {_LAYOUTS[guess].lower()}"
    layout = casting.inquiry.decide("layout", _LAYOUTS, guess, note=note)
    if layout == "long":
        return None
    return _wide(table, casting, known, value, *(_ENDS if layout == "wide" else _ENDS[::-1]))


def _layout(casting: Casting, known: dict[str, IdColumns]) -> str:
    if all(casting.named_for(end) or casting.inquiry.given(end) for end in _ENDS):
        return "long"
    first, *others = casting.cells
    shares = {end: known[end].match(others).share for end in _ENDS}
    down = {end: known[end].match(casting.cells[first]).share for end in _ENDS}
    wide, transposed = shares["site"] + down["customer"], shares["customer"] + down["site"]
    if max(shares.values()) < ENOUGH or _lacks_headings(casting, known):
        return "long"
    return "transposed" if transposed > wide or (transposed == wide and is_usual(first, "site")) else "wide"


def _lacks_headings(casting: Casting, known: dict[str, IdColumns]) -> bool:
    """Such a long table starts with an id, or repeats its first column's values. A matrix does neither."""
    corner, first = casting.cells.columns[0], casting.cells.iloc[:, 0]
    starts_with_id = any(ids.holds(corner) for ids in known.values()) and not first.is_unique
    return casting.cells.shape[1] == 3 and (starts_with_id or first.nunique() < len(first) * 0.75)


def _long(table: RawTable, casting: Casting, known: dict[str, IdColumns]) -> Pairs:
    cells, inquiry = table.cells, casting.inquiry
    cast_ends(casting, known)
    for column in PAIR_NUMBERS[1:]:
        casting.cast(column.name, casting.named_for(column.name))
    named = casting.named_for("distance")
    numbers = named or [heading for heading in casting.spare if looks_numeric(cells[heading])]
    casting.cast("distance", numbers)
    if casting.is_open(*_ENDS, "distance"):
        raise UnansweredError
    headings = casting.headings
    if missing := [role for role in (*_ENDS, "distance") if role not in headings]:
        inquiry.refuse(f"A distance table needs a column for the {listed(missing)}", "Add it, or choose it.")
    if "header" in inquiry.decisions and all(known[end].holds(headings[end]) for end in _ENDS):
        remedy = "Add the headings customer, site and distance, or pass --read distances.header=none."
        inquiry.refuse("The first row is a pair, not headings", remedy)
    numeric = {role: cells[heading] for role, heading in headings.items() if role not in _ENDS}
    columns = {end: as_ids(cells[headings[end]]) for end in _ENDS}
    columns |= read_numbers(numeric, inquiry, point_is_decimal=table.point_is_decimal)
    frame = pd.DataFrame(columns, copy=False)
    frame.attrs["headings"] = headings
    matched = {end: known[end].match(columns[end]).heading for end in _ENDS}
    return Pairs(frame, matched, distance_unit(headings["distance"]))


def cast_ends(casting: Casting, known: dict[str, IdColumns]) -> None:
    """Finds a long table's customer and site, by their headings or else by the ids that they hold."""
    named = {end: casting.named_for(end) for end in _ENDS}
    if all(len(headings) == 1 for headings in named.values()):
        for end in _ENDS:
            casting.cast(end, named[end])
        return
    headings = [each for each in casting.cells if not is_usual(each, "distance")][:_MOST_COLUMNS_TRIED]
    matches: dict[tuple[str, str], Match] = {
        (end, heading): known[end].match(casting.cells[heading]) for end in _ENDS for heading in headings
    }

    def fit(pair: tuple[str, ...]) -> tuple[int, float, int]:
        ends = list(zip(_ENDS, pair, strict=True))
        return (
            sum((casting.inquiry.given(end) or "").casefold() == heading.casefold() for end, heading in ends),
            round(sum(matches[each].share for each in ends), 1),
            sum(2 * (heading in named[end]) for end, heading in ends)
            + is_usual(pair[0], "origin")
            + is_usual(pair[1], "destination"),
        )

    fits = {pair: fit(pair) for pair in permutations(headings, 2)}
    most = max(fits.values(), default=None)
    best = [pair for pair in fits if fits[pair] == most]
    for at, end in enumerate(_ENDS):
        found = list(dict.fromkeys(pair[at] for pair in best if matches[end, pair[at]].share > 0))
        if found or named[end]:
            casting.cast(end, found or named[end])
        else:
            seen = listed([quoted(heading) for heading in casting.cells])
            casting.cast(end, headings, question=f"None of the columns {seen} holds ids of the {end}s table")


def _wide(
    table: RawTable, casting: Casting, known: dict[str, IdColumns], value: str, down: str, across: str
) -> Pairs:
    cells, inquiry = table.cells, casting.inquiry
    strangers = [each for each in cells.columns[1:] if not known[across].holds(each)]
    labels = [cells.columns[0], *strangers[:_MOST_COLUMNS_TRIED]]
    casting.cast(down, [max(labels, key=lambda heading: known[down].match(cells[heading]).share)])
    if down not in casting.headings:
        inquiry.refuse(f"A matrix needs a column that names the {down} of each row", "Choose one.")
    label = casting.headings[down]
    remarks = {each for each in labels if not looks_numeric(cells[each])}
    headings = [heading for heading in cells if heading != label and heading not in remarks]
    if not headings:
        inquiry.refuse(f"The matrix has no {inquiry.table}", f"Give it a column for each {across}.")
    ids = as_ids(cells[label])
    values = pd.concat([cells[heading] for heading in headings], ignore_index=True)
    rows = np.tile(cells.index, len(headings))
    numbers = read_numbers(
        {value: values}, inquiry, point_is_decimal=table.point_is_decimal, row_numbers=rows
    )
    codes, names = pd.factorize(ids)
    columns = {
        down: pd.Categorical.from_codes(np.tile(codes, len(headings)), names),
        across: pd.Categorical(as_ids(pd.Series(headings))).repeat(len(cells)),
        value: numbers[value].array,
    }
    matched = {down: known[down].match(ids).heading, across: known[across].match(headings).heading}
    frame = pd.DataFrame(columns, index=rows, copy=False)
    frame.attrs = {"headings": {down: label}, "across": across}
    return Pairs(frame, matched)
