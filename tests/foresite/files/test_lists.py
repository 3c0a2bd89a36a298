"""Our stores, the rivals' and the candidates as lists of their own."""

import json

import pandas as pd
import pytest

from foresite import InputError, read_market
from foresite.cli import main
from foresite.files.source import Source
from tests.support.tables import CUSTOMERS

pytestmark = pytest.mark.filterwarnings("ignore::foresite.ForesiteWarning")

FILES = {
    "people.csv": CUSTOMERS,
    "plots.csv": "id,lon,lat,rent\n1,8.52,47.38,40\n2,8.55,47.36,55\n",
    "ours.csv": "Store No;Name;Easting;Northing;Status\n"
    "1;Centre;2683000;1247000;\n7;Gone;2682000;1247000;Closed\n",
    "aldi.csv": "id,Latitude,Longitude,card\n1,47.39,8.511,123456789012345678\n",
    "others.csv": 'code,company,where\nx,Spar,"47.361, 8.551"\n',
}


def source(name, text=None):
    return Source(name, (text or FILES[name]).encode())


def market(distances=None, rivals=None, **choices):
    return read_market(
        source("people.csv"),
        source("plots.csv"),
        distances and source("d.csv", distances),
        our_stores=source("ours.csv"),
        rival_stores=rivals or [source("aldi.csv"), source("others.csv")],
        choices={"our_stores.crs": "EPSG:2056"} | choices,
    )


def test_each_list_has_its_own_columns_system_and_ids():
    sites = market().sites.set_index("id")
    assert sites[["firm", "status"]].agg(" ".join, axis=1).to_dict() == {
        "1": "either candidate",
        "2": "either candidate",
        "ours-1": "leader open",
        "ours-7": "leader excluded",
        "rival-1": "follower open",
        "x": "follower open",
    }
    assert sites["brand"].dropna().tolist() == ["aldi", "Spar"]
    assert sites.loc["ours-1", ["lon", "lat"]].tolist() == pytest.approx([8.5375, 47.3686], abs=1e-3)
    assert sites["card"]["rival-1"] == "123456789012345678"


def test_a_question_or_a_fault_names_its_own_file():
    with pytest.raises(InputError, match=r"b.csv: .*--read rival_stores2.crs=EPSG:CODE"):
        market(rivals=[source("aldi.csv"), source("b.csv", "x,y\n2683000,1247000")])
    with pytest.raises(InputError, match=r"b.csv, row 3, column 'lat': The coordinate is missing"):
        market(rivals=[source("aldi.csv"), source("b.csv", "lon,lat\n8.5,47.3\n8.5,")])


def test_a_distance_table_refers_to_the_joined_ids():
    table = "customer,1,2,ours-1,ours-7,rival-1,x\n007,1,2,3,4,5,6\n008,2,3,4,5,6,7\n009,3,4,5,6,7,8"
    assert market(table).instance.distance[1].tolist() == [2, 3, 4, 5, 6, 7]


def test_the_command_takes_lists_brands_and_proposes_candidates(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    words = [
        "--customers",
        "people.csv",
        "--rival-stores",
        "aldi.csv",
        "--rival-stores",
        "others.csv",
        "--our-brand",
        "spar",
    ]
    with pytest.raises(SystemExit, match="0"):
        main(
            [
                "evaluate",
                *words,
                *[
                    "--candidates",
                    "2",
                    "--plan",
                    "proposed-1",
                    "--leader-budget",
                    "1",
                    "--follower-budget",
                    "0",
                    "--json",
                ],
            ]
        )
    result = json.loads(capsys.readouterr().out)
    assert (result["leader_demand_today"], result["leader_demand"]) == (1550.5, 13550.5)
    assert {row["brand"]: row["taken"] for row in result["brands"]}["aldi"] == 12000
    with pytest.raises(SystemExit, match="0"):
        main(["opportunity", *words, "--out", "gains.csv"])
    assert pd.read_csv("gains.csv")["gain"].tolist() == [0, 12000, 0]
