"""Positions as gazetteers and web maps write them: with minutes and seconds, or both in one cell."""

import re
import unicodedata

import pandas as pd

from foresite.files.cells import sampled

_NUMBER = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW])? ?([-+])?{_NUMBER}(?: ?(?:°|deg|d|:| ) ?(?:{_NUMBER}(?: ?['m: ] ?(?:{_NUMBER} ?[\"s]?)?)?)?)?"
    r" ?([NSEW]|[Nn]orth|[Ss]outh|[Ee]ast|[Ww]est|[new])?"
)
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)?) ?([NSEW])")
_MARKS = str.maketrans({"º": "°", "˚": "°", "′": "'", "’": "'", "´": "'", "″": '"', "”": '"', "−": "-"})
_IN_ADDRESS = re.compile(r"(?:@|geo:|[?&](?:q|ll|query)=)(-?\d+\.\d+),(-?\d+\.\d+)")


def read_angles(values: pd.Series) -> pd.Series:
    """Cells such as `47°08'30"N` or `W 1.53` as degrees. Other cells stay as they are."""
    if pd.api.types.is_numeric_dtype(values):
        return values
    text = values.astype("str")
    written = text[text.str.contains(r"[NSEWnsw°º˚:d]|\d \d")].unique()
    found = {each: angle[0] for each in written if (angle := _angle(_plain(each)))}
    return values.astype(object).mask(text.isin(list(found)), text.map(found)) if found else values


def holds_positions(values: pd.Series) -> bool:
    """Whether most cells hold two coordinates, such as `47.1395, 9.5228`."""
    if pd.api.types.is_numeric_dtype(values):
        return False
    sample = sampled(values, 20).tolist()
    return sum(_position(str(cell)) is not None for cell in sample) > len(sample) / 2


def read_positions(values: pd.Series) -> pd.DataFrame:
    """The first number as `lat` and the second as `lon`, unless the hemispheres' letters say otherwise."""
    rows = [_position(cell) or (cell, cell) if isinstance(cell, str) else (None, None) for cell in values]
    return pd.DataFrame(rows, columns=["lat", "lon"], index=values.index)


def _plain(text: str) -> str:
    marked = unicodedata.normalize("NFKC", text[:400].translate(_MARKS)).replace("''", '"')
    return " ".join(marked.split())


def _angle(text: str) -> tuple[float, str] | None:
    """The degrees, and the hemisphere's letter if there is one."""
    found = _ANGLE.fullmatch(_PACKED.sub(r"\1 \2 \3 \4", text))
    if found is None:
        return None
    before, sign, *parts, after = found.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    if minutes >= 60 or seconds > 60 or (before and after) or (parts[1] and not degrees.is_integer()):
        return None
    letter = (before or after or "")[:1].upper()
    size = degrees + minutes / 60 + seconds / 3600
    return -size if sign == "-" or letter in ("S", "W") else size, letter


def _position(cell: str) -> tuple[float, float] | None:
    if address := _IN_ADDRESS.search(cell):
        return float(address[1]), float(address[2])
    text = _plain(cell).strip("()[] ")
    for separator in (r" ?[;/|] ?", ", ", ",", " "):
        for cut in re.finditer(separator, text[:60]):
            halves = text[: cut.start()].strip(), text[cut.end() :].strip()
            if not all(re.search(r"[.,]\d|°|\d ?[NSEW]$", half) for half in halves):
                continue
            first, second = map(_angle, halves)
            if first and second and bool(first[1]) == bool(second[1]):
                return (second[0], first[0]) if first[1] in ("E", "W") else (first[0], second[0])
    return None
