"""The one reader behind the dashboard, the command and Python: tables as people have them become a Market."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from foresite.core.distances import distance_between
from foresite.core.errors import InputError, Problem, warn
from foresite.core.market import Market, Units
from foresite.core.market.columns import GEOGRAPHIC, PLANAR
from foresite.core.market.tables import require_size_within_limits
from foresite.files.cells import RawTable
from foresite.files.choices import Choices, Decision, Inquiry, UnansweredError, require_known_keys
from foresite.files.coordinates import Placing, settle_order, settle_system
from foresite.files.formats import open_table
from foresite.files.headings import GEOMETRY, POSITION
from foresite.files.matching import IdColumns
from foresite.files.pair_repairs import with_gaps_filled, with_known_ids, without_markers
from foresite.files.pairs import Pairs, canonical_pairs
from foresite.files.points import canonical_points
from foresite.files.quantities import factor_between, unit_of
from foresite.files.repeats import without_repeats
from foresite.files.roles import Casting, cast_points, cast_the_rest
from foresite.files.source import Source
from foresite.files.totals import without_totals

OnNote = Callable[[str], object]
_ENDS = {"customers": "customer", "sites": "site"}
_PREVIEW_ROWS = 5
_SNAPPED_KM = 1.0
"""A router moves a point to the nearest road, but seldom further than this."""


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
        return [*(each.told for each in self.decisions if each.note), *map(str, self.remarks)]

    @property
    def cautions(self) -> list[Problem]:
        """The notes, less those that only say where a column or a table was found."""
        return [*(Problem(each.told) for each in self.decisions if each.is_caution), *self.remarks]

    def settled(self, on_note: OnNote | None = None) -> Market:
        """The market, or an error that lists every open question and problem."""
        if self.market is None or self.questions:
            raise InputError(*(question.as_problem() for question in self.questions), *self.problems)
        for note in self.notes if on_note else map(str, self.cautions):
            (on_note or warn)(note)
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

    `on_note` is told of each guess; without it, those worth checking are warnings. Where a guess could
    change the answer, the error asks instead; `choices` answers it with
    what `--read` takes, such as `{"customers.demand": "POP2000"}`.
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
            distances, units = pairs.frame, replace(units, distance=units.distance or pairs.unit)
            with self._attempt("distances"):
                distances, units = self._repaired(distances, frames, units, raw["distances"].unit)
        if "customers" in frames:
            self._convert_radius(frames["customers"], units.distance, straight=distances is None)
        blank: Any = next((frame.iloc[:0].filter([*PLANAR, *GEOGRAPHIC]) for frame in frames.values()), [])
        with self._attempt("market"):
            customers, sites = (frames.get(name, blank) for name in _ENDS)
            market = Market(customers, sites, distances, units=units, outline=outline)
            if not self.failed and self._is_exported("distances"):
                market = with_gaps_filled(market, self.inquiries["distances"])
                self._check_origins(market, raw["distances"])
        return None if self.failed else market

    def _is_exported(self, name: str) -> bool:
        """Whether some program wrote the table. Rows in a scenario file mean just what they say."""
        return name in self.given and not isinstance(self.given[name], list)

    def _repaired(
        self, pairs: pd.DataFrame, frames: dict[str, pd.DataFrame], units: Units, own_unit: str
    ) -> tuple[pd.DataFrame, Units]:
        inquiry = self.inquiries["distances"]
        if pairs.empty or not self._is_exported("distances"):
            return pairs, units
        for name, end in _ENDS.items():
            numbers = pd.Series(range(1, len(frames[name]) + 1)).astype("str")
            pairs = with_known_ids(pairs, end, frames[name].get("id", numbers), inquiry)
        pairs = without_markers(pairs, inquiry)
        if own_unit == units.distance == "s":  # a router's seconds
            return pairs.assign(distance=pairs["distance"] / 60), replace(units, distance="min")
        return pairs, units

    def _check_origins(self, market: Market, table: RawTable) -> None:
        layout = self.inquiries["distances"].decisions.get("layout")
        points = market.customer_points if layout and layout.value == "wide" else market.site_points
        if market.geographic and len(table.origins) >= len(points):
            apart = distance_between(points, np.array(table.origins[: len(points)]), geographic=True)
            if np.median(apart) > _SNAPPED_KM:
                cause = f"The router's origins lie about {np.median(apart):,.1f} km from their rows"
                remedy = "Send the customers as sources and the sites as destinations, in the tables' order."
                self.inquiries["distances"].refuse(cause, remedy)

    def _convert_radius(self, customers: pd.DataFrame, unit: str, *, straight: bool) -> None:
        own, inquiry = customers.attrs["radius unit"], self.inquiries["customers"]
        if straight:
            planar = set(PLANAR) <= set(customers)
            unit = unit or unit_of(customers.attrs["headings"].get("x", "")) if planar else "km"
        if not own or own == (wanted := unit_of(unit)):
            return
        if (factor := factor_between(own, wanted)) is None:
            cause = f"The radius is in {own}, but the distances are in {unit or 'a unit that is not stated'}"
            remedy = "It was not converted: give it in the unit of the distances."
        else:
            numbers = pd.to_numeric(customers["radius"], errors="coerce")
            customers["radius"] = (numbers * factor).where(numbers.notna(), customers["radius"])
            cause, remedy = f"The radius was converted from {own} to {wanted}, the unit of the distances", ""
        inquiry.remarks.append(
            Problem(cause, remedy, inquiry.file, column=customers.attrs["headings"]["radius"])
        )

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
                if name in _ENDS and self._is_exported(name):
                    opened = without_repeats(opened, inquiry)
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
                if casting.is_open(*GEOGRAPHIC, *PLANAR, GEOMETRY, POSITION):
                    raise UnansweredError
                placings[name] = Placing(canonical_points(raw[name], casting), raw[name], casting.inquiry)
        for settle in (settle_system, settle_order):
            for name in [name for name in placings if name not in self.failed]:
                with self._attempt(name):
                    settle(
                        placings[name], next((each for key, each in placings.items() if key != name), None)
                    )
        return {name: placing.frame for name, placing in placings.items() if name not in self.failed}
