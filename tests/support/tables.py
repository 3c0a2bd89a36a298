"""One small market as clean files, for tests that save it again in other ways."""

import io

import pandas as pd
import pytest

from foresite import InputError
from foresite.files.reading import read_market
from foresite.files.source import Source

CUSTOMERS = """\
id,name,lon,lat,demand
007,Café Nord,8.5417,47.3769,1250.5
008,Zürich West,8.5101,47.3902,12000
009,Old Town,8.5501,47.3602,300
"""
SITES = """\
id,lon,lat,firm,status
A,8.54,47.37,leader,candidate
B,8.51,47.39,follower,open
"""
EXPECTED = [
    ["007", "Café Nord", 8.5417, 47.3769, 1250.5],
    ["008", "Zürich West", 8.5101, 47.3902, 12000],
    ["009", "Old Town", 8.5501, 47.3602, 300],
]


def customer_frame():
    return pd.read_csv(io.StringIO(CUSTOMERS), dtype={"id": str})


def customer_rows(market):
    return market.customers[["id", "name", "lon", "lat", "demand"]].to_numpy().tolist()


def as_source(content, name):
    if isinstance(content, str):
        content = content.encode()
    return Source(name, content) if isinstance(content, bytes) else content


def read(customers=CUSTOMERS, sites=SITES, distances=None, notes=None, **choices):
    """Text and bytes stand for files. A choice such as `sites__swap` is `sites.swap`."""
    return read_market(
        as_source(customers, "c.csv"),
        as_source(sites, "s.csv"),
        as_source(distances, "d.csv"),
        choices={key.replace("__", "."): value for key, value in choices.items()},
        on_note=None if notes is None else notes.append,
    )


def refusal(*tables, **options):
    with pytest.raises(InputError) as caught:
        read(*tables, **options)
    return str(caught.value)
