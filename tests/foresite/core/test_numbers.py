import pytest

from foresite.core.market.market import Units
from foresite.core.numbers import amount, budget_amount, number, percent, proof
from tests.support.pictures import answered, village


@pytest.mark.parametrize(
    ("value", "text"),
    [(875247.4, "875,247"), (12.3456, "12.35"), (100, "100"), (-0.5, "−0.5"), (-0.0, "0"), (2e-6, "2e−06")],
)
def test_numbers_are_short_but_keep_their_whole_digits(value, text):
    assert number(value) == text


def test_amounts_carry_their_unit():
    units = Units("people", "min", "k€")
    assert amount(1200, "travel", units) == "1,200 people × min"
    assert amount(1, "sites", units) == "1 site"
    assert amount(3, "demand", Units()) == "3 demand"


def test_a_budget_counts_sites_until_sites_have_costs():
    market = village().market
    assert budget_amount(3, market) == "3 sites"
    assert budget_amount(3, market.replace(sites=market.sites.assign(cost=2))) == "3 €"


def test_a_share_is_never_rounded_to_none_or_all():
    assert [percent(each) for each in (0, 1e-5, 0.012, 0.5, 0.99999, 1)] == [
        *("0 %", "under 0.1 %", "1.2 %", "50 %", "99.9 %", "100 %")
    ]


@pytest.mark.parametrize(
    ("facts", "words"),
    [
        ({"status": "optimal", "gap": 0}, "proven best"),
        ({"status": "time_limit", "gap": 0.01201}, "within 1.3 % of the best"),
        ({"status": "feasible", "gap": 1e-5}, "within 0.1 % of the best"),
        ({"status": "feasible", "gap": None}, "not proven best"),
        ({"status": "cancelled", "gap": 3.0}, "the best found before stopping"),
        ({"status": "time_limit", "gap": 0.1, "exact": False}, "an estimate: the reply to it is not proven"),
    ],
)
def test_a_proof_is_never_overstated(facts, words):
    assert proof(answered()[1].model_copy(update=facts)) == words
