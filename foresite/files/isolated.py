"""Workbooks and GIS files are opened in a process of their own, with capped memory and time.

Their libraries are native code, which a few crafted bytes can crash or send after gigabytes. GDAL also picks
its driver by content, and some drivers follow paths and addresses: in that process they do not exist.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from foresite.core import limits
from foresite.core.errors import InputError, Problem
from foresite.files.source import Source

GDAL_DRIVERS = {".gpkg": ("GPKG",), ".shp": ("ESRI Shapefile",), ".kml": ("LIBKML", "KML")}
WORKBOOK = ".workbook"
_KINDS = {".gpkg": "GeoPackage", ".shp": "Shapefile", ".kml": "KML file", WORKBOOK: "workbook"}
_SCRIPT = Path(__file__).with_name("isolated_reader.py")


def parts_in(source: Source, kind: str) -> dict[str, bool]:
    """The sheets or layers that hold anything, and whether that is more than a line of notes."""
    return _answer(source, kind, None, None)


def read_part(source: Source, kind: str, part: str, encoding: str | None = None) -> Any:
    return _answer(source, kind, part, encoding)


def _answer(source: Source, kind: str, part: str | None, encoding: str | None) -> Any:
    key = (kind, part, encoding)
    if key not in source.opened:
        answer = _run(source, kind, {"part": part, "encoding": encoding})
        if answer.get("too_large"):
            remedy = "Delete stray cells and unneeded columns, or save it as CSV."
            raise InputError(Problem(f"The {_KINDS[kind]} is too large to read", remedy, source.name))
        if "content" not in answer:
            cause = f"The {_KINDS[kind]} is damaged, locked with a password, or too large to read"
            raise InputError(Problem(cause, "Save it again, or as CSV.", source.name))
        source.opened[key] = answer["content"]
    return source.opened[key]


def _run(source: Source, kind: str, request: dict[str, Any]) -> dict[str, Any]:
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    if kind in GDAL_DRIVERS:
        environment |= _gdal_settings(GDAL_DRIVERS[kind])
    try:
        with tempfile.TemporaryDirectory(prefix="foresite-") as folder:
            for suffix, data in {**source.companions, kind: source.data}.items():
                Path(folder, "table" + suffix).write_bytes(data)
            caps = {"memory": limits.READER_BYTES, "cells": limits.SHEET_CELLS}
            task = {**request, **caps, "file": "table" + kind, "drivers": GDAL_DRIVERS.get(kind)}
            done = subprocess.run(
                [sys.executable, "-P", str(_SCRIPT)],
                input=json.dumps(task).encode(),
                capture_output=True,
                cwd=folder,
                env=environment,
                timeout=limits.READER_SECONDS,
            )
    except subprocess.TimeoutExpired:
        return {"too_large": True}
    except OSError as error:
        remedy = "Free some space in the temporary folder, or save the table as CSV."
        raise InputError(
            Problem(f"The file cannot be opened: {error.strerror}", remedy, source.name)
        ) from None
    return json.loads(done.stdout) if done.returncode == 0 else {}


def _gdal_settings(allowed: tuple[str, ...]) -> dict[str, str]:
    import pyogrio

    return {
        "GDAL_SKIP": ",".join(name for name in pyogrio.list_drivers() if name not in (*allowed, "MEM")),
        "SHAPE_RESTORE_SHX": "YES",
    }
