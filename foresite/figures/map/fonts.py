"""Finding, among this computer's fonts, those that have the letters of a text. Pillow uses one at a time."""

import os
import re
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from itertools import takewhile
from pathlib import Path

from PIL import ImageFont, features

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont
Runs = list[tuple[str, Font]]
"""The pieces of a text from left to right, each with its font."""

_PREFERRED = ("liberationsans-regular", "arial", "dejavusans")
_PLAIN = re.compile(r"sans|gothic|goth[rm]|meiryo|msyh|malgun|segoeui|nirmala|hei|unicode")
_STYLED = re.compile(r"bold|italic|oblique|light|thin|black|medium|mono|condensed|narrow")
_NO_LETTERS = re.compile(r"lastresort|emoji|dings|dingbats|blank")
_IN_NO_FONT = "\U0010ffff"


class Fonts:
    """The installed fonts at one size, the plainest first. They are opened only as far as a text needs."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._files = _font_files()
        self._file_with = cache(self._first_file_with)
        self._font = lru_cache(16)(self._open)

    def can_draw(self, text: str) -> bool:
        """Whether every letter has a font, and Pillow can join and order them."""
        if not features.check("raqm") and any(map(_runs_leftward, text)):
            return False
        return all(self._file_with(letter) is not None for letter in _visible(text))

    def runs(self, text: str) -> Runs:
        """A letter that no font has becomes a question mark."""
        text = "".join(each if self._file_with(each) is not None else "?" for each in _visible(text))
        files = [self._file_with(letter) or "" for letter in text]
        runs: Runs = []
        start = 0
        while start < len(text):
            # The font that goes furthest, so that a word keeps one font and its letters join.
            lengths = {file: self._reach(file, text[start:]) for file in dict.fromkeys(files[start:])}
            file = max(lengths, key=lengths.__getitem__)
            runs.append((text[start : start + lengths[file]], self._font(file)))
            start += max(1, lengths[file])
        return runs[::-1] if _runs_leftward(next(filter(str.isalpha, text), "a")) else runs

    def _reach(self, file: str, text: str) -> int:
        return len(list(takewhile(lambda letter: self._has(file, letter), text)))

    def _first_file_with(self, letter: str) -> str | None:
        return next((file for file in (*self._files, "") if self._has(file, letter)), None)

    def _has(self, file: str, letter: str) -> bool:
        """A font draws the same box for every letter that it lacks."""
        with suppress(OSError):
            font = self._font(file)
            return letter == " " or _shape(font, letter) != _shape(font, _IN_NO_FONT)
        return False

    def _open(self, file: str) -> Font:
        """No file stands for Pillow's own font, which has little more than ASCII."""
        return ImageFont.truetype(file, self._size) if file else ImageFont.load_default(self._size)


def font_folders() -> list[Path]:
    """Where Linux, macOS and Windows keep fonts."""
    home, setting = Path.home(), os.environ.get
    data = [setting("XDG_DATA_HOME") or home / ".local/share", "/usr/local/share", "/usr/share"]
    return [
        *(Path(each, "fonts") for each in (*data, *setting("XDG_DATA_DIRS", "").split(":")) if each),
        home / ".fonts",
        *(Path(each, "Library/Fonts") for each in (home, "/", "/System")),
        Path(setting("WINDIR", "C:/Windows"), "Fonts"),
        home / "AppData/Local/Microsoft/Windows/Fonts",
    ]


def _font_files() -> list[str]:
    names = {
        str(file): file.stem.lower()
        for folder in dict.fromkeys(font_folders())
        for file in folder.rglob("*")
        if file.suffix.lower() in (".ttf", ".ttc", ".otf", ".otc")
    }

    def rank(file: str) -> tuple[int, bool, bool, str]:
        name = names[file]
        place = _PREFERRED.index(name) if name in _PREFERRED else len(_PREFERRED)
        return place, bool(_STYLED.search(name)), not _PLAIN.search(name), name

    return sorted((file for file, name in names.items() if not _NO_LETTERS.search(name)), key=rank)


def _shape(font: Font, letter: str) -> tuple[tuple[int, int], bytes]:
    mask = font.getmask(letter, "L")
    return mask.size, bytes(mask)


def _visible(text: str) -> str:
    spaced = unicodedata.normalize("NFC", " ".join(text.split()))
    return "".join(letter for letter in spaced if unicodedata.category(letter) != "Cc")


def _runs_leftward(letter: str) -> bool:
    return unicodedata.bidirectional(letter) in ("R", "AL")
