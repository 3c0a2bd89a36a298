import json
import signal
import subprocess
import sys

import pytest

import foresite
from foresite.cli import main
from tests.support.shoppers import survey, town
from tests.support.street import street

CONTRACT = {
    *("model", "method", "status", "objective", "exact", "bound", "gap", "leader_sites", "follower_sites"),
    *("leader_demand", "follower_demand", "unserved_demand", "seconds", "lazy_cuts"),
}


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    foresite.save(street(), "street.json")

    def command(line, *more, status=0):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *more])
        printed = capfd.readouterr()
        assert stop.value.code == status, printed.err
        return printed

    return command


@pytest.mark.parametrize("method", ["gurobi", "scip", "search"])
def test_json_is_all_that_standard_output_holds(run, method):
    result = json.loads(run(f"solve street.json --json --method {method}").out)
    assert result.keys() >= CONTRACT
    assert (result["method"], result["objective"], result["leader_sites"]) == (method, 60, ["park"])


def test_the_summary_is_in_words(run):
    printed = run("solve street.json").out
    assert "Park" in printed
    assert "60 people" in printed
    assert "proven best" in printed


@pytest.mark.parametrize(
    ("flags", "objective"),
    [
        ("--leader-budget 2", 90),
        ("--ties leader", 100),
        ("--radius none --follower-budget 0", 198),
        ("--ban park,dock", 8),
        ("--model stackelberg", 60),
        ("--model fortification --fortify 4 --attack 1", 3 * 198),
    ],
)
def test_flags_override_the_file(run, flags, objective):
    assert json.loads(run(f"solve street.json --json {flags}").out)["objective"] == objective


@pytest.mark.parametrize(
    ("flag", "reply"), [("--co-location", ["1"]), ("--co-location true", ["1"]), ("--no-co-location", [])]
)
def test_tables_and_switches_go_by_flag(run, tmp_path, flag, reply):
    (tmp_path / "one.csv").write_text("x,y\n0,0\n")
    line = (
        f"solve --customers one.csv --sites one.csv --model huff {flag} --leader-budget 1 --follower-budget 1"
    )
    assert json.loads(run(line, "--json").out)["follower_sites"] == reply


def test_evaluate_takes_a_plan_or_none(run):
    assert json.loads(run("evaluate street.json --plan mall --json").out)["follower_sites"] == ["lot"]
    assert json.loads(run("evaluate street.json --json --plan", "").out)["objective"] == 0


def test_a_sweep_lists_results_that_equal_single_solves(run):
    cells = json.loads(run("sweep street.json --vary leader_budget=0,1,2 --json").out)
    singles = [foresite.solve(street(leader_budget=budget)).objective for budget in (0, 1, 2)]
    assert [cell["objective"] for cell in cells] == singles
    assert all(cell.keys() >= CONTRACT for cell in cells)
    assert "Chosen in" in run("sweep street.json --vary leader_budget=0,1,2").out


def test_exports_are_written(run, tmp_path):
    run("solve street.json --export plan.html --export plan.csv")
    assert "Naive plan" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "park" in (tmp_path / "plan.csv").read_text(encoding="utf-8-sig")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve missing.json", "missing.json"),
        ("solve", "--customers"),
        ("solve street.json --radius far", "radius cannot be 'far'"),
        ("solve street.json --attack 2", "no parameter 'attack'"),
        ("solve street.json --model huf", "Did you mean 'huff'"),
        ("solve street.json --raduis 2", "--radius"),
        ("solve street.json --export plan.doc", ".html"),
        ("evaluate street.json --plan nowhere", "No site has the id"),
        ("sweep street.json --vary radius", "leader_budget=15,20,25"),
    ],
)
def test_bad_input_gets_status_2_and_one_plain_message(run, line, message):
    printed = run(line, "--json", status=2)
    assert message in printed.err
    assert printed.out == ""


def test_a_name_cannot_steer_the_terminal(run):
    sites = street().market.sites.assign(name="\x1b[2J[bold]x")
    foresite.save(street().with_market(street().market.replace(sites=sites)), "street.json")
    printed = run("solve street.json").out
    assert "[bold]x" in printed
    assert "\x1b" not in printed


@pytest.mark.skipif(sys.platform == "win32", reason="Windows sends Ctrl-C to the whole console")
@pytest.mark.parametrize("method", ["gurobi", "scip", "search"])
def test_ctrl_c_prints_the_best_plan_so_far(tmp_path, method):
    hard = foresite.generate("scatter", customers=600, sites=200).with_parameters(
        leader_budget=12, follower_budget=4
    )
    foresite.save(hard, tmp_path / "hard.json")
    command = [
        sys.executable,
        "-m",
        "foresite",
        "solve",
        str(tmp_path / "hard.json"),
        "--json",
        "--method",
        method,
    ]
    with subprocess.Popen([*command, "--time-limit", "100"], stdout=-1, stderr=-1, text=True) as solving:
        assert any("gap" in line for line in solving.stderr)
        solving.send_signal(signal.SIGINT)
        result = json.loads(solving.stdout.read())
    assert (solving.returncode, result["status"]) == (0, "cancelled")
    assert 0 < result["objective"] < result["bound"]


def test_a_target_gives_the_least_budget_and_the_order_of_opening(run):
    answer = json.loads(run("solve street.json --target 61 --order --json").out)
    assert (answer["status"], answer["budget_used"], answer["objective"]) == ("optimal", 2, 90)
    assert [step["value"] for step in answer["order"]["steps"]] == [60, 90]
    printed = run("solve street.json --target 61 --order").out
    assert "A budget of 2 sites reaches 61 people. No cheaper plan does." in printed
    assert "1. Open Park" in printed
    assert "no plan" in run("solve street.json --target 101%", status=2).err


def test_only_a_closable_store_can_be_closed(run):
    assert "not a closable store" in run("evaluate street.json --close park", status=2).err


def test_calibrate_applies_a_fit_whose_plan_is_then_tested(run):
    market = town(zones=40, stores=10, ours=3, candidates=4)
    for name, table in {"c": market.customers, "s": market.sites, "v": survey(market)}.items():
        table.to_csv(f"{name}.csv", index=False)
    fit = "calibrate --customers c.csv --sites s.csv --visits v.csv --attribute area"
    found = json.loads(run(f"{fit} --json").out)
    assert (found["decay"], found["exponents"]["area"]) == pytest.approx((1.7, 0.7), abs=0.15)
    assert found["standard_errors"].keys() == {"decay", "area"}
    assert "Twice as far" in run(f"{fit} --apply fitted.json").out
    assert "Overlap" in run("today fitted.json").out
    assert "3 draws" in run("robustness fitted.json --draws 3 --range demand=80%..120% --no-keep").out
    assert "either visits or sales" in run("calibrate fitted.json", status=2).err
