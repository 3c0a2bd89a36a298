"""Serving the dashboard."""

import os
from typing import Annotated

from typer import Option

from foresite.cli.printing import remark
from foresite.core.addresses import allowed_hosts, is_local_only
from foresite.core.locations import APP


def app(
    port: Annotated[
        int | None, Option(min=1, max=65535, help="By default 8501, or the next free one.")
    ] = None,
    address: Annotated[str, Option(help="Anyone who can reach it sees every scenario.")] = "127.0.0.1",
    browser: Annotated[bool, Option(help="Open the dashboard in a browser.")] = True,
    allow_host: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            envvar="STREAMLIT_SERVER_ALLOWED_HOSTS",
            help="Another name under which browsers may open it, such as a proxy's. May be repeated.",
        ),
    ] = None,
) -> None:
    """Open the dashboard."""
    from streamlit.web.cli import main as streamlit  # slow to import

    hosts = allowed_hosts(address, allow_host or ())
    if not allow_host and not browser and _is_shared_as_first_documented():
        hosts = ["*"]
        remark("Warning: it opens under any host name. Name your proxy's with --allow-host.")
    if not is_local_only(address):
        remark(
            f"Warning: Foresite has no sign-in. Anyone who can reach {address} can read and change all work."
        )
        remark(f"It opens under these names: {', '.join(hosts)}. Add any other with --allow-host.")
    flags = [
        *(f"--server.allowedHosts={host}" for host in hosts),
        f"--server.address={address}",
        *([f"--server.port={port}"] if port else []),
        *([] if browser else ["--server.headless=true"]),
    ]
    # Streamlit takes the other settings from the .streamlit folder beside the script.
    streamlit(["run", str(APP), *flags], prog_name="streamlit")


def _is_shared_as_first_documented() -> bool:
    """Servers set up behind a proxy before there was --allow-host set this variable, and name no host."""
    return os.environ.get("FORESITE_SCHEDULER", "off").strip().lower() != "off"
