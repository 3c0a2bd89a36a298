"""The sites table as a rule reads it."""

from collections.abc import Iterable
from difflib import get_close_matches

import numpy as np
import pandas as pd

from foresite.core.errors import InputError, Problem, listed, quoted
from foresite.core.market import Market
from foresite.core.market.table_check import id_text
from solvers.arrays import Bools, Floats


class SiteColumns:
    """Masks and values by site. An unknown column or value is an error that suggests the nearest."""

    def __init__(self, market: Market) -> None:
        self.market, self.table = market, market.sites
        status, ours = self.table["status"], self.table["firm"] != "follower"
        self.new: Bools = (ours & status.isin(["candidate", "required"])).to_numpy(dtype=bool)
        """The sites that we may newly open."""
        self.closable: Bools = (status == "closable").to_numpy(dtype=bool)
        self.open: Bools = (ours & (status == "open")).to_numpy(dtype=bool)

    def having(self, column: str, values: Iterable[str]) -> Bools:
        """The sites with any of these values in the column."""
        cells, found = self._texts(column), np.zeros(len(self.table), dtype=bool)
        for value in values:
            same = cells == value
            if not same.any():  # the rule's 1.5 is the table's 1.50, and its true the table's TRUE
                same = pd.to_numeric(cells, errors="coerce") == pd.to_numeric(value, errors="coerce")
                same |= (cells.str.lower() == value.lower()) & (value in ("True", "False"))
            if not same.any():
                cause = f"No site has the {column} {quoted(value)}"
                raise InputError(Problem(cause, _nearest(value, cells[cells != ""].unique())))
            found |= same.to_numpy(dtype=bool)
        return found

    def groups(self, column: str, among: Bools) -> list[Bools]:
        """These sites, split by the column's value. Those with a blank are in no group."""
        cells = self._texts(column)
        codes, _ = pd.factorize(cells.where(among & (cells != "")))
        return [codes == code for code in range(codes.max(initial=-1) + 1)]

    def numbers(self, column: str, needed: Bools) -> Floats:
        """The column's numbers. The needed sites must have one; the others get 0."""
        numbers = pd.to_numeric(self._texts(column), errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        if (wrong := needed & ~np.isfinite(numbers)).any():
            cause, remedy = f"Some sites have no number as their {column}", "Fill it in; write 0 for none."
            raise InputError(Problem(cause, remedy, values=tuple(self.table["id"][wrong])))
        return np.where(needed, numbers, 0.0)

    def _texts(self, column: str) -> pd.Series:
        if column not in self.table:
            cause = f"The sites have no column {quoted(column)}"
            raise InputError(Problem(cause, _nearest(column, self.table.columns)))
        return pd.Series([id_text(cell) for cell in self.table[column].tolist()], dtype=object)


def _nearest(unknown: str, names: Iterable[str]) -> str:
    """Unlike Foresite's own names, the user's have capitals."""
    known = {str(name).lower(): str(name) for name in names}
    if close := get_close_matches(unknown.lower()[:100], known, n=1):
        return f"Did you mean {quoted(known[close[0]])}?"
    return f"Use one of: {listed(list(known.values()))}." if known else "Fill that column in."
