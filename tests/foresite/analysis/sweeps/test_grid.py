import pytest

from foresite import InputError
from foresite.analysis.sweeps.grid import Grid, parse_values, parse_vary
from foresite.analysis.sweeps.suggested_values import suggested_values
from foresite.datasets.examples import example
from solvers.models import MODELS
from tests.support.street import street


@pytest.mark.parametrize(
    ("option", "values"),
    [
        ("leader-budget=15,20, 25,", [15, 20, 25]),
        ("radius=0.1..0.3:0.1", [0.1, 0.2, 0.3]),
        ("radius=1..3, 2, None", [1, 2, 3, None]),
        ("radius=10..29:10", [10, 20]),
        ("ties=Leader,follower", ["leader", "follower"]),
    ],
)
def test_values_are_read_as_people_write_them(option, values):
    assert list(Grid(street(), parse_vary([option])).vary.values()) == [values]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["radius"], "does not name a parameter and its values"),
        (["radius="], "no values"),
        (["radios=1"], "Did you mean 'radius'"),
        (["radius=-1"], "radius cannot be"),
        (["radius=far"], "radius cannot be 'far'"),
        (["leader_budget=none"], "needs leader_budget"),
        (["radius=1", "radius=2"], "varied twice"),
        ([], "one or two parameters"),
        (["radius=1", "ties=leader", "leader_budget=1"], "one or two parameters"),
        (["radius=1..51", "leader_budget=1..50"], "2,550 cells; the limit is 2,500"),
        (["radius=0..1e15"], "the limit is 2,500"),
        *(
            ([f"radius={text}"], "not a rising range")
            for text in ("3..1", "1..2:0", "1..inf", "nan..1", "1..2..3", "..")
        ),
    ],
)
def test_mistakes_are_refused_before_any_work(options, words):
    with pytest.raises(InputError, match=words):
        Grid(street(), parse_vary(options))


@pytest.mark.parametrize("model", MODELS)
def test_every_parameter_has_valid_suggested_values_with_its_own_among_them(model):
    scenario = example(model)
    for name, own in scenario.parameters.items():
        values = Grid(scenario, {name: parse_values(suggested_values(scenario, name))}).vary[name]
        assert len(values) > 1
        assert own in values
