"""Where the Market page gets a file of roads: an upload, or a download from Geofabrik."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path

import streamlit as st

from foresite.core.errors import InputError, Problem
from foresite.core.travel import cache
from foresite.files.writing import write_file
from foresite.roads import geofabrik
from foresite.roads.geofabrik import Region
from foresite.ui.widgets.text import guarded, plain
from solvers.arrays import Floats

_KEPT_UPLOADS = 12


def kept_upload(name: str, data: bytes) -> Path:
    """An upload as a file in the cache, since OpenStreetMap files are streamed. The latest few stay."""
    uploads = cache.cache_folder() / "uploads"
    safe = re.sub(r"[^\w. -]", "-", name)[-100:].strip(". ") or "roads"
    path = uploads / hashlib.sha256(data).hexdigest()[:16] / safe
    if not path.exists():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            for old in sorted(uploads.glob("*/*"), key=lambda each: -each.stat().st_mtime)[_KEPT_UPLOADS:]:
                old.unlink(missing_ok=True)
        except OSError as error:
            cause = f"The upload cannot be kept: {error.strerror}"
            raise InputError(Problem(cause, "Check the folder's rights and space.", str(uploads))) from None
        write_file(path, data)
    return path


def offer_kept(on_chosen: Callable[[Path], None], *, key: str) -> None:
    """The extracts in the cache: those downloaded, and any that were put there, being too large to upload."""
    files = sorted((cache.cache_folder() / "extracts").rglob("*.pbf"))
    if files:
        st.selectbox(
            "Or an extract that is here already",
            files,
            None,
            lambda path: f"{path.name} ({_megabytes(path.stat().st_size)})",
            key=key,
            on_change=lambda: on_chosen(st.session_state[key]) if st.session_state[key] else None,
        )


def _megabytes(size: int) -> str:
    return f"{max(1, round(size / 2**20)):,} MB"


def offer_download(points: Floats, on_chosen: Callable[[Region], None], *, key: str) -> None:
    """Two clicks, and nothing is asked of any server before the first: find the extract, then fetch it."""
    if geofabrik.index_address() is None or not len(points):
        st.caption("Extracts of every country are free at download.geofabrik.de.")
        return
    place = (points.min(axis=0).round(2).tolist(), points.max(axis=0).round(2).tolist())
    found_for, region = st.session_state.get(key, (None, None))
    if found_for != place:
        help = "Fetches Geofabrik's list of OpenStreetMap extracts. None of your points is sent."
        if st.button("Find the file for this market", key=f"{key}-find", icon=":material/search:", help=help):
            with guarded(), st.spinner("Fetching the list of extracts"):
                st.session_state[key] = place, geofabrik.find_extract(points)
            if st.session_state.get(key, (None,))[0] == place:
                st.rerun()
        return
    size = "size unknown" if region.size is None else _megabytes(region.size)
    label = (
        f"Use {region.name}, downloaded before"
        if region.path.exists()
        else f"Download {region.name} ({size})"
    )
    st.button(plain(label), key=f"{key}-get", icon=":material/download:", on_click=on_chosen, args=(region,))
