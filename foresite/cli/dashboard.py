"""Serving the dashboard."""

from typing import Annotated

from typer import Option

from foresite.cli.printing import remark
from foresite.core.addresses import is_local_only
from foresite.core.locations import APP


def app(
    port: Annotated[
        int | None, Option(min=1, max=65535, help="By default 8501, or the next free one.")
    ] = None,
    address: Annotated[str, Option(help="Anyone who can reach it sees every scenario.")] = "127.0.0.1",
    browser: Annotated[bool, Option(help="Open the dashboard in a browser.")] = True,
) -> None:
    """Open the dashboard."""
    from streamlit.web.cli import main as streamlit  # slow to import

    if not is_local_only(address):
        remark(
            f"Warning: Foresite has no sign-in. Anyone who can reach {address} can read and change all work."
        )
    flags = [
        f"--server.address={address}",
        *([f"--server.port={port}"] if port else []),
        *([] if browser else ["--server.headless=true"]),
    ]
    # Streamlit takes the other settings from the .streamlit folder beside the script.
    streamlit(["run", str(APP), *flags], prog_name="streamlit")
