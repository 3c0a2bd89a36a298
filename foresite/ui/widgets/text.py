"""Words on a page: users' text stays text, and a fault is a plain message."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import streamlit as st

from foresite.core.errors import ForesiteError, InputError, Problem

# No more is escaped than must be, since a screen reader reads a label's backslashes aloud.
_MARKUP = re.compile(r"[\\`*\[\]<>$~|]|&(?=#?\w+;)|(?<![^\W_])_|_(?![^\W_])|^[-+#=:]")
_LIST_NUMBER = re.compile(r"^(\d+)(?=[.)](\s|$))")
# Streamlit finds links, emoji, icons and arrows after it has undone the escapes, so these are split instead.
_SPLIT_POINTS = re.compile(
    r"(?<=:)(?=[\w/+-])|(?<=@)(?=\w)|(?<=www)(?=\.)|(?<=[-<>~])(?=[-=>])", re.IGNORECASE
)
_WORD_JOINER = "\u2060"
_TOASTS = "toasts"
_UNEXPECTED = (
    "Something went wrong on this page. Your saved work is safe. "
    "Reload the page; if it happens again, please report it with what the server printed."
)

_log = logging.getLogger(__name__)


def plain(text: object) -> str:
    """Markdown that shows exactly this text, on one line."""
    line = _SPLIT_POINTS.sub(_WORD_JOINER, " ".join(str(text).split()))
    return _LIST_NUMBER.sub(r"\1\\", _MARKUP.sub(r"\\\g<0>", line))


def show_problems(problems: Iterable[Problem | str], *, warning: bool = False) -> None:
    """One box for all of them; nothing if there are none."""
    lines = [plain(problem) for problem in problems]
    if not lines:
        return
    body = lines[0] if len(lines) == 1 else "\n".join(f"- {line}" for line in lines)
    if warning:
        st.warning(body, icon=":material/warning:")
    else:
        st.error(body, icon=":material/error:")


def show_error(error: ForesiteError) -> None:
    """The error's problems, or its message."""
    show_problems(error.problems if isinstance(error, InputError) else [str(error)])


@contextmanager
def guarded() -> Iterator[None]:
    """Turns any fault into a message. Also a decorator, for callbacks and fragments."""
    try:
        yield
    except ForesiteError as error:
        show_error(error)
    except MemoryError:
        show_problems(["The server ran out of memory. Your saved work is safe. Try a smaller market."])
    except Exception:
        _log.exception("A page failed")
        show_problems([_UNEXPECTED])


def notify(markdown: str) -> None:
    """A passing message that survives a rerun or a page switch."""
    st.session_state.setdefault(_TOASTS, []).append(markdown)


def show_notifications() -> None:
    """What `notify` has gathered, once."""
    for markdown in st.session_state.pop(_TOASTS, []):
        st.toast(markdown)
