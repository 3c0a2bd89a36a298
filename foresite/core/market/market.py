"""The Market value."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.market import columns
from foresite.core.market.arrays import instance_of, points_of
from foresite.core.market.table_check import id_text
from foresite.core.market.tables import checked_tables
from foresite.core.market.timing import Timed, lon_lat_of, minutes_between, pairs_of
from foresite.core.travel.travel import MINUTES, Travel
from foresite.core.travel.work import UNWATCHED, Work
from solvers.arrays import Floats, Sites, as_sites
from solvers.instance import Instance


@dataclass(frozen=True)
class Units:
    """The words shown after numbers, such as "people", "min" and "k€". Empty where unknown."""

    demand: str = ""
    distance: str = ""
    money: str = ""


class Market:
    """Customers and sites, checked when built and never changed afterwards.

    Each table is a pandas or GeoPandas frame, or a list of rows, with the canonical columns.
    `foresite.read_market` takes files, and the names and forms that people really use.
    `outline` is the market's edge as WKT, in its own coordinates. With `travel`, which
    `foresite.read_roads` gives, distances are minutes by road.
    """

    def __init__(
        self,
        customers: Any,
        sites: Any,
        distances: Any = None,
        *,
        units: Units | None = None,
        outline: str = "",
        travel: Travel | None = None,
    ) -> None:
        self._customers, self._sites, self._distances, self._axes = checked_tables(
            customers, sites, [] if distances is None and travel is not None else distances
        )
        self._units = units or Units()
        self._outline = outline
        self._travel = travel
        if travel is not None:
            points = lon_lat_of(self._customers), lon_lat_of(self._sites)
            if distances is None:
                self._set_minutes(minutes_between(*points, travel, None, UNWATCHED), None)

    @classmethod
    def empty(cls, *, geographic: bool) -> "Market":
        blank = pd.DataFrame(columns=list(columns.GEOGRAPHIC if geographic else columns.PLANAR))
        return cls(blank, blank)

    @property
    def customers(self) -> pd.DataFrame:
        return self._customers.copy(deep=False)

    @property
    def sites(self) -> pd.DataFrame:
        return self._sites.copy(deep=False)

    @property
    def distances(self) -> pd.DataFrame | None:
        """The pair table, one row a pair; a blank distance is unreachable."""
        return None if self._distances is None else self._distances.copy(deep=False)

    @property
    def axes(self) -> tuple[str, str] | None:
        """The coordinate columns; None if a distance table stands in for them and there is no map."""
        return self._axes

    @property
    def geographic(self) -> bool:
        return self._axes == columns.GEOGRAPHIC

    @property
    def units(self) -> Units:
        if self._travel is not None:
            return replace(self._units, distance=MINUTES)
        on_the_globe = self.geographic and self._distances is None
        return replace(self._units, distance="km") if on_the_globe else self._units

    @property
    def travel(self) -> Travel | None:
        """The roads or the router that the distances come from, if they are minutes by road."""
        return self._travel

    @property
    def outline(self) -> str:
        return self._outline

    @property
    def is_empty(self) -> bool:
        """Whether it still lacks customers or sites."""
        return self._customers.empty or self._sites.empty

    @property
    def has_closable_stores(self) -> bool:
        """Whether a plan may close any store."""
        return bool((self._sites["status"] == "closable").any())

    @property
    def customer_points(self) -> Floats:
        return points_of(self._customers, self._axes or columns.PLANAR)

    @property
    def site_points(self) -> Floats:
        return points_of(self._sites, self._axes or columns.PLANAR)

    @cached_property
    def site_ids(self) -> tuple[str, ...]:
        return tuple(self._sites["id"].tolist())

    @cached_property
    def site_labels(self) -> dict[str, str]:
        """By id: the site's name if it has one, with its locality or id where two share the name."""
        ids = self._sites["id"]
        names = self._sites[columns.NAME].fillna(ids) if columns.NAME in self._sites else ids
        if columns.LOCALITY in self._sites:
            alike = names.groupby(names.str.casefold()).transform("first")
            placed = (
                alike.mask(alike.str.islower(), alike.str.title())
                + ", "
                + self._sites[columns.LOCALITY].astype("str")
            ).fillna(names)
            names = names.mask(names.str.casefold().duplicated(keep=False), placed)
        labels = names.mask(names.duplicated(keep=False), names + " (" + ids + ")")
        return dict(zip(self.site_ids, labels.tolist(), strict=True))

    def site_rows(self, ids: Iterable[Any]) -> Sites:
        rows = {site: row for row, site in enumerate(self.site_ids)}
        wanted = [id_text(site) for site in ids]
        if unknown := [site for site in wanted if site not in rows]:
            remedies = {site: nearest_name(site, rows) for site in unknown[:5]}
            raise InputError(*(Problem(f"No site has the id {quoted(s)}", r) for s, r in remedies.items()))
        return as_sites(rows[site] for site in wanted)

    def replace(self, **changes: Any) -> "Market":
        """A market with other `customers`, `sites`, `distances`, `units`, `outline` or `travel`.

        Pairs of a customer or site that is no longer there go with it. By road, a point that is new or has
        moved gets its minutes; other `distances` take the place of the roads.
        """
        if "distances" not in changes:
            if (travel := changes.pop("travel", self._travel)) is not None:
                return self.with_travel(travel, **changes)
            if self._travel is not None:
                changes["distances"] = None
        kept = {
            "customers": self._customers,
            "sites": self._sites,
            "units": self._units,
            "outline": self._outline,
        }
        parts: dict[str, Any] = {**kept, "distances": self._distances, **changes}
        if "distances" not in changes and self._distances is not None:
            customers, sites = (pd.DataFrame(parts[name]).get("id", ()) for name in ("customers", "sites"))
            pairs = self._distances
            parts["distances"] = pairs[pairs["customer"].isin(customers) & pairs["site"].isin(sites)]
        if "distances" in changes and self.geographic and "units" not in changes:
            parts["units"] = replace(self._units, distance="")
        return Market(**parts)

    def with_travel(self, travel: Travel, work: Work = UNWATCHED, **changes: Any) -> "Market":
        """By these roads, with the `changes` of `replace`. `foresite.by_road` also checks that they fit."""
        kept = {"customers": self._customers, "sites": self._sites, "units": self._units}
        outline = self._outline if self.geographic else ""
        parts: dict[str, Any] = {**kept, "outline": outline, **changes}
        market = Market(**parts, distances=[], travel=travel)
        earlier = None
        if travel == self._travel:
            earlier = Timed(self.customer_points, self.site_points, self.instance.distance)
        elif not travel.network_key:
            raise InputError(Problem("These minutes come from a router", "Ask it again for other settings."))
        minutes = minutes_between(market.customer_points, market.site_points, travel, earlier, work)
        market._set_minutes(minutes, self._distances)
        return market

    def _set_minutes(self, minutes: Floats, earlier: pd.DataFrame | None) -> None:
        self._distances = pairs_of(self._customers["id"], self._sites["id"], minutes, earlier)

    @cached_property
    def instance(self) -> Instance:
        """The arrays that the solvers work on. Internal."""
        return instance_of(self._customers, self._sites, self._distances, self._axes)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for markets with the same tables, in any process."""
        digest = hashlib.sha256()
        for table in (self._customers, self._sites, self._distances):
            if table is not None and len(table):
                given = table.dropna(axis=1, how="all").sort_index(axis=1)
                digest.update(repr(list(given.columns)).encode())
                digest.update(pd.util.hash_pandas_object(given, index=False).to_numpy().tobytes())
            digest.update(b"-" if table is None else b"|")
        return digest.hexdigest()[:32]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Market) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[Any, ...]:
        has_roads = self._travel is not None and self._travel.network is not None
        return self.fingerprint, self.units, self._outline, self._axes, self._travel, has_roads

    def __getstate__(self) -> dict[str, Any]:
        """The arrays are large and quickly rebuilt, so they do not travel to other processes."""
        return {name: value for name, value in vars(self).items() if name != "instance"}

    def __repr__(self) -> str:
        return f"Market({len(self._customers):,} customers, {len(self._sites):,} sites)"
