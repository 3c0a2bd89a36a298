"""A site's firm and status, in whatever words the table has for them."""

import re

import pandas as pd

from foresite.core.errors import quoted
from foresite.core.market.columns import SITE_WORDS
from foresite.files.cells import as_ids, sampled
from foresite.files.choices import OTHERS, Inquiry
from foresite.files.headings import OURS, THEIRS, is_canonical, tokens

_USUAL = {
    "firm": {
        "leader": rf"({OURS}|my|owned|eigene?|wir)( .*)?",
        "follower": rf"({THEIRS}|comp|competing|wettbewerb\w*|konkurren\w*|concurrent\w*|competencia)( .*)?",
        "either": "either|both|any|shared",
    },
    "status": {
        "candidate": r"(candidates?|potential|possible|proposed|prospect\w*|option|shortlist\w*|longlist\w*|"
        r"planned|new|available|vacant|kandidat|geplant)( (site|store|location)s?)?",
        "open": r"(open|opened|existing|trading|operating|operational|active|live|current|bestand|bestehend)"
        r"( (site|store|location)s?)?",
        "closable": "closeable|may close|may be closed|can close",
        "required": "required|mandatory|must",
        "excluded": r"excluded?|forbidden|(permanently )?closed( down)?|shut|former|inactive|rejected|"
        r"cancell?ed|withdrawn|geschlossen",
    },
}
_WORTH_A_NOTE = r"planned|geplant|new|available|vacant|active|inactive|.*closed.*|shut|geschlossen"
_YES, _NO = "yes|y|true|t|1|x|ja|oui|si|wahr", "no|n|false|f|0|nein|non|falsch"
_FLAGS = {
    "firm": {
        rf"(is )?({THEIRS})( store| site| flag| y n)?": ("follower", "leader"),
        rf"(is )?({OURS}|owned)( store| site| brand| flag| y n)?": ("leader", "follower"),
    },
    "status": {
        r"(is |already )?(open|existing|exists|trading)( store| site| flag| y n)?": ("open", "candidate"),
        r"(is )?(candidate|proposed)( site| flag| y n)?": ("candidate", "open"),
        r"(is )?(closed|excluded?)": ("excluded", "candidate"),
    },
}
"""By heading, what yes and no mean in a yes-or-no column."""
_IMPLIED = {
    "firm": {
        "open": "leader",
        "candidate": "either",
        "closable": "leader",
        "required": "leader",
        "excluded": "either",
    },
    "status": {"leader": "open", "follower": "open", "either": "candidate"},
}
"""For one column that says both, with values such as Existing, Competitor and Candidate."""
_LABELS = {"leader": "Ours", "follower": "The rival's", "either": "Either firm's"}
_MOST_ASKED = 8


def usual_word(value: str, role: str) -> str | None:
    """The canonical firm or status that a cell stands for."""
    text = tokens(value)
    if text in SITE_WORDS[role]:
        return text
    return next((word for word, usual in _USUAL[role].items() if re.fullmatch(usual, text)), None)


def words_in(values: pd.Series, role: str) -> set[str | None]:
    """The firms or statuses in a column; None stands for any other value."""
    return {usual_word(word, role) for word in as_ids(sampled(values, 500)).unique()}


def is_flag(heading: str, values: pd.Series, role: str) -> bool:
    """Whether this is a yes-or-no column, such as `competitor`, that tells the firm or status."""
    return _flag_meanings(heading, values, role) is not None


def read_words(values: pd.Series, heading: str, role: str, inquiry: Inquiry, *, both: bool) -> pd.Series:
    """Canonical words. Each value that is not one already is a topic of its own, such as `status.planned`."""
    words = as_ids(values)
    flag = _flag_meanings(heading, values, role)
    options = {word: _LABELS.get(word, word.capitalize()) for word in SITE_WORDS[role]}
    meanings: dict[str, str] = {}
    asked = 0
    for word in words.dropna().unique():
        topic, guess = f"{role}.{word.casefold().replace('=', ' ')}", usual_word(word, role)
        if flag:
            guess = flag[0] if re.fullmatch(_YES, tokens(word)) else flag[1]
        elif both and guess is None:
            guess = _IMPLIED[role].get(usual_word(word, "status" if role == "firm" else "firm") or "")
        if guess is None and (others := inquiry.given(f"{role}.{OTHERS}")) is not None:
            guess = inquiry.decide(f"{role}.{OTHERS}", options, others)
        if (word.casefold() != guess and (guess or asked < _MOST_ASKED)) or inquiry.given(topic):
            doubtful = flag or both or re.fullmatch(_WORTH_A_NOTE, tokens(word))
            place = f"{quoted(word)} in the column {quoted(heading)}"
            guess = inquiry.decide(
                topic,
                options,
                guess,
                note=f"{place} was taken as the {role} {guess}" if doubtful else "",
                question=f"It is unclear which {role} is meant by {place}",
                likely=["follower", "leader", "either"] if role == "firm" else (),
            )
            asked += guess is None
        # An open question leaves a preview, and an open store needs a firm.
        meanings[word] = guess or ("follower" if role == "firm" else "candidate")
    read = words.map(meanings).astype("str")
    return read.fillna(flag[1]) if flag and words.nunique() == 1 and flag[0] in meanings.values() else read


def _flag_meanings(heading: str, values: pd.Series, role: str) -> tuple[str, str] | None:
    found = (each for usual, each in _FLAGS[role].items() if re.fullmatch(usual, tokens(heading)))
    meanings = next(found, None)
    if meanings is None or is_canonical(heading, role):
        return None
    distinct = as_ids(values.dropna().drop_duplicates()).tolist()
    is_yes_or_no = distinct and all(re.fullmatch(f"{_YES}|{_NO}", tokens(each)) for each in distinct)
    return meanings if is_yes_or_no else None
