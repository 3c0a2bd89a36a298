"""Which column plays which part."""

import re

import pandas as pd

from foresite.core.errors import Problem, listed, quoted
from foresite.core.market.columns import BRAND, GEOGRAPHIC, NAME, PLANAR, SITE_WORDS
from foresite.files.angles import holds_positions
from foresite.files.cells import RawTable, looks_numeric, sampled
from foresite.files.choices import NONE, Inquiry
from foresite.files.demand import likely_demands, wider_counts
from foresite.files.headings import GEOMETRY, POSITION, ROLES, is_canonical, is_usual, tokens
from foresite.files.lists import LISTS, list_of
from foresite.files.words import is_flag, words_in

WKT = r"(?i)\s*(SRID=\d+;\s*)?(MULTI)?(POINT|POLYGON|LINESTRING)\s*(Z|M|ZM)?\s*\([-+\d\s.,()e]*"
NOTHING = {"id": "Number the rows", "demand": "1 each", "cost": "1 each"}
"""What it means to have no such column, where that needs saying."""
_MOST_WORDS = 10
_RIVAL = r"\b(competitor|rival|ours)\b"
_MONEY = r"\b(costs?|rent|price|invest\w*|lease|budget|fee|eur|usd|gbp|miete|preis)\b"


class Casting:
    """Hands out a table's columns to roles, the user's choices first."""

    def __init__(self, cells: pd.DataFrame, inquiry: Inquiry) -> None:
        self.cells, self.inquiry = cells, inquiry
        self.headings: dict[str, str] = {}
        self.referred_to = False
        """Whether a distance table uses the ids."""
        self.usual: dict[str, str] = {}
        chosen = (inquiry.given(role) for role in ROLES[inquiry.table] if role not in ("id", NAME))
        self._reserved = {heading.casefold() for heading in chosen if heading}

    @property
    def spare(self) -> list[str]:
        taken = set(self.headings.values())
        return [each for each in self.cells if each not in taken and each.casefold() not in self._reserved]

    def is_open(self, *roles: str) -> bool:
        """Whether one of these still waits for an answer."""
        return any(each.value is None for each in self.inquiry.decisions.values() if each.topic in roles)

    def named_for(self, role: str) -> list[str]:
        """A column with the canonical name shuts out those with merely usual ones."""
        usual = [heading for heading in self.spare if is_usual(heading, role)]
        return [heading for heading in usual if is_canonical(heading, role)] or usual

    def spare_numbers(self) -> list[str]:
        labels = ("id", "row number", "postcode", *GEOGRAPHIC, *PLANAR)
        unlabelled = [each for each in self.spare if not any(is_usual(each, label) for label in labels)]
        return [heading for heading in unlabelled if looks_numeric(self.cells[heading])]

    def cast(self, role: str, candidates: list[str], *, question: str = "", reason: str = "") -> None:
        """A lone candidate is the guess, unless there is a `question`. Several are always asked about."""
        word = role.replace("_", " ")
        if len(candidates) > 1 and not question:
            question = f"More than one column could be the {word}: {listed(list(map(quoted, candidates)))}"
        guess = None if question else candidates[0] if candidates else NONE
        obvious = guess in (None, NONE) or (is_canonical(str(guess), role) and not reason)
        ordered = [*candidates, *self.cells]
        heading = self.inquiry.decide(
            role,
            {**{each: each for each in ordered}, NONE: NOTHING.get(role, "No column")},
            guess,
            note="" if obvious else f"The {word} was taken from the column {quoted(guess)}{reason}",
            question=question,
            likely=[*candidates[:4], *([NONE] if role in NOTHING else [])],
        )
        self.headings.pop(role, None)
        if heading not in (None, NONE):
            self.headings[role] = str(heading)


def cast_points(table: RawTable, inquiry: Inquiry, *, needs_place: bool) -> Casting:
    """Every role but id, name and demand, which wait for what the distance table tells."""
    casting = Casting(table.cells, inquiry)
    casting.referred_to, casting.usual = not needs_place, table.usual
    if table.layer:
        casting.headings[GEOMETRY] = GEOMETRY
    else:
        _cast_place(casting, needs_place)
    for role in ROLES[inquiry.table]:
        if role == BRAND or (role == "firm" and _holds_stores(inquiry)):
            continue
        if role in SITE_WORDS:
            casting.cast(role, _columns_of_words(casting, role))
        elif role not in ("id", NAME, "demand", GEOMETRY, POSITION, *GEOGRAPHIC, *PLANAR):
            casting.cast(role, casting.named_for(role))
    return casting


def id_candidates(casting: Casting) -> list[str]:
    """The columns that are named like an id, the likeliest first."""
    spare = casting.spare
    canonical = sorted((each for each in spare if is_canonical(each, "id")), key=lambda each: each != "id")
    usual = [each for role in ("id", NAME, "row number") for each in spare if is_usual(each, role)]
    canonical = canonical or [each for each in spare if each == casting.usual.get("id")]
    lenient = casting.referred_to
    return canonical or [
        each for each in usual if tells_rows_apart(casting.cells[each], each if lenient else "")
    ]


def tells_rows_apart(values: pd.Series, heading: str = "") -> bool:
    """A column that is called an id stays one with a few repeats, so that they are reported."""
    if is_usual(heading, "id"):
        return values.nunique() > len(values) / 2
    return not values.hasnans and values.is_unique


def cast_the_rest(casting: Casting, matched_id: str | None) -> None:
    """`matched_id` is the column that the distance table was found to refer to."""
    if matched_id is None:
        named = next((each for each in casting.spare if is_usual(each, "id")), None)
        casting.cast("id", likely := id_candidates(casting)[:1])
        if named and not any(is_usual(each, "id") for each in likely) and not casting.inquiry.given("id"):
            cause = f"The column {quoted(named)} has repeats or blanks, so it was not taken as the id"
            casting.inquiry.remarks.append(Problem(cause, "", casting.inquiry.file))
    else:
        reason = ", whose values the distance table uses"
        casting.cast("id", [] if matched_id == NONE else [matched_id], reason=reason)
    casting.cast(NAME, sorted(casting.named_for(NAME), key=lambda each: each != NAME)[:1])
    if casting.inquiry.table == "customers":
        _cast_demand(casting)
    elif not _holds_stores(casting.inquiry):
        _remark_on_unused(casting)


def brand_column(casting: Casting) -> str | None:
    """It may play another part too, such as the firm."""
    cells, inquiry = casting.cells, casting.inquiry
    named = sorted((each for each in cells if is_usual(each, BRAND)), key=lambda each: each != BRAND)
    if _holds_stores(inquiry):
        owners = (each for each in casting.spare if is_usual(each, "firm") or is_usual(each, "rival_stores"))
        named += [e for e in owners if not looks_numeric(cells[e]) and None in words_in(cells[e], "firm")]
    options = {**{each: each for each in cells}, NONE: "No column"}
    chosen = inquiry.decide(BRAND, options, next(iter(named), NONE))
    return None if chosen == NONE else chosen


def _holds_stores(inquiry: Inquiry) -> bool:
    return bool(LISTS.get(list_of(inquiry.name)))


def _cast_place(casting: Casting, needed: bool) -> None:
    found = {role: casting.named_for(role) for role in (*GEOGRAPHIC, *PLANAR)}
    chosen = {
        role for role in (*found, GEOMETRY, POSITION) if casting.inquiry.given(role) not in (None, NONE)
    }
    has_degrees = all(found[role] or role in chosen for role in GEOGRAPHIC)
    for axes in (GEOGRAPHIC, PLANAR):
        outranked = axes == PLANAR and has_degrees and not set(PLANAR) <= set(casting.cells)
        if (chosen and not chosen & set(axes)) or outranked:
            found.update({role: [] for role in axes})
    for role, candidates in found.items():
        casting.cast(role, candidates)
    placed = any(set(axes) <= set(casting.headings) for axes in (GEOGRAPHIC, PLANAR))
    casting.cast(GEOMETRY, [] if placed else [each for each in casting.spare if _holds_wkt(casting, each)])
    placed |= GEOMETRY in casting.headings
    casting.cast(POSITION, [] if placed else [e for e in casting.spare if holds_positions(casting.cells[e])])
    placed |= POSITION in casting.headings
    if needed and not placed and not casting.is_open(*found, GEOMETRY, POSITION):
        axes = PLANAR if set(PLANAR) & set(casting.headings) else GEOGRAPHIC
        missing = [role for role in axes if role not in casting.headings]
        unlabelled = (each for each in casting.spare if not is_usual(each, "id"))
        numbers = [each for each in unlabelled if looks_numeric(casting.cells[each])]
        for role in missing if len(numbers) >= len(missing) else ():
            question = f"No column of coordinates was recognised as {role} (x and y would do too)"
            casting.cast(role, numbers, question=question)


def _cast_demand(casting: Casting) -> None:
    named, numbers = casting.named_for("demand"), casting.spare_numbers()
    cells = casting.cells
    if not named and casting.usual.get("demand") in numbers:
        named = [casting.usual["demand"]]
    elif len(named) == 1 and named != ["demand"]:
        named = [*wider_counts(cells, named[0], [each for each in numbers if each not in named]), *named]
    elif named:
        named = list(dict.fromkeys([*likely_demands(cells, named), *named]))
    if named or not numbers:
        casting.cast("demand", named)
    else:
        likely = likely_demands(cells, numbers)
        seen = listed(list(map(quoted, likely or numbers)))
        hint = f"it could be {seen}" if likely else f"{seen} cannot be a count"
        casting.cast("demand", likely, question=f"No column was recognised as the demand; {hint}")
    if not named and not numbers and casting.inquiry.given("demand") is None and len(casting.cells):
        remark = Problem("There is no demand column, so every customer counts as 1", "", casting.inquiry.file)
        casting.inquiry.remarks.append(remark)


def _remark_on_unused(casting: Casting) -> None:
    inquiry, numbers = casting.inquiry, casting.spare_numbers()
    owners = [each for each in casting.spare if is_usual(each, "brand") or re.search(_RIVAL, tokens(each))]
    for role, meaning, unused in (
        ("cost", "every site costs 1", [each for each in numbers if re.search(_MONEY, tokens(each))]),
        ("firm", "either firm may use every site", [*casting.named_for("firm"), *owners]),
        ("status", "every site is a candidate", [e for e in casting.spare if "status" in tokens(e)]),
    ):
        if unused and role not in casting.headings and inquiry.given(role) is None:
            cause = f"No column was taken as the {role}, so {meaning}; {quoted(unused[0])} is only shown"
            remedy = f"To use it, choose it as {inquiry.name}.{role}."
            inquiry.remarks.append(Problem(cause, remedy, inquiry.file))


def _columns_of_words(casting: Casting, role: str) -> list[str]:
    """A column called `state` or `owner` often means something else, so its values must agree."""
    cells, firm = casting.cells, casting.headings.get("firm")
    named = [e for e in casting.named_for(role) if is_canonical(e, role) or words_in(cells[e], role) - {None}]
    if named or (named := [each for each in casting.spare if is_flag(each, cells[each], role)][:1]):
        return named
    if role == "status":
        return [firm] if firm and words_in(cells[firm], role) - {None} else []
    texts = (e for e in casting.spare if not is_usual(e, NAME) and not is_usual(e, "id") and e != GEOMETRY)
    few = (each for each in texts if not looks_numeric(cells[each]) and cells[each].nunique() <= _MOST_WORDS)
    return [each for each in few if "follower" in words_in(cells[each], role)][:1]


def _holds_wkt(casting: Casting, heading: str) -> bool:
    return any(re.match(WKT, str(value)) for value in sampled(casting.cells[heading], 20).tolist())
