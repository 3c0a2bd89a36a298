"""The one reader behind the dashboard, the command and Python: tables as people have them become a Market."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from foresite.core import limits
from foresite.core.errors import InputError, Problem, quoted, warn
from foresite.core.market import Market, Units
from foresite.core.market.columns import GEOGRAPHIC, NAME, PLANAR
from foresite.core.market.tables import require_size_within_limits
from foresite.files.cells import RawTable, as_ids
from foresite.files.choices import NONE, Choices, Decision, Inquiry, UnansweredError, require_known_keys
from foresite.files.coordinates import Placing, is_on_the_globe, settle_order, settle_system
from foresite.files.demand import unit_of
from foresite.files.formats import TIFF, open_table, unpacked
from foresite.files.grid_tables import with_grid
from foresite.files.headings import GEOMETRY, POSITION
from foresite.files.lists import as_listed, joined, kind_of, list_of, one_file_each
from foresite.files.matching import IdColumns
from foresite.files.pair_repairs import (
    require_origins_to_fit,
    with_gaps_filled,
    with_known_ids,
    without_markers,
)
from foresite.files.pairs import Pairs, canonical_pairs
from foresite.files.people import People, as_customers, cut_grid
from foresite.files.points import canonical_points, convert_radius
from foresite.files.repeats import without_repeats
from foresite.files.roles import Casting, cast_points, cast_the_rest
from foresite.files.source import Source, starts_with
from foresite.files.totals import without_totals

OnNote = Callable[[str], object]
_ENDS = {"customers": "customer", "sites": "site"}
_PREVIEW_ROWS = 5
_MOST_CELLS = 50_000
"""A grid with more is merged, unless the user picks a size."""
_AROUND_KM = 20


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

    @property
    def provenance(self) -> str:
        """Which files were read, and which column is the demand: for a scenario's notes."""
        files = dict.fromkeys(each.file for each in self.decisions if each.file != each.table)
        demand = next((each.value for each in self.decisions if each.key == "customers.demand"), None)
        column = f"Demand is the column {quoted(demand)}." if demand not in (None, NONE) else ""
        return f"Read from {', '.join(files)}. {column}".strip() if files else ""

    def settled(self, on_note: OnNote | None = None) -> Market:
        """The market, or an error that lists every open question and problem."""
        if self.market is None or self.questions:
            raise InputError(*(question.as_problem() for question in self.questions), *self.problems)
        for note in self.notes if on_note else map(str, self.cautions):
            (on_note or warn)(note)
        return self.market


def read_market(
    customers: Any,
    sites: Any = None,
    distances: Any = None,
    *,
    our_stores: Any = None,
    rival_stores: Any = None,
    area: Any = None,
    cell_km: float | None = None,
    spend: float | str | None = None,
    choices: Choices | None = None,
    units: Units | None = None,
    on_note: OnNote | None = None,
) -> Market:
    """A market from files, pandas or GeoPandas frames, or lists of rows, with any usual column names.

    `customers` may be a population grid. They are cut to `area` (west, south, east and north, a polygon, or
    a layer of polygons), merged into cells of `cell_km`, and multiplied by `spend` a head (a number or a
    column). `our_stores` and `rival_stores` are open stores; like `sites`, each may be a list of files.

    `on_note` is told of each guess; without it, those worth checking are warnings. Where a guess could
    change the answer, the error asks instead; `choices` answers it with what `--read` takes, such as
    `{"customers.demand": "POP2000"}`.
    """
    lists = {"sites": sites, "our_stores": our_stores, "rival_stores": rival_stores}
    tables = {"customers": customers, **lists, "distances": distances}
    return read_tables(tables, choices, units=units, people=People(area, cell_km, spend)).settled(on_note)


def read_tables(
    tables: Mapping[str, Any],
    choices: Choices | None = None,
    *,
    units: Units | None = None,
    outline: str = "",
    people: People | None = None,
) -> Reading:
    """Never raises for what is in the tables. One that is left out, or None, is empty."""
    require_known_keys(choices or {})
    reader = _Reader(one_file_each(tables), choices or {}, people or People())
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

    def __init__(self, given: dict[str, Any], choices: Choices, people: People) -> None:
        self.given, self.choices, self.people = given, choices, people
        self.lists = [name for name in given if kind_of(name) == "sites"]
        self.inquiries = {name: Inquiry(kind_of(name), name, choices, name=name) for name in given}
        self.problems: list[Problem] = []
        self.previews: dict[str, pd.DataFrame] = {}
        self.failed: set[str] = set()

    def market(self, units: Units, outline: str) -> Market | None:
        raw, straight = self._opened(), "distances" not in self.given
        castings = {}
        for name in (name for name in raw if name != "distances"):
            with self._attempt(name):
                castings[name] = cast_points(raw[name], self.inquiries[name], needs_place=straight)
        pairs = self._pairs(raw, castings)
        frames = self._placed(raw, castings, pairs)
        if pairs is not None:
            units = replace(units, distance=units.distance or pairs.unit)
        if "customers" in frames:
            with self._attempt("customers"):
                customers, grid, inquiry = (
                    frames.pop("customers"),
                    raw["customers"].grid,
                    self.inquiries["customers"],
                )
                convert_radius(customers, units.distance, inquiry, straight=straight)
                frames["customers"] = as_customers(customers, grid, self.people, inquiry)
                outline = outline or self.people.outline
                if grid is not None and self.people.spend is None and not inquiry.given("demand"):
                    units = replace(units, demand=units.demand or "people")
                if self.people.spend is None and (column := inquiry.decisions.get("demand")):
                    units = replace(units, demand=units.demand or unit_of(column.value or ""))
        if self.lists not in ([], ["sites"]):
            self._join_lists(frames, by_name=pairs is not None and pairs.id_columns.get("site") == NAME)
        distances = None if straight else pd.DataFrame()
        if pairs is not None and frames.keys() >= _ENDS.keys():
            distances = pairs.frame
            with self._attempt("distances"):
                distances, units = self._repaired(distances, frames, units, raw["distances"].unit)
        with self._attempt("market"):
            customers, sites = (frames.get(name, _blank(frames)) for name in _ENDS)
            market = Market(customers, sites, distances, units=units, outline=outline)
            if not self.failed and self._is_exported("distances"):
                market = with_gaps_filled(market, self.inquiries["distances"])
                require_origins_to_fit(market, raw["distances"].origins, self.inquiries["distances"])
        return None if self.failed else market

    def _is_exported(self, name: str) -> bool:
        """Whether some program wrote the table. Rows in a scenario file mean just what they say."""
        return name in self.given and not isinstance(self.given[name], list)

    def _join_lists(self, frames: dict[str, pd.DataFrame], *, by_name: bool) -> None:
        """Each is checked by itself, so that a fault is reported under its own file and row."""
        checked: dict[str, pd.DataFrame] = {}
        pairs: Any = [] if "distances" in self.given else None
        for name in [name for name in self.lists if name in frames]:
            with self._attempt(name):
                alone = sum(list_of(each) == list_of(name) for each in self.lists) == 1
                frame = as_listed(frames.pop(name), name, self.inquiries[name].file, alone=alone)
                checked[name] = Market(_blank({name: frame}), frame, pairs).sites
        if len(checked) == len(self.lists):
            sites = joined(checked)
            frames["sites"] = sites.assign(id=sites[NAME].fillna(sites["id"])) if by_name else sites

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
                source = Path(table) if isinstance(table, str | PathLike) else table
                is_file = isinstance(source, Path | Source)
                inquiry.file = source.name if is_file else name
                if name == "customers":
                    opened = self._open_customers(source, inquiry)
                else:
                    opened = open_table(Source.at(source) if isinstance(source, Path) else source, inquiry)
                if name in self.lists:
                    require_size_within_limits(0, len(opened.cells))
                preview = opened.cells.head(_PREVIEW_ROWS)
                self.previews[name] = preview.drop(columns=GEOMETRY) if opened.layer else preview
                is_plain = opened.grid is None
                if name != "distances" and is_plain and self._is_exported(name):
                    opened = without_repeats(opened, inquiry)
                raw[name] = without_totals(opened, inquiry) if is_file and is_plain else opened
        return raw

    def _open_customers(self, source: Any, inquiry: Inquiry) -> RawTable:
        if isinstance(source, Path) and not starts_with(source, TIFF):
            source = Source.at(source)
        if isinstance(source, Source):
            source = unpacked(source, inquiry)
        if isinstance(source, Path) or (isinstance(source, Source) and source.data.startswith(TIFF)):
            from foresite.files.rasters import table_of_raster  # GDAL is slow to import

            table = table_of_raster(source, inquiry, self.people.polygon, self._around_the_sites)
        else:
            table = with_grid(open_table(source, inquiry), inquiry)
        if table.grid is not None and self.people.area is None and len(table.cells) > limits.CUSTOMERS:
            table = self._near_the_sites(table, inquiry)
        table = cut_grid(table, self.people, inquiry)
        if "distances" in self.given and (self.people.cell_km or self.people.most):
            inquiry.refuse(
                "Merged customers would not fit the distance table", "Use roads or straight lines."
            )
        if table.grid is not None and len(table.cells) > _MOST_CELLS and "distances" not in self.given:
            self.people = replace(self.people, most=self.people.most or _MOST_CELLS)
        if not self.people.reshapes:
            require_size_within_limits(len(table.cells), 0)
        return table

    def _near_the_sites(self, table: RawTable, inquiry: Inquiry) -> RawTable:
        if (around := self._around_the_sites()) is None:
            return table
        cause = "The grid is large, so only the sites' surroundings were read"
        inquiry.remarks.append(Problem(cause, "To choose the part, give an area.", inquiry.file))
        return cut_grid(table, People(around), inquiry)

    def _around_the_sites(self) -> Any:
        from foresite.files.areas import surroundings

        market = read_tables({name: self.given[name] for name in self.lists}, self.choices).market
        is_placed = market is not None and market.geographic and market.site_ids
        return surroundings(market.site_points, _AROUND_KM) if market and is_placed else None

    def _pairs(self, raw: dict[str, RawTable], castings: dict[str, Casting]) -> Pairs | None:
        if "distances" not in raw or self.failed:
            return None
        with self._attempt("distances"):
            if "customers" not in castings or not self.lists:
                remedy = "Add the customers and the sites that it refers to."
                self.inquiries["distances"].refuse("A distance table cannot stand alone", remedy)
            sites = castings["sites"] if self.lists == ["sites"] else _as_one(castings)
            known = {"customer": IdColumns(castings["customers"]), "site": IdColumns(sites)}
            return canonical_pairs(raw["distances"], self.inquiries["distances"], known)
        return None

    def _placed(
        self, raw: dict[str, RawTable], castings: dict[str, Casting], pairs: Pairs | None
    ) -> dict[str, pd.DataFrame]:
        placings = {}
        for name, casting in castings.items():
            with self._attempt(name):
                is_matched = name == "customers" or self.lists == ["sites"]
                cast_the_rest(casting, pairs.id_columns.get(_ENDS[name]) if pairs and is_matched else None)
                if casting.is_open(*GEOGRAPHIC, *PLANAR, GEOMETRY, POSITION):
                    raise UnansweredError
                placings[name] = Placing(canonical_points(raw[name], casting), raw[name], casting.inquiry)
        for settle in (settle_system, settle_order):
            for name in [name for name in placings if name not in self.failed]:
                others = [each for key, each in placings.items() if key != name]
                with self._attempt(name):
                    settle(placings[name], max(others, key=is_on_the_globe, default=None))
        return {name: placing.frame for name, placing in placings.items() if name not in self.failed}


def _blank(frames: dict[str, pd.DataFrame]) -> Any:
    """An empty table on the same kind of map."""
    return next((frame.iloc[:0].filter([*PLANAR, *GEOGRAPHIC]) for frame in frames.values()), [])


def _as_one(castings: dict[str, Casting]) -> Casting:
    """The ids and names that the lists will have once they are joined, for a distance table to refer to."""
    labels = {}
    for name, casting in castings.items():
        if name != "customers":
            ids = pd.Series(IdColumns(casting).usual, index=casting.cells.index, dtype="str")
            names = next((as_ids(casting.cells[each]) for each in casting.named_for(NAME)), ids)
            labels[name] = pd.DataFrame({"id": ids, NAME: names})
    return Casting(joined(labels), Inquiry("sites", "sites", {}))
