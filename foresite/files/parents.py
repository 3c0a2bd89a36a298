"""Rows for a whole district beside the rows for its wards, known by their sums alone."""

import numpy as np
import pandas as pd

from solvers.arrays import Bools, Floats

_SMALLEST = 100
"""Small numbers add up by chance."""
_ROUNDING = 1e-3
_MOST_LEVELS = 5


def parent_rows(counts: Floats, labels: list[pd.Series]) -> Bools:
    """`labels` are columns that may tell the level of each row, or whose length may."""
    parents = np.zeros(len(counts), dtype=np.bool_)
    if len(counts) < 4 or counts.max() < _SMALLEST or counts.min() < 0 or len(np.unique(counts)) < 3:
        return parents
    for levels in (each for label in labels for each in (label, label.str.len())):
        if (found := _by_level(counts, levels)).any():
            return found
    largest = counts.argmax()
    others = np.delete(counts, largest)
    for found in (_by_runs(others), _by_runs(others[::-1])[::-1], np.zeros(len(others), dtype=np.bool_)):
        if _agree(counts[largest], others[~found].sum()):
            return np.insert(found, largest, True)
    return max(_by_runs(counts), _by_runs(counts[::-1])[::-1], key=np.count_nonzero)


def _agree(one: float, other: float) -> bool:
    return bool(abs(one - other) <= _ROUNDING * one)


def _by_level(counts: Floats, levels: pd.Series) -> Bools:
    """Every level holds the same people. Large markets split evenly by chance, but in as many rows."""
    codes, names = pd.factorize(levels, use_na_sentinel=False)
    if 1 < len(names) <= _MOST_LEVELS:
        sizes, sums = np.bincount(codes), np.bincount(codes, counts)
        if _agree(sums.max(), sums.min()) and np.sort(sizes)[-2] * 2 <= sizes.max():
            return codes != sizes.argmax()
    return np.zeros(len(counts), dtype=np.bool_)


def _by_runs(counts: Floats) -> Bools:
    """The whole table is runs of a parent and then its children."""
    parents, reached, row = np.zeros(len(counts), dtype=np.bool_), counts.cumsum(), 0
    while row < len(counts):
        last = int(np.searchsorted(reached, reached[row] + counts[row] * (1 + _ROUNDING), "right")) - 1
        if last <= row or counts[row] < _SMALLEST or not _agree(counts[row], reached[last] - reached[row]):
            return np.zeros_like(parents)
        parents[row], row = True, last + 1
    return parents if parents.sum() * 2 < len(counts) else np.zeros_like(parents)
