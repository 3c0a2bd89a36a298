"""Every analysis knows the rules and the closures. The street's values can be checked by hand."""

from itertools import combinations

import pytest

import foresite
from foresite import Closures, InputError, Limit, Spacing
from foresite.analysis.prices import prices
from foresite.analysis.sweeps.grid import Grid, parse_vary
from foresite.figures.story import story
from foresite.figures.text.claims import standing
from tests.support.street import chain


def test_each_rule_has_its_own_price(tmp_path):
    scenario = chain(Limit(at_most=0, active=False), Limit(per="region", at_most=1), Spacing(at_least=1))
    result = foresite.solve(scenario)
    priced = prices(scenario, result)
    assert (result.objective, standing(scenario, result)) == (68, "proven best given the rules")
    assert [(each.rule, each.amount, each.proven) for each in priced] == [(1, 22, True), (2, 0, True)]
    assert (story(scenario, result, None, priced)[-1].figure) == "22"
    assert "22 people (24 %)" in foresite.export(scenario, result, tmp_path / "plan.html")[0].read_text()


def test_explain_says_what_a_closure_gives_up_and_counts_kept_stores_as_ours():
    scenario = chain()
    told = foresite.explain(scenario, foresite.evaluate(scenario, ["park", "dock"], closed=["farm"]))
    assert [(role.site, role.lost_without) for role in told.sites] == [("park", 60), ("dock", 30)]
    assert [(role.site, role.given_up) for role in told.closures] == [("farm", 8)]

    wide = chain(radius=11, follower_budget=0)
    [dock] = foresite.explain(wide, foresite.evaluate(wide, ["dock"])).sites
    assert (dock.holds, dock.lost_without, dock.taken_from_existing) == (90, 60, 30)


def test_the_cross_check_and_the_comparison_keep_the_closure():
    scenario = chain(Closures(at_least=1))
    closing, keeping = (
        foresite.evaluate(scenario, ["park"], closed=["farm"]),
        foresite.evaluate(chain(), ["park"]),
    )
    assert [check.value for check in foresite.cross_check(scenario, closing).checks] == [60, 60, 60]
    lines = {
        line.label: line for line in foresite.compare(chain(), keeping, scenario, closing) if line.differs
    }
    assert lines["Stores we close"].second == ["Farm"]
    assert lines["Rules"].second == ["We close at least 1 store"]


@pytest.mark.parametrize(
    "rules", [(), (Closures(at_most=0),), (Closures(at_least=1),), (Spacing(at_least=11),)]
)
def test_the_next_best_plans_are_the_best_allowed_ones_that_extend_no_better_plan(rules):
    scenario = chain(*rules)
    values = {}
    for size in range(5):
        for changed in combinations(["mall", "park", "dock", "farm"], size):
            opened, closed = set(changed) - {"farm"}, set(changed) & {"farm"}
            try:
                values[frozenset(changed)] = foresite.evaluate(scenario, opened, closed=closed).objective
            except InputError:
                continue
    found = foresite.next_best(scenario, foresite.solve(scenario))
    offered = [frozenset(found.needed_sites)]
    assert found.proven
    assert found.plans
    for plan in found.plans:
        left = {
            changed: value
            for changed, value in values.items()
            if not any(core <= changed for core in offered)
        }
        offered.append(frozenset([*plan.result.leader_sites, *plan.result.closed_sites]))
        assert left[offered[-1]] == plan.result.objective == max(left.values())


def test_the_naive_plan_obeys_the_rules_and_may_close_stores():
    three = foresite.foresight(chain(Limit(where={"region": "Middle"}, at_most=0), leader_budget=0))
    assert (three.naive.leader_sites, three.naive.closed_sites) == (["mall"], ["farm"])
    assert (three.promised.objective, three.naive.objective, three.foresighted.objective) == (100, 0, 8)


def test_a_sweep_varies_a_rules_number_or_switches_the_rule_off():
    scenario = chain(Spacing(at_least=4), Limit(at_least=1, at_most=2))
    grid = Grid(scenario, parse_vary(["rule1=5,none", "rule2.at-most=3,none"]))
    assert [tuple(grid.scenario_at(index).rules) for index in (0, 3)] == [
        (Spacing(at_least=5), Limit(at_least=1, at_most=3)),
        (Spacing(at_least=4, active=False), Limit(at_least=1)),
    ]


@pytest.mark.parametrize(
    ("option", "words"),
    [("rule3=1", "Use one of: rule1"), ("rule1=far", "cannot be 'far'"), ("rule1=-1", "cannot be")],
)
def test_a_mistake_in_sweeping_a_rule_is_explained(option, words):
    with pytest.raises(InputError, match=words):
        Grid(chain(Spacing(at_least=4)), parse_vary([option]))
