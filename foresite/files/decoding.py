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
_UNSTATED_LANGUAGE = (b"\0", b"\x57")
_ALPHABETS = {
    "cp1252": ("äöüßéèàâç", "àâæçéèêëîïôœùûü", "áéíñóúüàèòçïãõâêô", "àèéìòù", "åäöæøéü", "áðéíóúýþæöø"),
    "cp1250": ("áčďéěíňóřšťúůýžäĺľôŕ", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıİöşüâî",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
"""The accented letters of each language, or of neighbours that share them, by Latin code page."""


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
        remedy = f"Save it as UTF-8, or name its encoding with --read {inquiry.name}.encoding=NAME."
        inquiry.refuse(f"The text cannot be read as {quoted(encoding)}", remedy)


def dbf_encoding(parts: dict[str, bytes], inquiry: Inquiry) -> str | None:
    """Of a Shapefile's table. None leaves it to the .cpg file, or the table's own language mark."""
    table = parts[".dbf"]
    text = table[32:].partition(b"\r")[2]
    stated = parts.get(".cpg", b"").strip().upper()
    if text.isascii():
        return inquiry.given("encoding")
    guess, note = "utf-8" if _is_utf8(text) else _code_page(text), ""
    if guess != "utf-8" and inquiry.given("encoding") is None:
        if (stated and b"UTF" not in stated) or (not stated and table[29:30] not in _UNSTATED_LANGUAGE):
            return None
        note = f"The Shapefile states no encoding and was read as {_ENCODINGS[guess]}; check the accents"
    return inquiry.decide("encoding", _ENCODINGS, guess, note=note, free=True)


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


def _misfits(accented: bytes, page: str) -> int:
    """How many different letters are foreign to the language that fits best."""
    letters = set(accented.decode(page, "replace")) - set("°€£–—’‘“”„«»\xa0²·")
    return min(len(letters - set(alphabet + alphabet.upper())) for alphabet in _ALPHABETS[page])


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
    accented = bytes(byte for byte in sample if byte > 127)
    if not re.search(rb"[\x80-\xff]{4}", sample):
        misfits = {page: _misfits(accented, page) for page in _ALPHABETS}
        best_page = min(misfits, key=lambda page: misfits[page])
        if not misfits[best_page] and misfits["cp1252"] > 1:
            return best_page
        if len(sample) < 200 or not misfits["cp1252"]:
            return "cp1252"  # by far the most common
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=list(_CODE_PAGES))
    best = matches.best()
    if best is None or any(
        "cp1252" in match.could_be_from_charset and match.chaos <= best.chaos for match in matches
    ):
        return "cp1252"
    return best.encoding if best.encoding in _CODE_PAGES else "cp1252"
