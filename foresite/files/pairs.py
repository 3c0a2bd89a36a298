"""A distance table, long or wide, under its canonical names."""

import re
from dataclasses import dataclass, field, replace
from itertools import permutations, takewhile

import numpy as np
import pandas as pd

from foresite.core.errors import Problem, listed, quoted
from foresite.core.market.columns import PAIR_NUMBERS
from foresite.files.cells import RawTable, as_ids, looks_numeric, unique_headings
from foresite.files.choices import NONE, Inquiry, UnansweredError
from foresite.files.headings import is_canonical, is_usual, tokens
from foresite.files.matching import ENOUGH, IdColumns, Match, loose
from foresite.files.numbers import read_numbers
from foresite.files.quantities import read_quantities, unit_of
from foresite.files.roles import Casting

_LAYOUTS = {
    "long": "A row for each pair",
    "wide": "A row a customer, a column a site",
    "transposed": "A row a site, a column a customer",
}
_ENDS = ("customer", "site")
_MOST_COLUMNS_TRIED = 30
_TIME = r"\b(\w*time|duration|mins?|minutes?|secs?|seconds?|hours?|fahrzeit|dauer)\b"
_LENGTH = r"\b(dist\w*|km|kilomet\w+|met(er|re)s?|miles?|entfernung)\b"
_JOINT = re.compile(r" (?:-|–|—|to|->|→|>) ")


@dataclass
class Pairs:
    """The canonical table, and what it tells about the other two."""

    frame: pd.DataFrame
    id_columns: dict[str, str | None] = field(default_factory=dict)
    """By end: the column of that table that this one refers to, where it is not the usual one."""
    unit: str = ""


def canonical_pairs(table: RawTable, inquiry: Inquiry, known: dict[str, IdColumns]) -> Pairs:
    """`known` has the possible ids of each end, customer and site."""
    if table.cells.empty:
        return Pairs(pd.DataFrame())
    table, ordered = _with_ids(table, inquiry, known)
    casting = Casting(table.cells, inquiry)
    pairs = matrix_pairs(table, casting, known, "distance", ordered) or _long(table, casting, known)
    pairs.frame.attrs["file"] = inquiry.file
    pairs.unit = pairs.unit or table.unit
    return pairs


def matrix_pairs(
    table: RawTable, casting: Casting, known: dict[str, IdColumns], value: str, guess: str = ""
) -> Pairs | None:
    """A matrix as a row a pair, with its cells in the column `value`. None if the table is long."""
    guess = guess or _layout(casting, known)
    note = "" if guess == "long" else f"The table was read as a matrix: {_LAYOUTS[guess].lower()}"
    layout = casting.inquiry.decide("layout", _LAYOUTS, guess, note=note)
    if layout == "long":
        return None
    return _wide(table, casting, known, value, *(_ENDS if layout == "wide" else _ENDS[::-1]))


def _with_ids(table: RawTable, inquiry: Inquiry, known: dict[str, IdColumns]) -> tuple[RawTable, str]:
    """A matrix gets its ids from a frame's index, or from the order of the tables: then with its layout."""
    cells, header = table.cells, inquiry.decisions.get("header")
    ids = {end: known[end].usual for end in _ENDS}
    customers, sites = (len(ids[end]) for end in _ENDS)
    bare = header is not None and header.value == NONE and all(looks_numeric(cells[each]) for each in cells)
    if bare and cells.shape[1] == 3:
        bare = any(
            all(ids.match(cells[each]).share < 1 for ids in known.values()) for each in cells.columns[:2]
        )
    counted_from_0 = list(cells) == list(map(str, range(cells.shape[1]))) and table.labels is not None
    if counted_from_0 and not any(ids.holds("0") for ids in known.values()):
        bare = True
    if table.in_order and cells.shape == (customers + sites,) * 2:
        cells = cells.iloc[:customers, customers:]  # every point was sent, the customers first
    fits = {"wide": (customers, sites), "transposed": (sites, customers)}
    layouts = [layout for layout, shape in fits.items() if cells.shape == shape]
    if (table.in_order or bare) and layouts:
        layout = given if (given := inquiry.given("layout") or "") in layouts else layouts[0]
        down, across = _ENDS if layout == "wide" else _ENDS[::-1]
        cause = f"The matrix has no ids, and was taken in the order of the tables, a row a {down}"
        inquiry.remarks.append(Problem(cause, "", inquiry.file))
        labelled = pd.concat([pd.Series(ids[down], index=cells.index), cells], axis=1)
        return replace(table, cells=labelled.set_axis(unique_headings([down, *ids[across]]), axis=1)), layout
    if table.in_order:
        cause = f"The matrix is {len(cells):,} by {cells.shape[1]:,}, without ids"
        inquiry.refuse(
            cause, f"Ask the router for the {customers:,} customers by the {sites:,} sites, in order."
        )
    first = cells.columns[0]
    is_matrix = any(ids.match(cells.columns).share >= ENOUGH for ids in known.values())
    is_distance = any(ids.holds(first) for ids in known.values()) or cells[first].dtype == float
    if table.labels is not None and is_matrix and is_distance and not is_usual(first, "id"):
        labelled = pd.concat([pd.Series(table.labels, index=cells.index), cells], axis=1)
        return replace(table, cells=labelled.set_axis(unique_headings(["index", *cells]), axis=1)), ""
    return table, ""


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
    line = _cast_line(casting, known)
    if line is None:
        cast_ends(casting, known)
    for column in PAIR_NUMBERS[1:]:
        casting.cast(column.name, casting.named_for(column.name))
    _cast_distance(casting)
    if casting.is_open(*_ENDS, "distance"):
        raise UnansweredError
    headings = casting.headings
    if missing := [role for role in (*_ENDS, "distance") if role not in headings]:
        inquiry.refuse(f"A distance table needs a column for the {listed(missing)}", "Add it, or choose it.")
    if (
        line is None
        and "header" in inquiry.decisions
        and all(known[end].holds(headings[end]) for end in _ENDS)
    ):
        remedy = "Add the headings customer, site and distance, or pass --read distances.header=none."
        inquiry.refuse("The first row is a pair, not headings", remedy)
    numeric = {role: cells[heading] for role, heading in headings.items() if role not in _ENDS}
    stated = unit_of(headings["distance"])
    numeric["distance"], written = read_quantities(numeric["distance"], stated)
    columns = line or {end: as_ids(cells[headings[end]]) for end in _ENDS}
    columns |= read_numbers(numeric, inquiry, point_is_decimal=table.point_is_decimal)
    frame = pd.DataFrame(columns, copy=False)
    frame.attrs["headings"] = headings
    matched = {end: known[end].match(columns[end]).heading for end in _ENDS}
    return Pairs(frame, matched, written or stated)


def _cast_distance(casting: Casting) -> None:
    """A route's time and its length are both distances, and only the user knows which is meant."""
    cells, named = casting.cells, casting.named_for("distance")
    numbers = [each for each in casting.spare if looks_numeric(read_quantities(cells[each].head(200))[0])]
    times = [each for each in numbers if re.search(_TIME, tokens(each))]
    lengths = [each for each in numbers if re.search(_LENGTH, tokens(each))]
    measures = list(dict.fromkeys([*times, *named, *lengths]))
    if named and is_canonical(named[0], "distance"):
        casting.cast("distance", named)
        if (unused := [e for e in times if e not in named]) and not casting.inquiry.given("distance"):
            cause = (
                f"The column {quoted(named[0])} was taken, and the travel time in {quoted(unused[0])} was not"
            )
            remedy = "To use it, choose it as distances.distance."
            casting.inquiry.remarks.append(Problem(cause, remedy, casting.inquiry.file))
    else:
        casting.cast(
            "distance", measures if times and set(measures) - set(times) else named or measures or numbers
        )


def _cast_line(casting: Casting, known: dict[str, IdColumns]) -> dict[str, pd.Series] | None:
    """The ends that a line's name joins, as in `Aldmere - Mill Lane`.

    A GIS numbers origins in the order in which it loaded them, so the names are the more trustworthy.
    """
    if any(casting.inquiry.given(end) or end in casting.cells for end in _ENDS):
        return None
    for heading, values in casting.cells.items():
        if not isinstance(values.iloc[0], str) or not _JOINT.search(values.iloc[0]):
            continue
        for ends in (_ENDS, _ENDS[::-1]):
            labels = [known[end].by_label for end in ends]
            joined = list(takewhile(bool, (_joined(str(name), *labels) for name in values)))
            if len(joined) == len(values):
                casting.headings |= dict.fromkeys(_ENDS, heading)
                cause = f"Each pair was taken from its name, such as {quoted(values.iloc[0])}"
                casting.inquiry.remarks.append(Problem(cause, "", casting.inquiry.file, column=heading))
                return dict(pd.DataFrame(joined, columns=ends, index=values.index).items())
    return None


def _joined(name: str, origins: dict[str, str], destinations: dict[str, str]) -> tuple[str, ...]:
    for joint in _JOINT.finditer(name):
        origin, destination = loose(name[: joint.start()]), loose(name[joint.end() :])
        if origin in origins and destination in destinations:
            return origins[origin], destinations[destination]
    return ()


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
    remarks = {each for each in labels if not looks_numeric(read_quantities(cells[each])[0])}
    headings = [heading for heading in cells if heading != label and heading not in remarks]
    if not headings:
        inquiry.refuse(f"The matrix has no {inquiry.table}", f"Give it a column for each {across}.")
    ids = as_ids(cells[label])
    values = pd.concat([cells[heading] for heading in headings], ignore_index=True)
    values, unit = read_quantities(values, table.unit) if value == "distance" else (values, "")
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
    return Pairs(frame, matched, unit)
