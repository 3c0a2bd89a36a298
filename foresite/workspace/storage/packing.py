"""Values as bytes on disk: Parquet for tables and compressed JSON for the rest, both with checksums."""

import io
import json
import zlib
from dataclasses import asdict
from functools import cache
from typing import Any

import pandas as pd
from pydantic import TypeAdapter

from foresite.core.document import TABLES
from foresite.core.market import Market, Units
from foresite.core.travel import Travel
from foresite.workspace.records import digest

UNREADABLE = (ValueError, TypeError, KeyError, OSError, zlib.error)
"""What unpacking raises when the bytes are not those that were packed."""


def market_key(market: Market) -> str:
    """Equal only for markets that would be stored alike."""
    has_roads = [] if market.travel is None else [market.travel.network is not None]
    return digest(market.fingerprint, _details(market, with_network=False), market.axes, *has_roads)


def packed_market(market: Market) -> dict[str, Any]:
    """A row of the markets table."""
    return {
        "key": market_key(market),
        "fingerprint": market.fingerprint,
        "customer_count": len(market.customers),
        "site_count": len(market.sites),
        "details": json.dumps(_details(market)),
        **{name: _packed_table(getattr(market, name)) for name in TABLES},
    }


def unpacked_market(row: Any) -> Market:
    """The inverse of `packed_market`."""
    details = json.loads(row["details"])
    tables = [_unpacked_table(row[name]) for name in TABLES]
    travel = Travel.from_dict(details["travel"]) if "travel" in details else None
    return Market(*tables, units=Units(**details["units"]), outline=details["outline"], travel=travel)


def packed(value: Any, kind: Any) -> bytes:
    """A value of the type `kind`, as compressed JSON."""
    return zlib.compress(_adapter(kind).dump_json(value), level=1)


def unpacked(data: bytes, kind: Any) -> Any:
    """The inverse of `packed`."""
    return _adapter(kind).validate_json(zlib.decompress(data))


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _details(market: Market, *, with_network: bool = True) -> dict[str, Any]:
    travel = {} if market.travel is None else {"travel": market.travel.to_dict(with_network=with_network)}
    return {"units": asdict(market.units), "outline": market.outline, **travel}


def _packed_table(table: pd.DataFrame | None) -> bytes | None:
    return None if table is None else table.to_parquet(index=False, write_page_checksum=True)


def _unpacked_table(data: bytes | None) -> pd.DataFrame | None:
    return None if data is None else pd.read_parquet(io.BytesIO(data), page_checksum_verification=True)
