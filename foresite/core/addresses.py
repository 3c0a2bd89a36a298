"""Whether the dashboard, which has no sign-in, can be reached from other computers."""

import ipaddress


def is_local_only(address: str | None) -> bool:
    """Without an address, Streamlit listens on all of them."""
    try:
        return address == "localhost" or ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return False
