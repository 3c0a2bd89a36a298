"""What the reader decides about a table, and how the user overrides it.

Choices are one flat mapping of text, such as `{"customers.demand": "POP2000", "decimal": "comma"}`.
A key without a table holds for every table that has that topic.
"""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn

from foresite.core.errors import InputError, Problem, listed, nearest_name, quoted
from foresite.files.headings import PAIR_TABLES, ROLES
from foresite.files.lists import kind_of, list_of

Choices = Mapping[str, Any]

NONE = "none"
"""The choice that says that a table has no such column."""
OTHERS = "*"
"""In a topic such as `firm.*`, every value that is neither understood nor named."""
READ_HELP = (
    "Overrides a guess about a table, as [TABLE.]TOPIC=VALUE; repeat it for more. Name a column with "
    "customers.demand=POP2000, sites.id=Code or demand=none. Other topics: sheet=NAME, header=ROW|none, "
    "encoding=NAME, decimal=point|comma, totals=drop|keep, crs=EPSG:27700|planar, swap=yes|no, "
    "distances.layout=long|wide|transposed, markers=blank|keep, gaps=fill|keep, only.COLUMN=VALUE. "
    "Say what a word means with sites.status.WORD=candidate or sites.firm.WORD=leader. "
    "The lists are our_stores and rival_stores; a list's second file is rival_stores2."
)
_FILE_TOPICS = ("sheet", "header", "encoding", "decimal", "totals")
_PAIR_TOPICS = ("layout", "markers", "gaps")
_TOPICS = {
    table: (
        *roles,
        *_FILE_TOPICS,
        *(_PAIR_TOPICS if table in PAIR_TABLES else ()),
        *(("crs", "swap") if "lon" in roles else ()),
    )
    for table, roles in ROLES.items()
}
_KEYS = [key for table in _TOPICS for topic in _TOPICS[table] for key in (topic, f"{table}.{topic}")]
_KEYS += ["scenario.encoding", "band", "values", "customers.band", "customers.values"]
_BY_VALUE = re.compile(r"(?s)(sites\.)?(firm|status)\..+|((customers|sites)\.)?only\..+")
"""Keys that end in a word of the user's own."""


@dataclass(frozen=True)
class Decision:
    """One thing that was guessed, chosen or has to be asked about a table."""

    table: str
    file: str
    topic: str
    value: str | None
    """None while the question is open."""
    options: Mapping[str, str]
    """A label for each value."""
    note: str = ""
    """Tells of a guess that the user could not take for granted."""
    question: str = ""
    likely: tuple[str, ...] = ()
    """The answers worth suggesting."""
    free: bool = False
    """Whether values beyond the options are allowed."""
    chosen: bool = False
    """Whether the value is the user's own."""

    @property
    def key(self) -> str:
        return f"{self.table}.{self.topic}"

    @property
    def told(self) -> str:
        """The note, with its file and the key that overrides it."""
        return f"{self.file}: {self.note} ({self.key})."

    @property
    def is_caution(self) -> bool:
        """Whether the note tells of more than which column was taken."""
        return bool(self.note) and self.topic not in (*ROLES.get(kind_of(self.table), ()), "layout", "header")

    def as_problem(self) -> Problem:
        first, *others = self.likely or self.options
        flag = shlex.quote(f"{self.key}={first}")
        alternatives = f" (or {listed([quoted(other) for other in others])})" if others else ""
        remedy = f"Say which with --read {flag}{alternatives}."
        if self.topic.startswith("firm."):
            remedy += f" The key {self.table}.firm.{OTHERS} stands for all values that you do not name."
        return Problem(self.question, remedy, self.file)


class UnansweredError(Exception):
    """Reading a table cannot go on until an open question is answered."""


@dataclass
class Inquiry:
    """Keeps the record while one table is read."""

    table: str
    file: str
    choices: Choices
    decisions: dict[str, Decision] = field(default_factory=dict)
    remarks: list[Problem] = field(default_factory=list)
    """Worth knowing, with nothing to choose."""
    name: str = ""
    """As choices know the table, where that is one of several lists of sites, such as `rival_stores2`."""

    def __post_init__(self) -> None:
        self.name = self.name or self.table
        self.choices = {str(key).casefold(): value for key, value in self.choices.items()}

    def given(self, topic: str) -> str | None:
        keys = (f"{self.name}.{topic}", f"{list_of(self.name)}.{topic}", topic)
        value = next((self.choices[key] for key in keys if key in self.choices), None)
        if isinstance(value, bool):
            return "yes" if value else "no"
        return None if value is None else str(value).strip()

    def decide(
        self,
        topic: str,
        options: Mapping[str, str],
        guess: str | None,
        *,
        note: str = "",
        question: str = "",
        likely: Iterable[str] = (),
        free: bool = False,
    ) -> str | None:
        """The user's choice, else the guess. With neither, the question is open and this is None."""
        given = self.given(topic)
        value = guess if given is None else _option_named(given, options) or (given if free else None)
        note = note if given is None and guess is not None else ""
        self.decisions[topic] = Decision(
            self.name,
            self.file,
            topic,
            value,
            options,
            note,
            question,
            tuple(likely),
            free,
            given is not None,
        )
        if given is not None and value is None:
            del self.decisions[topic]
            self.refuse(f"{topic} cannot be {quoted(given)}", nearest_name(given, options))
        return value

    def refuse(self, cause: str, remedy: str, rows: tuple[int, ...] = ()) -> NoReturn:
        raise InputError(Problem(cause, remedy, self.file, rows)) from None


def parse_choices(settings: Iterable[str]) -> dict[str, str]:
    """From the command line's `KEY=VALUE` words."""
    choices = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            remedy = "Write it as KEY=VALUE, such as customers.demand=POP2000."
            raise InputError(Problem(f"--read cannot be {quoted(setting)}", remedy))
        choices[key.strip().lower()] = value
    return choices


def require_known_keys(choices: Choices) -> None:
    if unknown := [str(key) for key in choices if not _is_known(str(key))]:
        raise InputError(
            *(
                Problem(f"There is no reading choice {quoted(key)}", nearest_name(key, _KEYS))
                for key in unknown
            )
        )


def _is_known(key: str) -> bool:
    table, dot, topic = key.partition(".")
    key = kind_of(table) + dot + topic if dot else key
    return key in _KEYS or _BY_VALUE.fullmatch(key) is not None


def _option_named(given: str, options: Mapping[str, str]) -> str | None:
    if given in options:
        return given
    return next((option for option in options if option.casefold() == given.casefold()), None)
