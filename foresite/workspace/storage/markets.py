"""Markets in the workspace: each is stored once, however many scenarios and runs use it."""

import sqlite3
import threading
from collections import OrderedDict

from foresite.core.market import Market
from foresite.workspace.storage.packing import market_key, packed_market, unpacked_market

_KEPT_IN_MEMORY = 8

_INSERT = """
    INSERT INTO markets
    VALUES (:key, :fingerprint, :customer_count, :site_count, :details, :customers, :sites, :distances)"""
_DROP_UNUSED = (
    "DELETE FROM markets WHERE key NOT IN (SELECT market FROM scenarios UNION SELECT market FROM runs)"
)


class Markets:
    """Those in recent use stay in memory, since a page opens its scenario on every click."""

    def __init__(self) -> None:
        self._recent: OrderedDict[str, Market] = OrderedDict()
        self._lock = threading.Lock()

    def put(self, connection: sqlite3.Connection, market: Market) -> str:
        """Store the market unless it is there already, and return its key."""
        key = market_key(market)
        if not connection.execute("SELECT 1 FROM markets WHERE key = ?", (key,)).fetchone():
            connection.execute(_INSERT, packed_market(market))
        self._note(key, market)
        return key

    def get(self, connection: sqlite3.Connection, key: str) -> Market:
        """The market with this key, from memory if it was used lately."""
        market = self._recent.get(key)
        if market is None:
            market = unpacked_market(
                connection.execute("SELECT * FROM markets WHERE key = ?", (key,)).fetchone()
            )
        self._note(key, market)
        return market

    def drop_unused(self, connection: sqlite3.Connection) -> None:
        """Delete the markets that nothing refers to."""
        connection.execute(_DROP_UNUSED)

    def _note(self, key: str, market: Market) -> None:
        with self._lock:
            self._recent[key] = market
            self._recent.move_to_end(key)
            if len(self._recent) > _KEPT_IN_MEMORY:
                self._recent.popitem(last=False)
