"""A table of customers or sites under its canonical names."""

import pandas as pd

from foresite.core.errors import Problem
from foresite.core.market.columns import BRAND, GEOGRAPHIC, NAME, PLANAR, SHAPE, SITE_WORDS
from foresite.core.market.table_check import id_text
from foresite.files.angles import read_angles, read_positions
from foresite.files.cells import RawTable, as_ids
from foresite.files.choices import Inquiry
from foresite.files.demand import counts_people
from foresite.files.headings import GEOMETRY, POSITION, ROLES
from foresite.files.lists import LISTS, list_of
from foresite.files.numbers import read_numbers
from foresite.files.quantities import factor_between, read_quantities, unit_of
from foresite.files.roles import Casting, brand_column
from foresite.files.words import read_words

_WHOLE_NUMBER = r"0|-?[1-9][0-9]{0,14}"
_FRACTION = r"-?[0-9]{1,15}(\.[0-9]+)?"


def canonical_points(table: RawTable, casting: Casting) -> pd.DataFrame:
    cells, inquiry = table.cells, casting.inquiry
    columns = {role: cells[heading] for role, heading in casting.headings.items()}
    headings, radius_unit = dict(casting.headings), ""
    if POSITION in columns:
        columns |= dict(read_positions(columns.pop(POSITION)).items())
        headings |= dict.fromkeys(GEOGRAPHIC, headings[POSITION])
    for role in set(columns) & set(GEOGRAPHIC):
        columns[role] = read_angles(columns[role])
    if "radius" in columns:
        stated = unit_of(headings["radius"])
        columns["radius"], written = read_quantities(columns["radius"], stated)
        radius_unit = written or stated
    people = ["demand"] if counts_people(headings.get("demand", "")) else []
    numeric = {
        role: each for role, each in columns.items() if role not in ("id", NAME, GEOMETRY, *SITE_WORDS)
    }
    columns |= read_numbers(numeric, inquiry, point_is_decimal=table.point_is_decimal, whole=people)
    for role in set(columns) & {"id", NAME}:
        columns[role] = as_ids(columns[role])
    for role in (role for role in SITE_WORDS if role in columns):
        both = headings.get("firm") == headings.get("status")
        columns[role] = read_words(columns[role], headings[role], role, inquiry, both=both)
    if people:
        _remark_on_fractions(columns["demand"], casting)
    _remark_on_blanks(columns, casting)
    if inquiry.table == "customers":
        columns.setdefault("demand", pd.Series(1.0, index=cells.index))
    used = set(casting.headings.values())
    if inquiry.table == "sites" and (brand := brand_column(casting)):
        columns[BRAND] = as_ids(cells[brand])
        used |= {brand} & {BRAND}
    for heading in (each for each in cells if each not in used):
        clashes = (heading in ROLES[inquiry.table] and heading != POSITION) or (
            heading == SHAPE and not _holds_polygons(cells[heading])
        )
        columns[f"{heading} (not used)" if clashes else heading] = _as_shown(cells[heading])
    frame = pd.DataFrame(columns, index=cells.index)
    frame.attrs = {"file": inquiry.file, "headings": headings, "radius unit": radius_unit}
    return frame


def convert_radius(customers: pd.DataFrame, unit: str, inquiry: Inquiry, *, straight: bool) -> None:
    """A radius that states its unit takes that of the distances."""
    own, headings = customers.attrs["radius unit"], customers.attrs["headings"]
    if straight:
        unit = unit or unit_of(headings.get("x", "")) if set(PLANAR) <= set(customers) else "km"
    if not own or own == (wanted := unit_of(unit)):
        return
    if (factor := factor_between(own, wanted)) is None:
        cause = f"The radius is in {own}, but the distances are in {unit or 'a unit that is not stated'}"
        remedy = "It was not converted: give it in the unit of the distances, or use roads for minutes."
    else:
        numbers = pd.to_numeric(customers["radius"], errors="coerce")
        customers["radius"] = (numbers * factor).where(numbers.notna(), customers["radius"])
        cause, remedy = f"The radius was converted from {own} to {wanted}, the unit of the distances", ""
    inquiry.remarks.append(Problem(cause, remedy, inquiry.file, column=headings["radius"]))


def _remark_on_blanks(columns: dict[str, pd.Series], casting: Casting) -> None:
    for role in {"demand", "cost"} & set(columns):
        blank = columns[role].isna()
        if LISTS.get(list_of(casting.inquiry.name)):
            continue  # an open store costs nothing
        if "status" in columns:
            blank &= ~columns["status"].isin(["open", "excluded"])
        if blank.any():
            cause, rows = f"The {role} is blank, and counts as 1", tuple(blank.index[blank].tolist())
            remark = Problem(cause, "Write 0 for none.", casting.inquiry.file, rows, casting.headings[role])
            casting.inquiry.remarks.append(remark)


def _remark_on_fractions(people: pd.Series, casting: Casting) -> None:
    """A spreadsheet that took 12.345 for a fraction has left no text to ask about."""
    if people.dtype != float or casting.inquiry.given("decimal") or not (people.dropna() < 1000).all():
        return
    fractions, whole = people[people % 1 > 0], people[people % 1 == 0]
    if (
        len(fractions) >= len(whole)
        and whole.max() > fractions.median()
        and fractions.round(3).equals(fractions)
    ):
        cause = f"Some counts of people are fractions, such as {fractions.iloc[0]}"
        remedy = "If the point stands between thousands, write them as whole numbers."
        casting.inquiry.remarks.append(Problem(cause, remedy, casting.inquiry.file))


def _holds_polygons(values: pd.Series) -> bool:
    return bool(as_ids(values).dropna().str.match(r"(?:MULTI)?POLYGON").all())


def _as_shown(values: pd.Series) -> pd.Series:
    """The user's own column holds numbers only if it can be written back as it came, unlike 007 or 1.10."""
    if not isinstance(values.dtype, pd.StringDtype):
        kind = pd.api.types.infer_dtype(values) if values.dtype == object else ""
        exact = (
            kind in ("integer", "mixed-integer-float", "floating") and (values.dropna().abs() < 2**53).all()
        )
        return pd.to_numeric(values) if exact else values
    text = values.dropna()
    if text.str.fullmatch(_WHOLE_NUMBER).all():
        return values.astype(object).astype(float if values.hasnans else "int64")
    if text.str.fullmatch(_FRACTION).all():
        numbers = values.astype(object).astype(float)
        if list(map(id_text, numbers.dropna().tolist())) == text.tolist():
            return numbers
    return values
