"""Scenario files."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from foresite.document import TABLES
from foresite.scenario import Scenario


def read_document(path: str | Path) -> dict[str, Any]:
    """A scenario file's content, with the tables that it names read in."""
    document = json.loads(Path(path).read_bytes())
    ids = {"id": str, "customer": str, "site": str}
    for name in TABLES:
        if isinstance(document.get(name), str):
            document[name] = pd.read_csv(
                Path(path).parent / document[name], dtype=ids, float_precision="round_trip"
            )
    return document


def load(path: str | Path) -> Scenario:
    return Scenario.from_dict(read_document(path))
