"""The one reader behind the dashboard, the command and Python: tables as people have them become a Market."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from foresite.core.errors import InputError, Problem
from foresite.core.market import Market, Units
from foresite.core.market.columns import GEOGRAPHIC, PLANAR
from foresite.core.market.tables import require_size_within_limits
from foresite.files.cells import RawTable
from foresite.files.choices import Choices, Decision, Inquiry, UnansweredError, require_known_keys
from foresite.files.coordinates import Placing, settle_order, settle_system
from foresite.files.formats import open_table
from foresite.files.headings import GEOMETRY
from foresite.files.matching import IdColumns
from foresite.files.pairs import Pairs, canonical_pairs
from foresite.files.points import canonical_points
from foresite.files.roles import Casting, cast_points, cast_the_rest
from foresite.files.source import Source
from foresite.files.totals import without_totals

OnNote = Callable[[str], object]
_ENDS = {"customers": "customer", "sites": "site"}
_PREVIEW_ROWS = 5


@dataclass(frozen=True)
class Reading:
    """Everything that came of reading a market's tables."""

    market: Market | None
    """None if there are problems. While a question is open it is good only for a preview."""
    decisions: tuple[Decision, ...]
    problems: tuple[Problem, ...]
    remarks: tuple[Problem, ...]
    previews: Mapping[str, pd.DataFrame]
    """The first rows of each table, under the file's own headings."""

    @property
    def questions(self) -> list[Decision]:
        return [decision for decision in self.decisions if decision.value is None]

    @property
    def notes(self) -> list[str]:
        guesses = (f"{each.file}: {each.note} ({each.key})." for each in self.decisions if each.note)
        return [*guesses, *map(str, self.remarks)]

    def settled(self, on_note: OnNote | None = None) -> Market:
        """The market, or an error that lists every open question and problem."""
        if self.market is None or self.questions:
            raise InputError(*(question.as_problem() for question in self.questions), *self.problems)
        if on_note is not None:
            for note in self.notes:
                on_note(note)
        return self.market


def read_market(
    customers: Any,
    sites: Any,
    distances: Any = None,
    *,
    choices: Choices | None = None,
    units: Units | None = None,
    on_note: OnNote | None = None,
) -> Market:
    """A market from files, pandas or GeoPandas frames, or lists of rows, with any usual column names.

    `on_note` is told of each guess. Where a guess could change the answer, the error asks instead;
    `choices` answers it with what `--read` takes, such as `{"customers.demand": "POP2000"}`.
    """
    tables = {"customers": customers, "sites": sites, "distances": distances}
    return read_tables(tables, choices, units=units).settled(on_note)


def read_tables(
    tables: Mapping[str, Any],
    choices: Choices | None = None,
    *,
    units: Units | None = None,
    outline: str = "",
) -> Reading:
    """Never raises for what is in the tables. One that is left out, or None, is empty."""
    require_known_keys(choices or {})
    reader = _Reader({name: table for name, table in tables.items() if table is not None}, choices or {})
    market = reader.market(units or Units(), outline)
    inquiries = reader.inquiries.values()
    return Reading(
        market,
        tuple(decision for inquiry in inquiries for decision in inquiry.decisions.values()),
        tuple(dict.fromkeys(reader.problems)),
        tuple(remark for inquiry in inquiries for remark in inquiry.remarks),
        reader.previews,
    )


class _Reader:
    """Takes each table as far as it can go, so that one table's fault does not hide another's."""

    def __init__(self, given: dict[str, Any], choices: Choices) -> None:
        self.given = given
        self.inquiries = {name: Inquiry(name, name, choices) for name in given}
        self.problems: list[Problem] = []
        self.previews: dict[str, pd.DataFrame] = {}
        self.failed: set[str] = set()

    def market(self, units: Units, outline: str) -> Market | None:
        raw = self._opened()
        castings = {}
        for name in (name for name in _ENDS if name in raw):
            with self._attempt(name):
                needs_place = "distances" not in self.given
                castings[name] = cast_points(raw[name], self.inquiries[name], needs_place=needs_place)
        pairs = self._pairs(raw, castings)
        frames = self._placed(raw, castings, pairs)
        distances = None if "distances" not in self.given else pd.DataFrame()
        if pairs is not None and len(frames) == len(_ENDS):
            if pairs.across and "id" in (across := frames[pairs.across + "s"]):
                pairs.align_case(across["id"])
            distances, units = pairs.frame, replace(units, distance=units.distance or pairs.unit)
        blank: Any = next((frame.iloc[:0].filter([*PLANAR, *GEOGRAPHIC]) for frame in frames.values()), [])
        with self._attempt("market"):
            customers, sites = (frames.get(name, blank) for name in _ENDS)
            market = Market(customers, sites, distances, units=units, outline=outline)
        return None if self.failed else market

    @contextmanager
    def _attempt(self, name: str) -> Iterator[None]:
        try:
            yield
        except UnansweredError:
            self.failed.add(name)
        except InputError as error:
            self.failed.add(name)
            self.problems += error.problems
        except MemoryError:
            self.failed.add(name)
            self.problems.append(Problem("There is not enough memory to read this", "Keep fewer rows.", name))

    def _opened(self) -> dict[str, RawTable]:
        raw = {}
        for name, table in self.given.items():
            inquiry = self.inquiries[name]
            with self._attempt(name):
                source = Source.at(Path(table)) if isinstance(table, str | PathLike) else table
                inquiry.file = source.name if isinstance(source, Source) else name
                opened = open_table(source, inquiry)
                if name in _ENDS:
                    require_size_within_limits(**{**dict.fromkeys(_ENDS, 0), name: len(opened.cells)})
                preview = opened.cells.head(_PREVIEW_ROWS)
                self.previews[name] = preview.drop(columns=GEOMETRY) if opened.layer else preview
                raw[name] = without_totals(opened, inquiry) if isinstance(source, Source) else opened
        return raw

    def _pairs(self, raw: dict[str, RawTable], castings: dict[str, Casting]) -> Pairs | None:
        if "distances" not in raw or self.failed:
            return None
        with self._attempt("distances"):
            if len(castings) < len(_ENDS):
                remedy = "Add the customers and the sites that it refers to."
                self.inquiries["distances"].refuse("A distance table cannot stand alone", remedy)
            known = {end: IdColumns(castings[name]) for name, end in _ENDS.items()}
            return canonical_pairs(raw["distances"], self.inquiries["distances"], known)
        return None

    def _placed(
        self, raw: dict[str, RawTable], castings: dict[str, Casting], pairs: Pairs | None
    ) -> dict[str, pd.DataFrame]:
        placings = {}
        for name, casting in castings.items():
            with self._attempt(name):
                cast_the_rest(casting, pairs.id_columns.get(_ENDS[name]) if pairs else None)
                if casting.is_open(*GEOGRAPHIC, *PLANAR, GEOMETRY):
                    raise UnansweredError
                placings[name] = Placing(canonical_points(raw[name], casting), raw[name], casting.inquiry)
        for settle in (settle_system, settle_order):
            for name in [name for name in placings if name not in self.failed]:
                with self._attempt(name):
                    settle(
                        placings[name], next((each for key, each in placings.items() if key != name), None)
                    )
        return {name: placing.frame for name, placing in placings.items() if name not in self.failed}
