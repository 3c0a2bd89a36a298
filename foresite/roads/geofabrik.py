"""Finding and downloading the smallest of Geofabrik's OpenStreetMap extracts that covers a market."""

import hashlib
import json
import os
import re
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import httpx
import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from foresite.core.errors import InputError, Problem
from foresite.core.travel import cache
from foresite.core.travel.work import OnProgress, Work
from foresite.roads import web
from foresite.roads.extract import EXTRACT_BYTES, format_of
from solvers.arrays import Floats

_INDEX = "https://download.geofabrik.de/index-v1.json"
_INDEX_SECONDS = 30 * 86_400
_COVERED = 0.99
"""Of the points. A cell's centre at sea must not call for a continent."""
BY_HAND = "On a computer with a network, get the region's .osm.pbf from download.geofabrik.de, and upload it."


@dataclass(frozen=True)
class Region:
    """An extract on offer."""

    name: str
    url: str
    size: int | None
    """In bytes, if the server says."""

    @property
    def path(self) -> Path:
        """Where it is, or will be, in the cache."""
        name = re.sub(r"[^\w.-]", "-", PurePosixPath(httpx.URL(self.url).path).name)[-80:].lstrip(".")
        folder = hashlib.sha256(self.url.encode()).hexdigest()[:12]
        return cache.cache_folder() / "extracts" / folder / (name or "extract.osm.pbf")


def index_address() -> str | None:
    """FORESITE_EXTRACTS is a mirror's `index-v1.json`, or "off" for no downloads."""
    setting = os.environ.get("FORESITE_EXTRACTS", "").strip()
    return None if setting.lower() == "off" else setting or _INDEX


def find_extract(points: Floats) -> Region:
    """For rows of longitude and latitude. The list of regions is fetched whole, so no point is sent."""
    address = index_address()
    if address is None:
        raise InputError(Problem("Downloads are switched off on this server", BY_HAND))
    usual = np.column_stack([(points[:, 0] + 180) % 360 - 180, points[:, 1]])
    for name, url, area in sorted(_regions(address), key=lambda region: region[2].area):
        if len(usual) and shapely.intersects_xy(area, usual).mean() >= _COVERED:
            region = Region(name, url, None)
            return Region(name, url, region.path.stat().st_size if region.path.exists() else _size(url))
    remedy = "Check that lon and lat are not swapped, or use a router of your own."
    raise InputError(Problem("No single extract covers this market", remedy))


def download(
    region: Region, *, progress: OnProgress | None = None, cancelled: Callable[[], bool] | None = None
) -> Path:
    """The extract, from the cache if it is there. A download that was stopped or cut off resumes."""
    path, work = region.path, Work(progress, cancelled)
    if path.exists():
        return path
    if (region.size or 0) > EXTRACT_BYTES:
        cause = f"The extract of {region.name} is larger than the limit of {EXTRACT_BYTES // 2**30} GB"
        raise InputError(Problem(cause, "Split the market by country, or use a router of your own."))
    part = path.with_name(path.name + ".part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if shutil.disk_usage(path.parent).free < (region.size or 0) - _bytes_in(part):
            raise OSError(0, "There is too little space")
        with web.client(region.url, redirects=True) as client:
            for pause in web.pauses():
                with suppress(httpx.HTTPError):
                    if _fetch_rest(client, region, part, work):
                        break
                if pause is None:
                    raise InputError(Problem("The download keeps breaking off", "Try again: it will resume."))
                web.wait(pause, None, work, "The download broke off", None)
        if format_of(part) is None:
            part.unlink()
            raise InputError(Problem("What came is no OpenStreetMap file", BY_HAND, region.name))
        part.replace(path)
    except OSError as error:
        cause = f"The extract cannot be saved: {error.strerror}"
        raise InputError(Problem(cause, "Free some space, or set FORESITE_HOME.", str(path.parent))) from None
    return path


def _fetch_rest(client: httpx.Client, region: Region, part: Path, work: Work) -> bool:
    """Extracts change daily, so the rest is taken only from the version that the start came from."""
    version = part.with_suffix(".version")
    stamp, done = version.read_text() if version.exists() else "", _bytes_in(part)
    rest = {"Range": f"bytes={done}-", "If-Range": stamp} if done and stamp else {}
    with client.stream("GET", region.url, headers={"Accept-Encoding": "identity", **rest}) as reply:
        if reply.status_code == 416:
            part.unlink(missing_ok=True)
        if reply.status_code == 416 or web.is_busy(reply):
            return False
        if reply.status_code not in (200, 206):
            raise InputError(
                Problem(f"The server refused the download (status {reply.status_code})", BY_HAND)
            )
        done = done if reply.status_code == 206 else 0
        total = done + (_length(reply) or 0)
        tag = reply.headers.get("ETag", "W/")
        with part.open("ab" if done else "wb") as file:
            version.write_text(reply.headers.get("Last-Modified", "") if tag.startswith("W/") else tag)
            for chunk in reply.iter_bytes():
                done += file.write(chunk)
                if done > EXTRACT_BYTES:
                    raise InputError(Problem("The download is larger than any extract should be", BY_HAND))
                work.report(
                    f"Downloading {region.name}: {done / 2**20:,.0f} MB",
                    min(1, done / total) if total else None,
                )
    version.unlink()
    return True


def _regions(address: str) -> list[tuple[str, str, shapely.Geometry]]:
    """An old list is better than none, so that a cached extract is found offline."""
    name = hashlib.sha256(address.encode()).hexdigest()[:32] + ".index"
    fetched, _, kept = (cache.recall(name) or b"").partition(b"\n")
    if not fetched.isdigit() or time.time() - int(fetched) > _INDEX_SECONDS:
        with suppress(httpx.HTTPError, httpx.InvalidURL), web.client(address, redirects=True) as client:
            content = client.get(address, timeout=30).raise_for_status().content
            if regions := _parsed(content, address):
                cache.keep(name, b"%d\n%s" % (time.time(), content))
                return regions
    if regions := _parsed(kept, address):
        return regions
    raise InputError(Problem("The list of extracts cannot be fetched: this computer may be offline", BY_HAND))


def _parsed(index: bytes, address: str) -> list[tuple[str, str, shapely.Geometry]]:
    regions = []
    faults = (ValueError, TypeError, LookupError, AttributeError, ShapelyError, httpx.InvalidURL)
    with suppress(*faults):
        for feature in json.loads(index)["features"]:
            with suppress(*faults):
                facts = feature["properties"]
                url = str(httpx.URL(address).join(facts["urls"]["pbf"]))
                regions.append((str(facts["name"]), url, shape(feature["geometry"])))
    return regions


def _size(url: str) -> int | None:
    try:
        with web.client(url, redirects=True) as client:
            reply = client.head(url, timeout=30)
    except httpx.HTTPError:
        raise InputError(
            Problem("The extracts cannot be reached: this computer may be offline", BY_HAND)
        ) from None
    return _length(reply) if reply.is_success else None


def _length(reply: httpx.Response) -> int | None:
    stated = reply.headers.get("Content-Length", "")
    return int(stated) if stated.isdecimal() else None


def _bytes_in(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
