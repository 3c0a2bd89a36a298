"""Times and lengths that are written with their unit, in a heading or in each cell."""

import re

import pandas as pd

from foresite.files.headings import tokens

_UNITS = {
    "km": (r"kms?|kilomet(?:er|re)s?", "km", 1.0),
    "m": (r"m|met(?:er|re)s?", "km", 0.001),
    "mi": (r"mi|miles?", "km", 1.609344),
    "ft": (r"ft|feet", "km", 0.0003048),
    "yd": (r"yds?|yards?", "km", 0.0009144),
    "min": (r"mins?|minutes?|minuten", "min", 1.0),
    "s": (r"s|secs?|seconds?", "min", 1 / 60),
    "h": (r"h|hrs?|hours?|std", "min", 60.0),
    "days": (r"days?", "min", 1440.0),
}
"""How each is spelt, and what it is in kilometres or minutes."""
_CLOCK = r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?"
_PART = r"(\d{1,3}(?:,\d{3})+(?![\d.])|\d+(?:[.,]\d+)?) ?([a-z]+)\.?,? ?"


def unit_of(text: str) -> str:
    """The unit that ends a heading such as `Drive time (min)` or `RadiusMiles`, in its short form."""
    word = tokens(text).rpartition(" ")[2]
    return next((unit for unit, (spelt, _, _) in _UNITS.items() if re.fullmatch(spelt, word)), "")


def factor_between(unit: str, wanted: str) -> float | None:
    """What one `unit` is in `wanted`. None between a time and a length, or if either is unknown."""
    if unit not in _UNITS or wanted not in _UNITS or _UNITS[unit][1] != _UNITS[wanted][1]:
        return None
    return _UNITS[unit][2] / _UNITS[wanted][2]


def read_quantities(values: pd.Series, stated: str = "") -> tuple[pd.Series, str]:
    """Cells such as `0:04:30`, `1 h 5 min` or `850 m` as numbers, and their unit: empty if there are none.

    `stated` is the heading's unit. Other cells stay as they are.
    """
    if pd.api.types.is_numeric_dtype(values):
        return values, ""
    text = values.astype("str")
    written = text[text.str.contains(r"\d:\d|\d ?[a-df-zA-DF-Z]")].unique()
    # 4:30 is minutes and seconds beside 1:04:30, or where the heading says so.
    short_is_hours = stated not in ("min", "s") and not any(each.count(":") == 2 for each in written)
    found = {each: amount for each in written if (amount := _amount(each.lower(), short_is_hours))}
    units = {unit for _, unit in found.values()}
    if len({_UNITS[unit][1] for unit in units}) != 1:
        return values, ""
    first = min(units)
    usual = first if len(units) == 1 else "mi" if "mi" in units else _UNITS[first][1]
    wanted = stated if factor_between(first, stated) else usual
    numbers = {each: size * (factor_between(unit, wanted) or 1) for each, (size, unit) in found.items()}
    return values.astype(object).mask(text.isin(list(numbers)), text.map(numbers)), wanted


def _amount(text: str, short_is_hours: bool) -> tuple[float, str] | None:
    if clock := re.fullmatch(_CLOCK, text):
        days, first, second, third = (float((part or "0").replace(",", ".")) for part in clock.groups())
        if clock[4] is None and not short_is_hours:
            return first + second / 60, "min"
        return days * 1440 + first * 60 + second + third / 60, "min"
    if len(text) > 60 or not re.fullmatch(f"(?:pt)?(?:{_PART})+", text):
        return None
    parts = [(number, unit_of(word)) for number, word in re.findall(_PART, text)]
    if text.startswith("pt") or any(unit in ("h", "s") for _, unit in parts):
        parts = [(number, "min" if unit == "m" else unit) for number, unit in parts]
    unit = parts[0][1] if len(parts) == 1 else "min"
    factors = [factor_between(own, unit) for _, own in parts]
    if None in factors:
        return None
    sizes = (float(re.sub(r",(?=\d{3}(,|$))", "", number).replace(",", ".")) for number, _ in parts)
    return sum(size * (factor or 1) for size, factor in zip(sizes, factors, strict=True)), unit
