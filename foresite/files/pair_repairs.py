"""What other programs do to a distance table: retype its ids, mark missing routes, leave out the obvious."""

import re

import numpy as np
import pandas as pd

from foresite.core.distances import distance_between
from foresite.core.errors import Problem, listed, quoted
from foresite.core.market import Market
from foresite.core.market.columns import NAME
from foresite.core.numbers import counted
from foresite.files.choices import Inquiry
from foresite.files.matching import loose
from solvers.arrays import Floats

_MARKER = r"9{3,}(\.9+)?|10{4,}|32767|65535|2147483647|4294967295"
_MARKER_RATIO, _ANY_RATIO = 5, 10_000
"""How many times the longest real distance a number must be, if it looks like a marker and if it does not."""
_SNAPPED_KM = 1.0
"""A router moves a point to the nearest road, but seldom further than this."""


def with_known_ids(frame: pd.DataFrame, end: str, ids: pd.Series, inquiry: Inquiry) -> pd.DataFrame:
    """Mends ids that were retyped, and drops the pairs of strangers if no known id is missing."""
    known, used = set(ids.dropna().tolist()), set(frame[end].dropna().unique().tolist())
    strangers, missing = sorted(used - known), sorted(known - used)
    if not strangers:
        return frame
    keys = pd.Series(missing, index=[loose(each) for each in missing], dtype=object)
    fitting = keys[~keys.index.duplicated(keep=False)].to_dict()
    mended = {each: fitting[key] for each in strangers if (key := loose(each)) in fitting}
    if mended:
        frame = frame.copy(deep=False)
        frame[end] = frame[end].map({each: mended.get(each, each) for each in used})
        if changed := [each for each in mended if each.casefold() != mended[each].casefold()]:
            example = f"{quoted(changed[0])} was taken as {quoted(mended[changed[0]])}"
            cause = f"The ids are not written as in the {end}s table: {example}"
            inquiry.remarks.append(Problem(cause, "", inquiry.file))
    surplus = [each for each in strangers if each not in mended]
    if not surplus or not known or set(missing) - set(mended.values()):
        return frame
    cause = f"The distances of {counted(len(surplus), end)} that the {end}s table lacks were left out"
    inquiry.remarks.append(Problem(cause, "", inquiry.file, values=tuple(surplus)))
    return frame[~frame[end].isin(surplus)]


def without_markers(frame: pd.DataFrame, inquiry: Inquiry) -> pd.DataFrame:
    """Routers write -1, or a huge number, where they find no route."""
    values = pd.to_numeric(frame["distance"], errors="coerce").to_numpy(dtype=float)
    if not (markers := _markers(values[np.isfinite(values)])):
        return frame
    marked = np.isin(values, markers)
    shown = listed([f"{marker:.12g}" for marker in markers])
    note = (
        f"The distance {shown} was taken to mean that there is no route, for {counted(marked.sum(), 'pair')}"
    )
    options = {"blank": f"{shown} means no route", "keep": f"{shown} is a distance"}
    if inquiry.decide("markers", options, "blank", note=note) == "keep":
        return frame
    return frame.assign(distance=frame["distance"].mask(marked))


def _markers(values: Floats) -> list[float]:
    negative = np.unique(values[values < 0])
    is_marker = len(negative) == 1 and (re.fullmatch(r"-(1|9+)", f"{negative[0]:.0f}") or negative[0] < -999)
    found = negative.tolist() if is_marker and negative[0] % 1 == 0 else []
    largest = values.max(initial=0)
    others = values[(values > 0) & (values < largest)]
    ratio = _MARKER_RATIO if re.fullmatch(_MARKER, f"{largest:.12g}") else _ANY_RATIO
    return [*found, largest] if len(others) > 1 and largest / ratio > others.max() else found


def with_gaps_filled(market: Market, inquiry: Inquiry) -> Market:
    """Where sites are customers too, a table may give each pair one way only, and no place to itself."""
    pairs = market.distances
    if pairs is None or pairs.empty or pairs.shape[1] > 3:
        return market
    sites, customers = _twins(market)
    if len(sites) < 2:
        return market
    matrix = market.instance.distance.copy()
    block = matrix[np.ix_(customers, sites)]
    given, own = np.isfinite(block), np.eye(len(sites), dtype=np.bool_)
    both_ways, one_way = given & given.T & ~own, given.T & ~given
    mirrored = one_way & (not both_ways.any() and one_way.sum() >= max(3, (~own).sum() / 4))
    if market.axes is None and (given | mirrored)[~own].mean() < 0.9:
        return market  # equal ids alone do not show that these are the same places
    zeros = own & ~given & (market.axes is not None or not given[own].any())
    done = [
        *(["gives each pair in one direction only, so it was mirrored"] if mirrored.any() else []),
        *(["has no distance from a place to itself, so that was taken as 0"] if zeros.any() else []),
    ]
    options = {"fill": "Fill them in", "keep": "They have no route"}
    if not done or inquiry.decide("gaps", options, "fill", note=f"The table {'; it '.join(done)}") == "keep":
        return market
    matrix[np.ix_(customers, sites)] = np.where(zeros, 0, np.where(mirrored, block.T, block))
    rows, columns = np.nonzero(np.isfinite(matrix))
    filled = {
        "customer": pd.Categorical.from_codes(rows, market.customers["id"]),
        "site": pd.Categorical.from_codes(columns, market.sites["id"]),
        "distance": matrix[rows, columns],
    }
    return market.replace(distances=pd.DataFrame(filled), units=market.units)


def require_origins_to_fit(market: Market, origins: list[tuple[float, float]], inquiry: Inquiry) -> None:
    """A router's reply is taken in the order of the tables, which its own positions can disprove."""
    layout = inquiry.decisions.get("layout")
    points = market.customer_points if layout and layout.value == "wide" else market.site_points
    if market.geographic and len(origins) >= len(points) > 0:
        apart = np.median(distance_between(points, np.array(origins[: len(points)]), geographic=True))
        if apart > _SNAPPED_KM:
            remedy = "Send the customers as sources and the sites as destinations, in the tables' order."
            inquiry.refuse(f"The router's origins lie about {apart:,.1f} km from their rows", remedy)


def _twins(market: Market) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the sites and the customers that are one place."""
    tables = market.sites, market.customers
    key = list(market.axes or ["id", *([NAME] if all(NAME in table for table in tables) else [])])
    sites, customers = (table[key].drop_duplicates().reset_index() for table in tables)
    twins = sites.merge(customers, on=key)
    return twins["index_x"].to_numpy(), twins["index_y"].to_numpy()
