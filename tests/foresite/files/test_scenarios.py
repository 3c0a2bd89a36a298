import json

import pytest

import foresite
from foresite import InputError, Market, Scenario, Units
from foresite.files.scenarios import parse_upload, read_document, scenario_bytes
from tests.support.markets import random_budgets, random_document
from tests.support.tables import CUSTOMERS, EXPECTED, SITES, customer_rows, read

MODEL = {"name": "worst-case", "leader_budget": 1, "follower_budget": 1}
POINT = [{"x": 0, "y": 0}]


def uploaded(**document):
    return parse_upload("s.json", json.dumps({"sites": POINT, "model": MODEL, **document}).encode())


@pytest.mark.parametrize("seed", range(8))
def test_canonical_rows_are_taken_as_they_are_and_survive_saving(seed):
    document = random_document(seed)
    document["model"] = {"name": "worst-case", **random_budgets(seed, document)}
    scenario = Scenario.from_dict(document)
    assert uploaded(**document) == scenario
    assert parse_upload("s.json", scenario_bytes(scenario)) == scenario


def test_a_saved_scenario_is_not_guessed_at_again(tmp_path):
    market = read(sites="lon,lat,City,Rival cost\n8.5,47.3,Zug,4\n", follower_cost="none", name="none")
    scenario = Scenario.suggested(market.replace(units=Units("people")), name="Zürich")
    foresite.save(scenario, tmp_path / "s.json")
    assert foresite.load(tmp_path / "s.json") == scenario


@pytest.mark.parametrize("geographic", [True, False])
def test_an_empty_market_keeps_its_kind_of_map(geographic):
    scenario = Scenario.suggested(Market.empty(geographic=geographic))
    assert parse_upload("s.json", scenario_bytes(scenario)).market.geographic == geographic


def test_rows_never_lose_their_demand():
    rows = [{"x": 0, "y": 0, "Population": 9}]
    assert uploaded(customers=rows).market.customers["demand"].tolist() == [9]
    with pytest.raises(InputError, match="'Population': This is not taken as the demand"):
        Market(rows, POINT)
    with pytest.raises(InputError, match="No column was recognised as the demand"):
        uploaded(customers=[{"x": 0, "y": 0, "turnover": 9}])


def test_named_tables_go_through_the_reader_and_flags_win(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "c.csv").write_bytes(CUSTOMERS.replace("demand", "score").encode("utf-16"))
    (tmp_path / "s.csv").write_text(SITES)
    document = {"customers": "data\\c.csv", "sites": "gone.csv", "read": {"customers.demand": "score"}}
    (tmp_path / "s.json").write_text(json.dumps({**document, "model": MODEL}))

    def market(choices):
        parts = read_document(tmp_path / "s.json", choices, tables={"sites": tmp_path / "s.csv"})
        return Scenario.from_dict(parts).market

    assert customer_rows(market(None)) == EXPECTED
    assert market({"demand": "none"}).customers["demand"].sum() == 3
    with pytest.raises(InputError, match=r"gone\.csv: There is no such file"):
        foresite.load(tmp_path / "s.json")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "The file is empty"),
        ("id,x,y", "This is not a scenario"),
        ("[1]", "This is not a scenario"),
        ('{"format": 1,\n}', "not valid JSON at line 2"),
        ('{"format": 3}', "made by a newer version"),
        ('{"sites": [], "sites": [1]}', "'sites' is given twice"),
        ('{"sites": []}', "There are no customers"),
        ('{"customers": [], "site": []}', "Did you mean 'sites'"),
        ('{"name": "\\ud800"}', "broken character"),
        ('{"name": ' + "9" * 5000 + "}", "too many digits"),
    ],
    ids=range(10),
)
def test_a_faulty_file_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        parse_upload("s.json", content.encode())


def test_saving_into_a_missing_folder_says_so(tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        foresite.save(uploaded(customers=POINT), tmp_path / "nowhere" / "s.json")
