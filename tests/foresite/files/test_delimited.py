"""A file as people save it gives the same market as a clean one."""

import re
import unicodedata

import numpy as np
import pytest

from tests.support.tables import CUSTOMERS, EXPECTED, customer_rows, read, refusal

HEADER, BODY = CUSTOMERS.split("\n", 1)
SEMICOLONS = CUSTOMERS.replace(",", ";")
GERMAN = SEMICOLONS.replace(".", ",")

SAVED = {
    "clean": CUSTOMERS,
    "byte-order mark": CUSTOMERS.encode("utf-8-sig"),
    "utf-16": CUSTOMERS.encode("utf-16"),
    "utf-16 unmarked": CUSTOMERS.encode("utf-16-le"),
    "utf-32": CUSTOMERS.encode("utf-32"),
    "code page": CUSTOMERS.encode("cp1252"),
    "stray byte": CUSTOMERS.encode().replace("é".encode(), b"\xe9"),
    "decomposed accents": unicodedata.normalize("NFD", CUSTOMERS),
    "windows lines": CUSTOMERS.replace("\n", "\r\n"),
    "mac lines": CUSTOMERS.replace("\n", "\r"),
    "no last line end": CUSTOMERS.strip(),
    "semicolons": SEMICOLONS,
    "bars": CUSTOMERS.replace(",", "|"),
    "excel unicode text": CUSTOMERS.replace(",", "\t").encode("utf-16"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "decimal comma": GERMAN,
    "quoted decimal comma": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CUSTOMERS),
    "thousands commas": CUSTOMERS.replace("1250.5", '"1,250.5"').replace("12000", '"12,000"'),
    "thousands points": GERMAN.replace("1250,5", "1.250,5").replace("12000", "12.000"),
    "thousands spaces": GERMAN.replace("1250,5", "1\u00a0250,5").replace("12000", "12 000"),
    "thousands apostrophes": CUSTOMERS.replace("12000", "12'000"),
    "currency": CUSTOMERS.replace("12000", "$12000").replace("300", "300 €"),
    "exponent": CUSTOMERS.replace("12000", "1.2E+04"),
    "title": "Customers, north\n\n" + CUSTOMERS,
    "export details": "# Exported: 2026-01-01\nSource,census,2020,v2,final\n" + CUSTOMERS,
    "group names": "Details,,Values,,\n" + CUSTOMERS,
    "units row": f"{HEADER}\n,,(deg),(deg),people\n{BODY}",
    "empty rows": CUSTOMERS.replace("\n008", "\n\n  \n,,,,\n008") + ",,,,\n\n",
    "empty last column": CUSTOMERS.replace("\n", ",\n"),
    "padding": CUSTOMERS.replace(",", " , "),
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CUSTOMERS).replace(",", ", "),
    "capitals": f"{HEADER.upper()}\n{BODY}",
    "usual names": f"Customer ID,Town,Lng,Latitude (WGS84),Population 2020\n{BODY}",
    "latitude first": re.sub(r"(lon|8\.\d+),(lat|47\.\d+)", r"\2,\1", CUSTOMERS),
    "wkt": re.sub(r"(8\.\d+),(47\.\d+)", r"POINT (\1 \2)", CUSTOMERS.replace("lon,lat", "where")),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_market_is_the_same(way):
    assert customer_rows(read(SAVED[way])) == EXPECTED


def test_a_cyrillic_code_page_is_guessed_aloud_and_can_be_named():
    text = CUSTOMERS.replace("Café Nord", "Нижний Новгород").replace("Zürich West", "Центральный район")
    notes = []
    assert read(text.encode("cp1251"), notes=notes).customers["name"][0] == "Нижний Новгород"
    assert "cp1251" in notes[0]
    polish = CUSTOMERS.replace("Old Town", "Łódź").encode("cp1250")
    assert read(polish, customers__encoding="cp1250").customers["name"][2] == "Łódź"
    assert "cannot be read as 'klingon'" in refusal(encoding="klingon")


def test_a_large_file_keeps_every_digit_and_its_row_numbers():
    numbers = np.random.default_rng(0).random((30_000, 2)) * 1000
    lines = [f"{row:06},{x!r},{y!r}" for row, (x, y) in enumerate(numbers.tolist())]
    text = "id,x,y\n\n" + "\n".join(lines)
    market = read(text, "x,y\n0,0")
    assert (market.customer_points == numbers).all()
    assert market.customers["id"][7] == "000007"
    assert "row 30003, column 'y'" in refusal(text + "\nlast,1,", "x,y\n0,0")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "The file is empty"),
        (HEADER, "headings but no rows"),
        (CUSTOMERS.replace("12000", "12,000"), "row 3: There are more cells than headings"),
        (CUSTOMERS.replace("Zürich", '"Zürich'), "row 3: A quotation mark is never closed"),
        (CUSTOMERS + "a,b,8,47,1\n" * 70 + "z,b,8,47,1,2,3\n", "row 75: This row has more cells"),
        (bytes(range(256)) * 4, "not a kind of file"),
        ("<?xml version='1.0'?><html></html>", "not plain KML"),
    ],
    ids=range(7),
)
def test_what_is_no_table_is_refused_with_its_cause(text, message):
    assert message in refusal(text)
