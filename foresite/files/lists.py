"""Our stores, the rivals' stores and the candidates, each from files of their own, become one sites table."""

import re
from collections.abc import Collection, Mapping
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from foresite.core.market.columns import BRAND

LISTS = {"sites": "", "our_stores": "leader", "rival_stores": "follower"}
"""Whose open stores each list holds."""
_PREFIXES = {"sites": "site", "our_stores": "ours", "rival_stores": "rival"}


def list_of(name: str) -> str:
    """A list's later files are numbered: `rival_stores2` belongs to `rival_stores`."""
    return re.sub(r"\d+$", "", name)


def kind_of(name: str) -> str:
    """The table whose columns this one has."""
    return "sites" if list_of(name) in LISTS else name


def one_file_each(tables: Mapping[str, Any]) -> dict[str, Any]:
    """Without None and empty lists of sites. A list of rows is one table; any other list is several."""
    spread: dict[str, Any] = {}
    for name, given in tables.items():
        several = name in LISTS and isinstance(given, list | tuple) and len(given)
        if several and not any(isinstance(each, Mapping | list | int | float) for each in given):
            spread |= {f"{name}{at if at > 1 else ''}": each for at, each in enumerate(given, 1)}
        elif given is not None and not (name in LISTS and isinstance(given, list | tuple) and not given):
            spread[name] = given
    return spread


def as_listed(frame: pd.DataFrame, name: str, file: str, *, alone: bool) -> pd.DataFrame:
    """A list's stores are open and its firm's. One of several files without brands is named for its own."""
    if not (firm := LISTS[list_of(name)]):
        return frame
    frame = frame.assign(firm=firm, status=frame["status"].fillna("open") if "status" in frame else "open")
    if BRAND not in frame and not alone and file != name:
        frame[BRAND] = PurePosixPath(file).stem
    return frame


def kept_apart(ids: pd.Series, name: str, taken: Collection[str]) -> pd.Series:
    """The list's ids; if any is taken, all of them after a prefix such as `rival-`."""
    prefix = _PREFIXES[list_of(name)] + name.removeprefix(list_of(name))
    while ids.isin(taken).any():
        ids = prefix + "-" + ids
    return ids


def joined(lists: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """From checked tables. The earlier list keeps its ids."""
    taken: set[str] = set()
    frames = []
    for name, frame in lists.items():
        frames.append(frame.assign(id=kept_apart(frame["id"], name, taken)))
        taken |= set(frames[-1]["id"].tolist())
    return stacked(frames)


def stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """One under the other. A long whole number is not rounded where another table lacks its column."""
    filled = [frame for frame in frames if len(frame)] or frames[:1]
    exact = [frame.astype(dict.fromkeys(frame.select_dtypes("integer"), "Int64")) for frame in filled]
    return pd.concat(exact, ignore_index=True) if len(filled) > 1 else filled[0]
