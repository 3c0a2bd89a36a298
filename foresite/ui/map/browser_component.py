"""Mounts a JavaScript module of `assets/` in the page, with Plotly served from its own package."""

import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

ASSETS = Path(__file__).parent / "assets"
PLOTLY_FILES = Path(plotly.__file__).parent / "package_data"


def mount(module: str, data: dict[str, Any], *, key: str, height: int | None = None) -> None:
    """The module exports `render(host, data, send)`. What it sends arrives in `sent_by(key)`."""
    sources = {
        "assets": _served(f"assets-{_assets_version()}", ASSETS),
        "plotly": _served(f"plotly-{plotly.__version__}", PLOTLY_FILES) + "plotly.min.js",
        "module": module,
    }
    loader = st.components.v2.component("foresite_loader", js=_loader(), isolate_styles=False)
    loader(
        key=key, data={**data, "sources": sources}, height=height or "content", on_sent_change=lambda: None
    )


def sent_by(key: str) -> dict[str, Any]:
    """What the component with this key last sent."""
    return (st.session_state.get(key) or {}).get("sent") or {}


def _served(name: str, folder: Path) -> str:
    """Browsers cache these files, so the name changes with their content."""
    base = st.get_option("server.baseUrlPath").strip("/")
    return f"{f'/{base}/' if base else './'}component/{declare_component(name, path=folder).name}/"


@cache
def _assets_version() -> str:
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(ASSETS.iterdir()))).hexdigest()[:10]


@cache
def _loader() -> str:
    return (ASSETS / "loader.js").read_text(encoding="utf-8")
