"""Columns of the sites table as the terms of a utility."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from foresite.core.errors import InputError, Problem, listed, nearest_name, quoted
from foresite.core.fit import Term
from foresite.core.market import columns
from foresite.files.cells import as_ids, looks_numeric
from foresite.files.choices import Inquiry
from foresite.files.numbers import read_numbers
from solvers.arrays import Floats

_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "ja", "oui", "si", "sí"), 1.0),
    **dict.fromkeys(("no", "n", "false", "0", "0.0", "nein", "non"), 0.0),
}
_MOST_LEVELS = 30
_NO_ATTRIBUTES = ("id", columns.NAME, columns.SHAPE, "status", *columns.PLANAR, *columns.GEOGRAPHIC)


def column_named(sites: pd.DataFrame, name: str) -> str:
    """In any letter case, and with spaces or underscores."""

    def bare(heading: str) -> str:
        return heading.casefold().replace("_", " ").strip()

    found = [name] if name in sites else [heading for heading in sites if bare(heading) == bare(name)]
    if len(found) != 1:
        raise InputError(Problem(f"The sites have no column {quoted(name)}", nearest_name(name, sites)))
    return found[0]


def possible_attributes(stores: pd.DataFrame) -> list[str]:
    """The columns in which these stores differ."""
    varying = (name for name in stores if name not in _NO_ATTRIBUTES and stores[name].nunique() > 1)
    return [name for name in varying if looks_numeric(stores[name]) or stores[name].nunique() <= _MOST_LEVELS]


def terms_of(stores: pd.DataFrame, attributes: Iterable[str]) -> list[Term]:
    """A term for a number or a yes/no; for a category, one for each value but the commonest."""
    terms = []
    for name in dict.fromkeys(column_named(stores, each) for each in attributes):
        words = _words(stores[name]).dropna()
        counts = words.groupby(words.str.casefold()).agg(["first", "size"])
        if len(counts) == 1 and len(words) == len(stores):
            cause = f"Every store has the same {quoted(name)}, so its effect cannot be fitted"
            raise InputError(Problem(cause, "Leave this attribute out."))
        if counts.index.isin(list(_ANSWERS)).all():
            terms.append(Term(attribute=name, kind="yes/no", value=0))
        elif looks_numeric(stores[name]):
            terms.append(Term(attribute=name, value=0))
        elif len(counts) > _MOST_LEVELS:
            cause = f"{quoted(name)} has {len(counts):,} different values; a category may have {_MOST_LEVELS}"
            raise InputError(Problem(cause, "Merge the rare ones, or leave this attribute out."))
        else:
            baseline, *levels = counts.sort_values("size", ascending=False, kind="stable")["first"]
            terms += [
                Term(attribute=name, kind="category", level=level, baseline=baseline, value=0)
                for level in sorted(levels) or [baseline]
            ]
    return terms


def features_of(sites: pd.DataFrame, terms: Sequence[Term]) -> Floats:
    """Sites by terms: the logarithm of a number, else 0 or 1. NaN where the value is missing or unusable."""
    features = np.empty((len(sites), len(terms)))
    for at, term in enumerate(terms):
        values = sites.get(term.attribute, pd.Series(index=sites.index, dtype="str"))
        words = _words(values).str.casefold()
        if term.kind == "number":
            numbers = numbers_in(values)
            features[:, at] = np.log(np.where((numbers > 0) & np.isfinite(numbers), numbers, np.nan))
        elif term.kind == "yes/no":
            features[:, at] = words.map(_ANSWERS).astype(float)
        else:
            known = words.isin([level.casefold() for level in levels_of(terms, term.attribute)])
            features[:, at] = np.where(known, words == term.level.casefold(), np.nan)
    return features


def levels_of(terms: Sequence[Term], attribute: str) -> list[str]:
    """The values that a category was fitted for, its baseline first."""
    own = [term for term in terms if term.attribute == attribute]
    return [own[0].baseline, *(term.level for term in own)]


def unusable(sites: pd.DataFrame, terms: Sequence[Term]) -> dict[str, pd.DataFrame]:
    """By attribute, the sites without a value that the terms can use."""
    wrong = np.isnan(features_of(sites, terms))
    return {term.attribute: sites[each] for term, each in zip(terms, wrong.T, strict=True) if each.any()}


def wanted_values(terms: Sequence[Term], attribute: str) -> str:
    """Completes "Give each …"."""
    kind = next(term.kind for term in terms if term.attribute == attribute)
    if kind == "category":
        return f"one of {listed([quoted(level) for level in levels_of(terms, attribute)])}"
    return "a number above 0" if kind == "number" else "yes or no"


def site_problem(sites: pd.DataFrame, column: str, cause: str, remedy: str) -> Problem:
    """Names these rows of the sites table, and their ids."""
    return Problem(cause, remedy, "sites", tuple((sites.index + 1).tolist()), column, tuple(sites["id"]))


def numbers_in(values: pd.Series) -> Floats:
    """A column that the market only shows, read as its own numbers are. NaN where a cell is none."""
    inquiry = Inquiry("sites", "sites", {})
    numbers = read_numbers({"": values}, inquiry, point_is_decimal=True)[""]
    if inquiry.decisions["decimal"].value is None:
        example = next(each for each in _words(values).dropna() if "," in each or "." in each)
        remedy = "Write this column without thousands separators, and with a decimal point."
        cause = f"The decimal mark is unclear in {quoted(example)}"
        raise InputError(Problem(cause, remedy, "sites", column=str(values.name)))
    return pd.to_numeric(numbers, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def _words(values: pd.Series) -> pd.Series:
    words = as_ids(values).str.strip()
    return words.mask(words == "")
