"""Which chains are ours, which are rivals, and which are ignored."""

from collections import Counter
from collections.abc import Iterable
from unicodedata import normalize

import numpy as np
import pandas as pd

from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.market.columns import BRAND
from foresite.core.market.market import Market
from foresite.core.market.table_check import id_text

INDEPENDENT = "Independent"
"""The brand of a rival's store that belongs to no chain."""
IGNORED = "ignored"


def brand_of(market: Market) -> pd.Series:
    """One entry a site; missing where it has none. "LIDL" and "Lidl." take the commonest spelling."""
    sites = market.sites
    names = [id_text(each) or None for each in sites[BRAND].tolist()] if BRAND in sites else None
    if names:
        spelling = {_folded(name): name for name, _ in reversed(Counter(filter(None, names)).most_common())}
        names = [name and spelling[_folded(name)] for name in names]
    return pd.Series(names, index=sites.index, dtype="str")


def _folded(name: str) -> str:
    return " ".join(normalize("NFKC", name).casefold().split()).rstrip(".")


def brands(market: Market) -> pd.DataFrame:
    """By brand, the largest first: its `stores`, and its `side`, which is leader, follower or ignored."""
    sites, stores = market.sites, _branded_stores(market)
    sides = sites["firm"].replace("either", "follower").mask(sites["status"] == "excluded", IGNORED)
    groups = sides[stores].groupby(brand_of(market)[stores])
    table = pd.DataFrame({"stores": groups.size(), "side": groups.agg(lambda each: each.mode().iloc[-1])})
    return table.sort_values("stores", ascending=False, kind="stable").rename_axis(BRAND)


def with_brands(market: Market, ours: Iterable[str] | None, ignored: Iterable[str] = ()) -> Market:
    """The stores of `ours` are ours, those of `ignored` are excluded, and other brands' are the rivals'.

    With `ours` as None, the brands that are ours stay so. Stores without a brand stay as they are.
    """
    known = brands(market)
    if known.empty:
        raise InputError(Problem("No store has a brand", "Add a column brand to the list of stores."))
    left_out = _matched(ignored, known.index)
    own = (
        set(known.index[known["side"] == "leader"]) - left_out
        if ours is None
        else _matched(ours, known.index)
    )
    if both := tuple(sorted(own & left_out)):
        raise InputError(Problem("A brand is both ours and ignored", "Name it once.", values=both))
    sites, brand = market.sites, brand_of(market)
    stores = _branded_stores(market)
    if not sites["status"].isin(["open", "closable"]).any():  # one list of stores, with no status at all
        stores |= (sites["status"] == "candidate") & (sites["firm"] == "either") & brand.notna().any()
    is_ours, is_ignored = brand.isin(own), brand.isin(left_out)
    # An excluded store of either firm is an ignored one; a store that has closed keeps its firm.
    firm = np.select([is_ours, is_ignored], ["leader", "either"], "follower")
    status = np.select(
        [is_ours & (sites["status"] == "closable"), is_ignored], ["closable", "excluded"], "open"
    )
    changed = {"firm": sites["firm"].mask(stores, firm), "status": sites["status"].mask(stores, status)}
    return market.replace(sites=sites.assign(**changed))


def _branded_stores(market: Market) -> pd.Series:
    sites, branded = market.sites, brand_of(market).notna()
    trading, nobodys = sites["status"].isin(["open", "closable"]), sites["firm"] == "either"
    undecided = (sites["status"] == "candidate") & (not (trading & branded).any())
    return branded & (trading | (nobodys & ((sites["status"] == "excluded") | undecided)))


def _matched(names: Iterable[str], known: pd.Index) -> set[str]:
    found: set[str] = set()
    for name in [names] if isinstance(names, str) else names:
        if not (alike := {each for each in known if _folded(each) == _folded(name)}):
            raise InputError(Problem(f"No store has the brand {quoted(name)}", nearest_name(name, known)))
        found |= alike
    return found
