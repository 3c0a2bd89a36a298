"""Asking a server, only ever when the user has said so, and again after a pause if it is busy."""

import time
from collections.abc import Iterator

import httpx

from foresite.core.travel.work import Work

PAUSES = (1.0, 2.0, 4.0, 8.0, 16.0)
"""Seconds before each further try."""
_LONGEST_PAUSE = 90.0
_TIMEOUT = httpx.Timeout(120, connect=10)


def client(address: str, *, redirects: bool = False) -> httpx.Client:
    """A proxy from the environment is used, but not to reach this computer."""
    local = httpx.URL(address).host in ("localhost", "127.0.0.1", "::1")
    headers = {"User-Agent": "Foresite"}
    return httpx.Client(timeout=_TIMEOUT, headers=headers, follow_redirects=redirects, trust_env=not local)


def is_busy(reply: httpx.Response) -> bool:
    """Whether the same request may work later."""
    return reply.status_code == 429 or reply.status_code >= 500


def pauses() -> Iterator[float | None]:
    """One for each try: the pause to make if it fails, and None for the last."""
    return iter((*PAUSES, None))


def wait(seconds: float, reply: httpx.Response | None, work: Work, text: str, share: float | None) -> None:
    """As long as the server asks for, if it does. A cancel ends it."""
    asked = reply.headers.get("Retry-After", "") if reply is not None else ""
    until = time.monotonic() + (min(float(asked), _LONGEST_PAUSE) if asked.isdecimal() else seconds)
    while (left := until - time.monotonic()) > 0:
        work.report(f"{text}: trying again in {left:.0f} s", share)
        time.sleep(min(left, 0.1))
