"""Array types, and the one rule for when two numbers count as equal."""

from collections.abc import Callable, Iterable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Sites = tuple[int, ...]
"""Rows of the site table, in rising order."""

EQUAL_WITHIN = 1e-9

unsigned: Any = np.uint64
"""In a kernel, an unsigned index spares numba's test for negative ones."""

int64: Callable[[int], int] = cast(Any, np.int64)
"""For a constant handed to a kernel, which numba would otherwise compile once more for that very value."""


def widened(limit: Any) -> Any:
    """The largest number that still counts as at most `limit`, a distance, radius or budget."""
    return limit / (1.0 - EQUAL_WITHIN)


def as_sites(rows: Iterable[Any]) -> Sites:
    """The rows in rising order, each once."""
    return tuple(sorted({int(row) for row in rows}))


def sites_of(mask: NDArray[Any]) -> Sites:
    """The rows set in a mask, or in a whole point of a master problem."""
    return tuple((mask if mask.dtype == np.bool_ else mask > 0.5).nonzero()[0].tolist())


def mask_of(sites: Iterable[int], count: int) -> Bools:
    """True at these sites, among `count`."""
    mask = np.zeros(count, dtype=np.bool_)
    mask.put(tuple(sites), True)
    return mask


def smallest_positive(values: Floats) -> float:
    """The least value above 0; infinite if there is none."""
    return float(values.min(initial=np.inf, where=values > 0))
