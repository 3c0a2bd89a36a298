"""Whatever happens to a file, reading it gives a market or Foresite's own error."""

import json
import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foresite import InputError, Scenario
from foresite.files.reading import read_tables
from foresite.files.scenarios import parse_upload, scenario_bytes
from foresite.files.source import Source
from tests.support.census import CENSUS
from tests.support.layers import FORMATS
from tests.support.tables import CUSTOMERS, SITES

EFFORT = int(os.environ.get("FORESITE_FUZZ", "1"))
"""Multiplies the number of examples, for a longer hunt."""

SCRAPS = [
    *(b"", b"\0", b"\n", b"\r", b'"', b",", b";", b"\t", b" ", b"-", b".", b"e", b"\xff", b"\xef\xbb\xbf"),
    *(b"1e999", b"nan", b"inf", b"9" * 30, b"Total", b"none", b"id", b"x,y", b"geometry", b"POINT (1"),
    *(b"null", b"[]", b"{}", b"true", "٣".encode(), b"1,234", b"sep=", b"shape"),
]
CUTS = st.lists(
    st.tuples(st.integers(0, 999), st.integers(0, 12), st.sampled_from(SCRAPS) | st.binary(max_size=3)),
    min_size=1,
    max_size=4,
)
JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.sampled_from([10**400, "", "a", "1", "POINT"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["id", "x", ""]), inner),
    max_leaves=4,
)
TABLES = {
    "long": (CUSTOMERS, SITES, "customer,site,distance\n007,A,1.5\n008,B,2\n009,A,\n"),
    "wide": (CUSTOMERS, SITES, "customer;A;B\n007;1,5;2\n008;1.200;\n"),
    "census": tuple(CENSUS.values()),
    "wkt": ('id,wkt\na,POINT (8.51 47.32)\nb,"POLYGON ((8 47, 9 47, 9 48, 8 47))"\n', SITES),
}
SCENARIO = {
    "format": 1,
    "name": "Town",
    "units": {"demand": "people"},
    "pinned": ["s"],
    "read": {"decimal": "point"},
    "outline": "POLYGON ((0 0, 3 0, 0 3, 0 0))",
    "customers": [{"id": "a", "x": 0, "y": 0, "demand": 2, "note": "n"}, {"id": "b", "x": 1, "y": 1}],
    "sites": [{"id": "s", "x": 1, "y": 0, "firm": "leader", "cost": 1}],
    "distances": [{"customer": "a", "site": "s", "distance": 1}],
    "model": {"name": "worst-case", "leader_budget": 1, "follower_budget": 1, "ties": "leader"},
}


def examples(count):
    return settings(max_examples=count * EFFORT, derandomize=True, deadline=None, database=None)


def mangled(data, cuts):
    for where, length, scrap in cuts:
        at = where * 7919 % len(data) if data else 0
        data = data[:at] + scrap + data[at + length :]
    return data


def with_one_value_replaced(document, draw):
    holder = root = [json.loads(json.dumps(document))]
    key = 0
    while (
        holder[key] and isinstance(holder[key], dict | list) and (holder is root or draw(st.integers(0, 5)))
    ):
        holder = holder[key]
        key = draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
    holder[key] = draw(JSON)
    return json.dumps(root[0]).encode()


def check_tables(*contents):
    names = ("customers", "sites", "distances")
    reading = read_tables({name: Source(name, data) for name, data in zip(names, contents, strict=False)})
    assert reading.market is not None or reading.problems or reading.questions
    assert all(str(question.as_problem()) for question in reading.questions)


def check_scenario(data):
    try:
        scenario = parse_upload("s.json", data)
    except InputError as error:
        assert error.problems  # noqa: PT017
    else:
        assert Scenario.from_dict(json.loads(scenario_bytes(scenario))).fingerprint == scenario.fingerprint


@examples(80)
@given(st.sampled_from(list(TABLES)), st.integers(0, 2), CUTS)
def test_text_tables(name, which, cuts):
    contents = [text.encode() for text in TABLES[name]]
    contents[which % len(contents)] = mangled(contents[which % len(contents)], cuts)
    check_tables(*contents)


@pytest.mark.parametrize("suffix", FORMATS)
def test_other_formats(suffix, tmp_path):
    data = FORMATS[suffix](tmp_path)

    @examples(2 if suffix in ("gpkg", "kml") else 12)
    @given(CUTS, st.booleans())
    def check(cuts, in_place):
        cuts = [(where, len(scrap) if in_place else length, scrap) for where, length, scrap in cuts]
        check_tables(mangled(data, cuts), SITES.encode())

    check()


@examples(30)
@given(st.data())
def test_geojson_with_any_value_anywhere(data):
    check_tables(with_one_value_replaced(json.loads(FORMATS["geojson"](None)), data.draw), SITES.encode())


@examples(40)
@given(CUTS)
def test_scenario_bytes(cuts):
    check_scenario(mangled(json.dumps(SCENARIO).encode(), cuts))


@examples(60)
@given(st.data(), st.booleans())
def test_scenario_with_any_value_anywhere(data, as_saved):
    document = parse_upload("s.json", json.dumps(SCENARIO).encode()).to_dict() if as_saved else SCENARIO
    check_scenario(with_one_value_replaced(document, data.draw))
