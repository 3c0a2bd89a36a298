"""Minutes from a router that the user runs or rents: in blocks, each kept as soon as it has come."""

import hashlib
import json
import math
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NoReturn

import httpx
import numpy as np

from foresite.core.errors import InputError, Problem, nearest_name, warn
from foresite.core.market import Market
from foresite.core.market.timing import lon_lat_of, pairs_of
from foresite.core.numbers import counted
from foresite.core.travel import Travel, cache
from foresite.core.travel.stranded import stranded
from foresite.core.travel.travel import OFF_ROAD_KMH
from foresite.core.travel.work import OnProgress, Work
from foresite.roads import web
from foresite.roads.dialects import DIALECTS, Block, OffRoad, Refused, TooBig, plain_reason
from foresite.roads.extract import CREDIT
from solvers.arrays import Floats, Ints

_KEPT_SECONDS = 30 * 86_400
"""A router's map changes, so its replies are asked for again after this long."""
_KEPT_NOTE = "The blocks that have come are kept, so another try goes on from here."


@dataclass(frozen=True)
class Router:
    """A server: `kind` is "osrm", "valhalla" or "openrouteservice". Its key is never stored or shown."""

    kind: str
    address: str = field(repr=False)
    key: str = field(default="", repr=False)

    def __post_init__(self) -> None:
        if self.kind not in DIALECTS:
            cause = "A router is osrm, valhalla or openrouteservice"
            raise InputError(Problem(cause, nearest_name(str(self.kind), DIALECTS)))
        try:
            url = httpx.URL(self.address.strip())
        except httpx.InvalidURL:
            url = httpx.URL()
        if url.scheme not in ("http", "https") or not url.host or url.query or url.fragment:
            raise InputError(
                Problem("This is not a router's address", "Give one like http://localhost:5000.")
            )
        if not (self.key.isascii() and self.key.isprintable()):
            raise InputError(Problem("The key has a character that no key has", "Copy it again."))

    @property
    def host(self) -> str:
        """The address as it may be shown, without a password or a path."""
        return httpx.URL(self.address.strip()).netloc.decode()


def router_named(setting: str) -> Router:
    """From `osrm=http://localhost:5000`. The key, if any, is that of FORESITE_ROUTER_KEY."""
    kind, equals, address = setting.partition("=")
    if not equals:
        raise InputError(Problem("A router is written NAME=ADDRESS", "Such as osrm=http://localhost:5000."))
    kind = {"ors": "openrouteservice"}.get(kind.strip().lower(), kind.strip().lower())
    return Router(kind, address, os.environ.get("FORESITE_ROUTER_KEY", "").strip())


def by_router(
    market: Market,
    router: Router,
    mode: str = "drive",
    *,
    progress: OnProgress | None = None,
    cancelled: Callable[[], bool] | None = None,
    on_note: Callable[[str], object] | None = None,
    **settings: Any,
) -> Market:
    """The market with the router's minutes. It is sent each customer's and site's position, and nothing else.

    `settings` are those of `Travel`, but `speeds`. A point that is added later has no trips until this is
    called again, which asks only for the blocks that have changed.
    """
    dialect = DIALECTS[router.kind]
    travel = Travel(mode, f"a server of {dialect.name}", CREDIT, **settings)
    if travel.speeds or not (travel.ferries or dialect.can_avoid_ferries):
        what = "speeds by road class" if travel.speeds else "a table without ferries"
        raise InputError(Problem(f"{dialect.name} cannot be asked for {what}", "Use a file of roads."))
    customers, sites = lon_lat_of(market.customers), lon_lat_of(market.sites)
    with web.client(router.address.strip()) as client:
        table = _Table(router, client, travel, Work(progress, cancelled), customers, sites)
        table.fill()
    cache.trim()
    legs = []
    for noun, frame, gaps in zip(
        ("customer", "site"), (market.customers, market.sites), table.gaps, strict=True
    ):
        far = gaps > travel.snap_km
        cause = f"The router has no road within {travel.snap_km:g} km of {counted(int(far.sum()), noun)}"
        remedy = "Check that its map covers them, and that lon and lat are not swapped."
        if far.sum() > len(far) / 2:
            raise InputError(Problem(cause, remedy, router.host, values=tuple(frame["id"][far].tolist())))
        legs.append(np.where(far, np.inf, gaps * 3600 / OFF_ROAD_KMH[mode]))
    minutes = (table.seconds + legs[0][:, None] + legs[1]) / 60 / travel.speed_factor + travel.extra_minutes
    pairs = pairs_of(market.customers["id"], market.sites["id"], minutes.round(3), market.distances)
    timed = market.replace(distances=pairs, travel=travel)
    for problem in stranded(timed):
        (on_note or warn)(str(problem))
    return timed


class _Table:
    """The seconds and each point's gap to the road, as the blocks come in."""

    def __init__(
        self, router: Router, client: httpx.Client, travel: Travel, work: Work, *points: Floats
    ) -> None:
        self._router, self._client, self._travel, self._work = router, client, travel, work
        self._dialect, self._points = DIALECTS[router.kind], [each.round(6) for each in points]
        self._pairs, self._share = self._dialect.pairs, 0.0
        self.seconds = np.full([len(each) for each in points], np.nan)
        self.gaps = [np.zeros(len(each)) for each in points]

    def fill(self) -> None:
        # Whole squares, so that one more point changes only the last row or column of blocks.
        side = math.isqrt(self._pairs)
        rows, columns = (np.split(np.arange(n), range(side, n, side)) for n in self.seconds.shape)
        for done, block in enumerate(product(rows, columns)):
            self._share = done / (len(rows) * len(columns))
            self._fill(*block)

    def _fill(self, rows: Ints, columns: Ints) -> None:
        rows, columns = (
            each[np.isfinite(gaps[each])] for each, gaps in zip((rows, columns), self.gaps, strict=True)
        )
        if not len(rows) or not len(columns):
            return
        if len(rows) * len(columns) <= self._pairs:
            try:
                block = self._block(self._points[0][rows], self._points[1][columns])
            except TooBig as error:
                self._pairs = len(rows) * len(columns) // 2
                if not self._pairs:
                    self._fail(f"The router refuses even one pair: {plain_reason(error, self._router.key)}")
            except OffRoad:
                if self._set_aside(0, rows) + self._set_aside(1, columns):
                    self._fill(rows, columns)
                    return
                if len(rows) == len(columns) == 1:
                    return  # both are on roads that do not meet
            else:
                self.seconds[np.ix_(rows, columns)] = block.seconds
                self.gaps[0][rows] = np.nan_to_num(block.origin_gaps)
                self.gaps[1][columns] = np.nan_to_num(block.target_gaps)
                return
        for half in np.array_split(rows if len(rows) >= len(columns) else columns, 2):
            self._fill(*((half, columns) if len(rows) >= len(columns) else (rows, half)))

    def _set_aside(self, end: int, rows: Ints) -> int:
        """Finds the points that the router cannot place, by halving, and says how many there were."""
        points = self._points[end][rows]
        if self._answers(points, points[:1]):
            return 0
        if len(rows) == 1:
            self.gaps[end][rows] = np.inf
            return 1
        return sum(self._set_aside(end, half) for half in np.array_split(rows, 2))

    def _answers(self, origins: Floats, targets: Floats) -> bool:
        try:
            self._block(origins, targets)
        except (OffRoad, TooBig):
            return False
        return True

    def _block(self, origins: Floats, targets: Floats) -> Block:
        self._work.report(f"Asking {self._dialect.name} at {self._router.host}", self._share)
        path, body = self._dialect.request(origins, targets, self._travel.mode, self._travel.ferries)
        url = self._router.address.strip().rstrip("/") + path
        name = hashlib.sha256(json.dumps([url, body]).encode()).hexdigest()[:32] + ".block"
        with suppress(ValueError, TypeError):
            asked_at, *parts = json.loads(cache.recall(name) or b"")
            if time.time() - asked_at < _KEPT_SECONDS:
                return Block(*(np.array(part, dtype=np.float64) for part in parts))
        reply = self._reply(url, body)
        try:
            block = self._dialect.block(reply.json(), origins, targets)
            shapes = (block.seconds.shape, (*block.origin_gaps.shape, *block.target_gaps.shape))
            if set(shapes) != {(len(origins), len(targets))} or (block.seconds < 0).any():
                raise ValueError
        except Refused as error:
            self._fail(f"The router refused: {plain_reason(error, self._router.key)}")
        except (ValueError, TypeError, LookupError, AttributeError):
            cause = f"The answer (status {reply.status_code}) is not a table of {self._dialect.name}"
            self._fail(cause, "Check the address, and the kind of router.")
        cache.keep(
            name, json.dumps([time.time(), *(part.tolist() for part in vars(block).values())]).encode()
        )
        return block

    def _reply(self, url: str, body: Any) -> httpx.Response:
        headers = {"Authorization": self._router.key} if self._router.key else {}
        for pause in web.pauses():
            reply = None
            try:
                reply = self._client.request(
                    "GET" if body is None else "POST", url, json=body, headers=headers
                )
            except httpx.ConnectError:
                trouble = "The router cannot be reached"
                pause = pause if self._share else None  # at the start, the address is more likely wrong
            except httpx.HTTPError:
                trouble = "The router stopped answering"
            else:
                if reply.status_code in (401, 403):
                    self._fail("The router refused the key, or its quota is used up", "Check both.")
                if reply.status_code in (413, 414):
                    raise TooBig("the request is too long")
                if not web.is_busy(reply):
                    return reply
                trouble = f"The router is busy or failing (status {reply.status_code})"
            if pause is None:
                break
            web.wait(pause, reply, self._work, trouble, self._share)
        return self._fail(trouble, "Check that it is running, and its address.")

    def _fail(self, cause: str, remedy: str = "Check the router's settings.") -> NoReturn:
        kept = _KEPT_NOTE if np.isfinite(self.seconds).any() else ""
        raise InputError(Problem(cause, f"{remedy} {kept}", self._router.host)) from None
