import json

import pandas as pd
import pytest

import foresite
from foresite.cli import main
from tests.support.roads import bay, market_at, write_osm

TABLES = ["--customers", "customers.csv", "--sites", "sites.csv"]
QUESTION = ["--leader-budget", "1", "--follower-budget", "0", "--json"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    bay(tmp_path)
    market = market_at([(2, 6), (3, 40), (2, 5)], [(4, 6), (2, 1)])
    market.customers.to_csv("customers.csv", index=False)
    market.sites.to_csv("sites.csv", index=False)

    def run(*words):
        with pytest.raises(SystemExit) as ended:
            main(list(words))
        return ended.value.code, *capsys.readouterr()

    return run


def test_travel_writes_a_table_that_solves_as_the_roads_do(run):
    status, _, said = run("travel", *TABLES, "--roads", "bay.osm", "--mode", "cycle", "--out", "t.csv")
    table = pd.read_csv("t.csv")
    assert (status, list(table)) == (0, ["customer", "site", "distance"])
    assert table["distance"].fillna(-1).tolist() == pytest.approx([56, 20, -1, -1, 52, 16], abs=0.01)
    assert said.count("('c1')") == 1
    for source in (["--distances", "t.csv"], ["--roads", "bay.osm", "--mode", "cycle"]):
        _, printed, _ = run("evaluate", *TABLES, *source, *QUESTION, "--radius", "18", "--plan", "s1")
        assert json.loads(printed)["objective"] == 1


def test_a_saved_scenario_takes_other_settings_and_sites(run):
    market = foresite.by_road(market_at([(2, 6), (2, 5)], [(2, 1)]), "bay.osm")
    foresite.save(foresite.Scenario.suggested(market).with_parameters(radius=6), "a.json")
    for more, value in (([], 2), (["--travel", "extra_minutes=1.5"], 1), (["--sites", "sites.csv"], 0)):
        assert (
            json.loads(run("evaluate", "a.json", *more, *QUESTION, "--plan", "s0")[1])["objective"] == value
        )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", *QUESTION, "--mode", "walk"], "--mode needs roads"),
        (["solve", *QUESTION, "--roads", "bay.osm", "--travel", "ferry=no"], "Did you mean 'ferries'"),
        (["solve", *QUESTION, "--roads", "bay.osm", "--travel", "snap_km=far"], "snap_km cannot be 'far'"),
        (["solve", *QUESTION, "--roads", "bay.osm", "--router", "osrm=x"], "both give the distances"),
        (["travel", "--out", "t.csv"], "There are no roads"),
        (["travel", "--roads", "bay.osm", "--out", "sites.csv"], "one of the files that are read"),
    ],
)
def test_bad_requests_exit_with_one_message(run, words, message):
    status, printed, said = run(*words, *TABLES)
    assert (status, printed) == (2, "")
    assert message in said


def test_stores(run, tmp_path):
    write_osm(tmp_path / "a.osm", [], {(0, 0): {"amenity": "cafe", "name": "=1+1", "brand": "Bean"}})
    status, _, said = run("stores", "a.osm", "--kind", "cafe", "--out", "cafes.csv")
    assert (status, "OpenStreetMap" in said) == (0, True)
    assert (tmp_path / "cafes.csv").read_text().splitlines() == [
        "id,name,brand,lon,lat,footprint,locality",
        "n1,'=1+1,Bean,10,0,,",
    ]
