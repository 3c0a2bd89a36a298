"""Customers on the map: sized by demand, coloured by who gets them, and gathered when there are too many."""

from dataclasses import dataclass

import numpy as np

from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.map.tooltips import crowd_tooltip, customer_tooltips
from foresite.figures.picture import Bounds, Marks, Style
from foresite.geo.polygons import span_of
from foresite.geo.regions import is_contested, share_bands
from solvers.arrays import Floats, Ints

MOST_MARKS = 2_500
_SHARE = "Our share "
"""Said once in the legend, before the first band."""
_SMALLEST, _TYPICAL, _LARGEST = 4.0, 15.0, 52.0
_INKED_PIXELS = 22_000
"""The discs together cover about this much, so that a crowded map does not turn into a blot."""


@dataclass(frozen=True)
class Fate:
    """What becomes of a group of customers, and how they are drawn."""

    key: str
    label: str
    style: Style


_UNDECIDED = Fate("customers", "Customers", Style(theme.MUTED, 0.42, theme.PAPER, 0.6))
_UNSERVED = Fate("unserved", "Unserved", Style(theme.PAPER, 0.6, theme.UNSERVED, 1.1))


def customer_layers(scenario: Scenario, result: Result | None, points: Floats, window: Bounds) -> list[Marks]:
    """The customers, by who gets them. If there are many, neighbours are drawn as one."""
    market = scenario.market
    demand, ids = market.customers["demand"].to_numpy(), market.customers["id"].to_numpy(dtype=object)
    fates, fate_of = customer_fates(scenario, result)
    rows = np.arange(len(points))
    if len(rows) > MOST_MARKS:
        rows = np.flatnonzero(((points >= window[:2]) & (points <= window[2:])).all(axis=1))
    if not len(rows):
        return []
    _, first, mark_of = np.unique(
        _crowds(points[rows], fate_of[rows]), return_index=True, return_inverse=True
    )
    counts, weights = np.bincount(mark_of), np.bincount(mark_of, demand[rows]).astype(float)
    centres = np.column_stack([np.bincount(mark_of, axis) / counts for axis in points[rows].T])
    first, alone, sizes = rows[first], counts == 1, _sizes(weights)
    own_tooltips = iter(customer_tooltips(scenario, result, first[alone]))
    tooltips = [
        next(own_tooltips)
        if count == 1
        else crowd_tooltip(count, weight, fates[fate].label if result else "", market.units)
        for count, weight, fate in zip(counts, weights, fate_of[first], strict=True)
    ]
    largest_first = np.argsort(-weights, kind="stable")
    top = fate_of[first].max()
    return [
        Marks(
            key=fate.key,
            style=fate.style,
            legend=fate.label if index == top else fate.label.removeprefix(_SHARE),
            switch="Customers",
            points=centres[marks],
            sizes=sizes[marks],
            tooltips=[tooltips[mark] for mark in marks],
            kind="customer",
            ids=np.where(alone[marks], ids[first[marks]], "").tolist(),
        )
        for index, fate in enumerate(fates)
        if len(marks := largest_first[fate_of[first[largest_first]] == index])
    ]


def share_ramp(result: Result) -> tuple[str, ...]:
    """The colour of each band of our share."""
    return theme.LEAD_RAMP if is_contested(result) else theme.SHARE_RAMP


def customer_fates(scenario: Scenario, result: Result | None) -> tuple[list[Fate], Ints]:
    """The classes of customer, and the class of each."""
    if result is None:
        return [_UNDECIDED], np.zeros(len(scenario.market.customers), dtype=np.int64)
    allocation = result.allocation
    if scenario.traits.choice == "split":
        step = 100 // len(theme.SHARE_RAMP)
        bands = [
            Fate(
                f"share-{band}",
                f"{_SHARE}{band * step}–{(band + 1) * step} %",
                Style(colour, 0.9, theme.MUTED, 0.6),
            )
            for band, colour in enumerate(share_ramp(result))
        ]
        return [_UNSERVED, *bands], share_bands(result, len(bands)) + 1
    served_by = np.array(allocation.served_by)
    if allocation.served_before is None:
        names, harmed = ("Rival's customers", "Our customers"), np.array(allocation.leader_share) == 0
    else:
        harmed = served_by != allocation.served_before
        names = ("Must travel further", "Unaffected" if harmed.any() else "Customers")
    fates = [
        _UNSERVED,
        Fate("their-customers", names[0], Style(theme.FOLLOWER, 0.48, theme.PAPER, 0.6)),
        Fate("our-customers", names[1], Style(theme.LEADER, 0.48, theme.PAPER, 0.6)),
    ]
    return fates, np.select([served_by < 0, harmed], [0, 1], 2)


def _crowds(points: Floats, fate_of: Ints) -> Ints:
    """A number for each point, equal for those drawn as one mark. Only customers of one fate are gathered."""
    crowds, across = np.arange(len(points)), 160.0
    span = span_of(points) or 1.0
    while len(np.unique(crowds)) > MOST_MARKS:
        column, row = ((points - points.min(axis=0)) / span * across).astype(np.int64).T
        crowds = (fate_of * 1000 + column) * 1000 + row
        across *= 0.85
    return crowds


def _sizes(demand: Floats) -> Floats:
    """Diameters, with the area in proportion to demand."""
    relative = demand / (demand.max() or 1.0)
    mean = relative.mean() or 1.0
    largest = min(_LARGEST, np.sqrt(min(_TYPICAL**2, _INKED_PIXELS / len(demand)) / mean))
    return np.maximum(largest * np.sqrt(relative), _SMALLEST)
