"""An upload reads nothing but itself, and input beyond the limits is refused before it costs much."""

import gzip
import json
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from foresite import InputError
from foresite.core import limits
from foresite.files import isolated
from foresite.files.scenarios import parse_upload
from foresite.files.source import Source
from tests.support.layers import FORMATS, customer_layer, kml, written, zipped
from tests.support.tables import CUSTOMERS, refusal


@pytest.fixture
def private(tmp_path):
    """A file of the server's that no upload may reach."""
    (tmp_path / "private.csv").write_bytes(CUSTOMERS.encode())
    return tmp_path / "private.csv"


def test_an_uploaded_scenario_names_no_path(private):
    with pytest.raises(InputError, match="cannot name a file"):
        parse_upload("s.json", json.dumps({"customers": str(private), "sites": []}).encode())


def test_gdal_has_no_driver_that_follows_a_path(private):
    virtual = (
        f"<OGRVRTDataSource><!-- <kml> --><OGRVRTLayer name='private'><SrcDataSource>{private}"
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    ).encode()
    assert "KML file is damaged" in refusal(Source("map.kml", virtual))
    with pytest.raises(InputError, match="damaged"):
        isolated.parts_in(Source("map.gpkg", virtual), ".gpkg")


def test_kml_may_define_no_entity(private):
    entity = f'?><!DOCTYPE kml [<!ENTITY e SYSTEM "{private.as_uri()}">]>'.encode()
    assert "not plain KML" in refusal(Source("map.kml", kml().replace(b"?>", entity)))


@pytest.mark.parametrize("name", ["../a.csv", "b/../../a.csv", "..\\a.csv", "/a.csv", "C:/a.csv"])
def test_no_archive_member_lies_outside_its_folder(name):
    assert "outside its own folder" in refusal(zipped({name: CUSTOMERS}))


def test_archives_do_not_nest():
    assert "holds another archive" in refusal(zipped({"a.csv": zipped({"b.csv": CUSTOMERS})}))


def test_a_pickle_is_never_loaded(tmp_path):
    class Marker:
        def __reduce__(self):
            return Path.touch, (tmp_path / "loaded",)

    for protocol in (0, 5):
        assert refusal(Source("table.pkl", pickle.dumps(Marker(), protocol)))
    assert not (tmp_path / "loaded").exists()


def test_a_reader_that_overruns_is_stopped(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "READER_SECONDS", 0.001)
    assert "too large to read" in refusal(FORMATS["xlsx"](tmp_path))


@pytest.mark.parametrize(
    ("limit", "content", "message"),
    [
        ("CUSTOMERS", CUSTOMERS, "3 customers; the limit is 2"),
        ("STRAIGHT_PAIRS", CUSTOMERS, "6 pairs"),
        ("COLUMNS", CUSTOMERS, "5 columns"),
        ("CELLS", CUSTOMERS, "20 cells"),
        ("JSON_BYTES", customer_layer().to_json(), "JSON file is larger"),
        ("ARCHIVE_MEMBERS", zipped(dict.fromkeys("abc", "")), "holds 3 files"),
        ("UNPACKED_BYTES", zipped({"a.csv": CUSTOMERS}), "Unpacked, the archive is larger"),
        ("SHEET_CELLS", kml().replace(b"?>", b"?> "), "too large to read"),
    ],
    ids=range(8),
)
def test_each_limit_is_named(limit, content, message, monkeypatch):
    monkeypatch.setattr(limits, limit, 2)
    assert message in refusal(content)


def test_a_small_gzip_of_a_large_file_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    assert "Unpacked, the file is larger than the limit of 1 MB" in refusal(gzip.compress(bytes(2**22)))


CAPPED = """
import pathlib, resource, foresite
resource.setrlimit(resource.RLIMIT_DATA, (2 * 2**30, resource.RLIM_INFINITY))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sorted(pathlib.Path().iterdir()):
    try:
        foresite.read_market(path, [{"x": 0, "y": 0}] * 1300)
    except foresite.InputError as error:
        print(path.name, str(error).splitlines()[0])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="The cap on memory is Linux's.")
def test_input_beyond_the_real_limits_is_refused_under_a_cap_on_memory_and_time(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(50 * 2**30)
    (tmp_path / "b.csv").write_text("x,y\n" + "1,2\n" * (limits.CUSTOMERS + 1))
    (tmp_path / "c.csv").write_text("x,y\n" + "1,2\n" * limits.CUSTOMERS)
    (tmp_path / "d.csv").write_text("x," * 10_000 + "\n1" * 1_000_000)
    (tmp_path / "e.json").write_text("[" * 1_000_000)
    (tmp_path / "f.json").write_text(json.dumps([{str(key): 1} for key in range(100_000)]))
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "g.xlsx")
    repeated = pa.DictionaryArray.from_arrays(pa.array([0] * 100_000), ["x" * 500_000])
    (tmp_path / "h.parquet").write_bytes(
        written(lambda file: pq.write_table(pa.table({"id": repeated}), file, store_schema=False))
    )
    with zipfile.ZipFile(tmp_path / "i.zip", "w") as archive:
        archive.writestr("a.csv", "x,y")
        archive.infolist()[0].file_size = 2**31 - 1
    done = subprocess.run([sys.executable, "-c", CAPPED], cwd=tmp_path, capture_output=True, text=True)
    causes = ["500 MB", "200,001 customers", "260,000,000 pairs", "cells", "nested", "columns", "too large"]
    causes += ["Unpacked", "Unpacked"]
    assert done.returncode == 0, done.stderr
    for line, cause in zip(done.stdout.splitlines(), causes, strict=True):
        assert cause in line
