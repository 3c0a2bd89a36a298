"""Text files in any usual encoding become UTF-8."""

import codecs
import re
from itertools import islice

from foresite.core.errors import quoted
from foresite.files.choices import Inquiry

_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
_ENCODINGS = {"utf-8": "UTF-8", "utf-16": "UTF-16"} | {
    name: f"{script} ({name})" for name, script in _CODE_PAGES.items()
}
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_SAMPLE = 2**16


def as_utf8(data: bytes, inquiry: Inquiry) -> bytes:
    guess = _marked(data) or ("utf-8" if data.isascii() or _is_utf8(data) else None)
    note = ""
    if guess is None:
        guess = _code_page(data)
        note = f"The text is not plain UTF-8 and was read as {_ENCODINGS[guess]}; check the accents"
    encoding = inquiry.decide("encoding", _ENCODINGS, guess, note=note, free=True) or guess
    if encoding == "utf-8" and data.isascii():
        return data
    try:
        if encoding == "utf-8":
            text = data.decode(errors="surrogateescape")
            text = text.translate(_STRAY_BYTES) if re.search("[\udc80-\udcff]", text) else text
        else:
            text = data.decode(encoding, errors="replace" if note else "strict")
        return text.lstrip("\ufeff").encode()
    except (LookupError, ValueError):
        remedy = f"Save it as UTF-8, or name its encoding with --read {inquiry.table}.encoding=NAME."
        inquiry.refuse(f"The text cannot be read as {quoted(encoding)}", remedy)


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    for encoding, high_bytes, low_bytes in (
        ("utf-16-le", head[1::2], head[::2]),
        ("utf-16-be", head[::2], head[1::2]),
    ):
        if high_bytes.count(0) > len(high_bytes) / 2 and not low_bytes.count(0):
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _code_page(data: bytes) -> str:
    """Judged on the stretches that are not ASCII, since a table is mostly digits."""
    stretches = islice(re.finditer(rb"[\x80-\xff][^\n,;\t]{0,80}", data), 500)
    sample = b" ".join(stretch.group() for stretch in stretches)[:_SAMPLE]
    as_unicode = sample.decode(errors="replace")
    stray = as_unicode.count("\ufffd")
    if sum(not letter.isascii() for letter in as_unicode) >= 2 * stray and not re.search(
        "\ufffd{2}", as_unicode
    ):
        return "utf-8"
    if len(sample) < 200 and not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1252"  # too little to tell Latin code pages apart, and this is by far the most common
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=list(_CODE_PAGES))
    best = matches.best()
    if best is None or any(
        "cp1252" in match.could_be_from_charset and match.chaos <= best.chaos for match in matches
    ):
        return "cp1252"
    return best.encoding if best.encoding in _CODE_PAGES else "cp1252"
