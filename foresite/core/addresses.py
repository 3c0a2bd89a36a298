"""Who can reach the dashboard, which has no sign-in, and whom it may reach."""

import ipaddress
import os
import socket
from collections.abc import Iterable
from urllib.parse import urlsplit

import psutil

from foresite.core.errors import InputError, Problem, quoted

LOCAL_NAMES = ("localhost", "127.0.0.1", "::1")
"""The same as `server.allowedHosts` in .streamlit/config.toml."""
_EVERY_ADDRESS = ("0.0.0.0", "::", "")


def is_local_only(address: str | None) -> bool:
    """Whether only this computer can connect. Without an address, Streamlit listens on all of them."""
    try:
        return address == "localhost" or ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return False


def allowed_hosts(address: str, others: Iterable[str] = ()) -> list[str]:
    """The names under which a browser may open a dashboard that listens on `address`.

    Any other name could be a web page's own, pointed at this computer (DNS rebinding).
    """
    names = [*LOCAL_NAMES, address]
    if not is_local_only(address):
        computer = socket.gethostname()
        names += [computer, f"{computer.partition('.')[0]}.local", socket.getfqdn()]
    if address in _EVERY_ADDRESS:
        names += [
            each.address.partition("%")[0]
            for interface in psutil.net_if_addrs().values()
            for each in interface
            if each.family in (socket.AF_INET, socket.AF_INET6)
        ]
    names += [_host_name(name) for other in others for name in other.split(",")]
    return list(dict.fromkeys(name.lower() for name in names if name))


def fixed_scheduler() -> str | None:
    """The Dask scheduler that FORESITE_SCHEDULER imposes: "" for none at all, None if users may choose."""
    setting = os.environ.get("FORESITE_SCHEDULER")
    if setting is None:
        return None
    return "" if setting.strip().lower() == "off" else setting.strip()


def _host_name(text: str) -> str:
    """As a browser sends it. Streamlit would never match a name with a scheme, a port or an accent."""
    text = text.strip()
    try:
        return str(ipaddress.ip_address(text))
    except ValueError:
        pass
    try:
        return (urlsplit(text if "//" in text else f"//{text}").hostname or "").encode("idna").decode()
    except ValueError:
        remedy = "Give one such as foresite.example.com."
        raise InputError(Problem(f"{quoted(text)} is not a host name", remedy)) from None
