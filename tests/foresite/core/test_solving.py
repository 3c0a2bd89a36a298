import pytest

import foresite
from solvers.errors import LicenceProblem
from solvers.models import MODELS, game_type
from solvers.solution import Solution
from tests.support.street import street

WorstCase = game_type("worst-case")
MALL, PARK = 0, 1


def too_hard():
    return foresite.generate("scatter", customers=600, sites=200).with_parameters(
        leader_budget=12, follower_budget=4
    )


@pytest.mark.parametrize("method", ["auto", "gurobi", "scip", "search"])
def test_the_street_by_hand(method):
    result = foresite.solve(street(), method=method)
    assert (result.status, result.objective, result.bound, result.gap) == ("optimal", 60, 60, 0)
    assert result.leader_sites == ["park"]
    assert result.leader_demand + result.follower_demand + result.unserved_demand == 198
    assert result.method == method.replace("auto", "search")


def test_pins_and_bans_restrict_the_plan():
    assert foresite.solve(street().replace(banned=["park"])).leader_sites == ["dock"]
    assert foresite.solve(street().replace(pinned=["farm"])).objective == 8


@pytest.mark.parametrize(
    ("wishes", "message"),
    [({"pinned": ["park", "dock"]}, "need 2, but the budget is 1"), ({"pinned": ["lot"]}, "not one of our")],
)
def test_wishes_that_cannot_hold_are_refused(wishes, message):
    with pytest.raises(foresite.InputError, match=message):
        foresite.solve(street().replace(**wishes))


def test_evaluate_gives_the_reply_and_claims_no_proof():
    result = foresite.evaluate(street(), ["mall"])
    assert (result.objective, result.follower_sites, result.status, result.bound) == (
        0,
        ["lot"],
        "feasible",
        None,
    )
    assert result.totals["stolen_demand"].value == 100


@pytest.mark.parametrize(
    ("plan", "message"),
    [(["prak"], "Did you mean 'park'"), (["lot"], "not ours to choose"), (["park", "dock"], "budget is 1")],
)
def test_evaluate_refuses_a_plan_that_breaks_the_rules(plan, message):
    with pytest.raises(foresite.InputError, match=message):
        foresite.evaluate(street(), plan)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "gurobbi"}, "Did you mean 'gurobi'"),
        ({"time_limit": -1}, "time limit"),
        ({"formulation": "benders"}, "no formulation"),
        ({"formulation": "assignment", "method": "search"}, "needs an engine"),
    ],
)
def test_bad_settings_are_explained(settings, message):
    with pytest.raises(foresite.InputError, match=message):
        foresite.solve(street(), **settings)


@pytest.mark.parametrize("method", ["gurobi", "scip", "search"])
def test_a_cancel_returns_the_best_checked_plan_with_its_bound(method):
    scenario, seen = too_hard(), []
    result = foresite.solve(
        scenario, method, progress=seen.append, cancelled=lambda: bool(seen) and seen[-1].gap is not None
    )
    assert result.status == "cancelled"
    assert result.objective == pytest.approx(foresite.evaluate(scenario, result.leader_sites).objective)
    assert result.gap == pytest.approx(1 - result.objective / result.bound)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("method", ["auto", "gurobi", "scip", "heuristic"])
def test_a_time_limit_of_nothing_still_gives_an_honest_plan(model, method):
    scenario = foresite.example(model)
    result = foresite.solve(scenario, method, time_limit=0)
    assert result.status in ("time_limit", "optimal")
    if result.exact:
        assert result.objective == pytest.approx(foresite.evaluate(scenario, result.leader_sites).objective)


def test_a_model_too_large_for_the_licence_moves_to_scip():
    scenario = foresite.generate("grid", side=9).with_parameters(
        leader_budget=5, follower_budget=5, radius=None
    )
    try:
        foresite.solve(scenario, "gurobi", formulation="assignment")
    except foresite.MethodError as error:
        refusal = str(error)
    else:
        pytest.skip("This Gurobi licence has no size limit.")
    assert "licence is too small" in refusal
    assert "scip" in refusal
    result = foresite.solve(scenario, formulation="assignment")
    assert (result.method, result.status) == ("scip", "optimal")
    assert result.objective == pytest.approx(foresite.solve(scenario).objective)
    assert "SCIP ran instead" in result.notes[0]


def test_without_a_licence_auto_moves_to_scip(monkeypatch):
    def refuse():
        raise LicenceProblem("The Gurobi licence is missing or has expired")

    monkeypatch.setattr("solvers.engines.gurobi._quiet_environment", refuse)
    monkeypatch.setattr(WorstCase, "fastest_method", lambda self: "gurobi")
    result = foresite.solve(street())
    assert (result.method, result.objective) == ("scip", 60)
    assert result.notes == [
        "The Gurobi licence is missing or has expired, so the open solver SCIP ran instead."
    ]


@pytest.mark.parametrize(
    ("claim", "bound"),
    [
        (Solution((MALL,), (), 100), 100),
        (Solution((MALL, PARK), (4,), 60), 60),
        (Solution((PARK,), (), 60), 50),
    ],
    ids=["wrong reply", "over budget", "bound below the plan"],
)
def test_a_false_claim_is_never_reported(monkeypatch, claim, bound):
    monkeypatch.setattr(
        WorstCase, "search", lambda self, run: (run.add_solution(claim), run.update_bound(bound))
    )
    with pytest.raises(foresite.ForesiteError, match="No plan is reported"):
        foresite.solve(street(), "search")


def test_a_plan_without_a_closed_bound_is_not_called_optimal(monkeypatch):
    monkeypatch.setattr(
        WorstCase,
        "search",
        lambda self, run: (run.add_solution(Solution((PARK,), (), 60)), run.update_bound(61)),
    )
    assert foresite.solve(street(), "search").status == "feasible"


_MONEY = ("cost", "follower_cost")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("method", ["auto", "gurobi", "scip"])
@pytest.mark.parametrize(("demand", "length"), [(1e-6, 1e5), (1e12, 1e-5)])
def test_units_do_not_change_the_plan(model, method, demand, length):
    base = foresite.generate("profit", customers=14, sites=8, seed=3).market
    parameters = {
        "profit": {},
        "limited-choice": {"choice_limit": 2},
        "fortification": {"fortify": 2, "attack": 2},
        "median": {"leader_budget": 80},
    }.get(model, {"leader_budget": 80, "follower_budget": 75})

    def solved(demand, length):
        customers, sites = base.customers, base.sites
        customers["demand"] *= demand
        sites[list(_MONEY)] *= demand
        for table in (customers, sites):
            table[["x", "y"]] *= length
        given = {
            name: value * demand if name.endswith("budget") else value for name, value in parameters.items()
        }
        if model in ("huff", "limited-choice"):
            given |= {"min_distance": length, "outside_utility": 1 / (60 * length) ** 2}
        return foresite.solve(foresite.Scenario(foresite.Market(customers, sites), model, given), method)

    plain, scaled = solved(1, 1), solved(demand, length)
    factor = demand * (length if model in ("fortification", "median") else 1)
    assert scaled.status == "optimal"
    assert scaled.objective == pytest.approx(plain.objective * factor, rel=1e-6)
    assert scaled.leader_sites == plain.leader_sites
