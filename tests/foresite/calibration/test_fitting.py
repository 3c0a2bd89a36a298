import numpy as np
import pandas as pd
import pytest

import foresite
from foresite import InputError, calibrate
from tests.support import shoppers
from tests.support.shoppers import DECAY, EXPONENT, loyalty_cards, survey, town, with_sales

pytestmark = pytest.mark.filterwarnings("ignore::foresite.ForesiteWarning")


def fitted(kind, seed, **options):
    if kind == "sales":
        market = with_sales(town(seed, zones=60, stores=60, side=30.0), seed)
        return calibrate(market, sales="sales", attributes=["area"], **options)
    market = town(seed)
    visits = {
        "all": lambda: survey(market, seed),
        "ours": lambda: loyalty_cards(market, seed),
        "scattered": lambda: loyalty_cards(market, seed, scatter=0.5),
    }[kind]()
    return calibrate(market, visits, attributes=["area"], **options)


@pytest.mark.parametrize("kind", ["all", "ours", "scattered", "sales"])
def test_known_habits_are_recovered_and_the_intervals_cover_them(kind):
    fits = [fitted(kind, seed).fit for seed in range(80)]
    for truth, estimates in ((DECAY, [f.decay for f in fits]), (EXPONENT, [f.terms[0] for f in fits])):
        assert np.mean([each.value for each in estimates]) == pytest.approx(truth, abs=0.02)
        assert np.mean([each.low <= truth <= each.high for each in estimates]) >= 0.88
        spread = np.std([each.value for each in estimates])
        assert np.median([each.standard_error for each in estimates]) < 1.6 * spread


def test_a_survey_by_hand():
    """Twice as far and a quarter of the visits: the decay is 2."""
    sites = [{"id": name, "x": x, "y": 0, "firm": "follower", "status": "open"} for name, x in ("a1", "b2")]
    market = foresite.Market([{"id": "z", "x": 0, "y": 0}], sites)
    visits = [{"customer": "z", "site": "a", "visits": 80}, {"customer": "z", "site": "b", "visits": 20}]
    found = calibrate(market, visits)
    assert found.decay == pytest.approx(2)
    assert (found.radius(0.8), found.radius(0.9)) == (1, 2)


@pytest.mark.parametrize(("form", "decay"), [("power", 1.7), ("exponential", 0.6)])
def test_the_better_form_is_named_and_beats_the_defaults_on_held_out_zones(form, decay):
    market = town(1)
    found = calibrate(market, survey(market, form=form, decay=decay), attributes="area", decay_form=form)
    assert found.decay == pytest.approx(decay, rel=0.05)
    assert found.fit.better_form == form
    assert found.fit.held_out.error < found.fit.held_out.default_error


def test_yes_or_no_and_categories():
    market = town(2, zones=400)
    stores = shoppers.open_stores(market)
    factor = np.where(stores["parking"] == "yes", 1.5, 1) * np.where(stores["brand"] == "Coda", 2.0, 1)
    found = calibrate(market, survey(market, factor=factor), attributes=["area", "parking", "brand"])
    expected = {"area": EXPONENT, "parking": np.log(1.5), "brand=Brio": 0, "brand=Coda": np.log(2)}
    assert found.exponents == pytest.approx(expected, abs=0.08)


def test_long_wide_and_a_row_a_customer_agree(tmp_path):
    market = town(3, zones=30)
    long = survey(market)
    long.pivot(index="customer", columns="site", values="visits").to_csv(tmp_path / "wide.csv")
    each = long.loc[long.index.repeat(long["visits"])].merge(
        market.customers, left_on="customer", right_on="id"
    )
    each[["x", "y", "site"]].rename(columns={"site": "Store"}).to_csv(tmp_path / "cards.csv", index=False)
    decays = [
        calibrate(market, table).decay for table in (long, tmp_path / "wide.csv", tmp_path / "cards.csv")
    ]
    assert decays == pytest.approx([decays[0]] * 3, rel=1e-5)


def with_column(market, **columns):
    return market.replace(sites=market.sites.assign(**columns))


def test_what_the_data_cannot_tell_is_said():
    def warnings(market, attributes=(), **habits):
        return " ".join(calibrate(market, survey(market, **habits), attributes=attributes).warnings)

    market = town(4)
    assert warnings(market, ["area"]) == ""
    assert "wrong sign" in warnings(market, decay=-1)
    assert "limit of the search" in warnings(market, decay=300)
    assert "too few stores" in warnings(town(4, stores=4, ours=2), ["area"])
    assert "move together" in warnings(
        with_column(market, staff=market.sites["area"] // 9), ["area", "staff"]
    )


def test_a_decay_that_sales_do_not_identify_is_never_applied():
    market = with_sales(town(5, side=1.0), noise=0.3, decay=0.05)
    found = calibrate(market, sales="sales", attributes=["area"])
    assert "decay is not identified" in found.warnings[0]
    scenario = foresite.Scenario.suggested(market, "huff")
    with pytest.raises(InputError, match="not identified"):
        foresite.apply_fit(scenario, found)
    held = calibrate(market, sales="sales", attributes=["area"], decay=1)
    assert foresite.apply_fit(scenario, held).parameters["decay"] == 1


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("nowhere,s1,3", "'nowhere'"),
        ("z1,s999,3", "'s999'"),
        ("z1,s1,-3", "-3"),
        ("z1,s24,3", "not open"),
    ],
)
def test_a_bad_visit_is_named_by_its_row(tmp_path, row, said):
    market = town(candidates=1)
    (file := tmp_path / "visits.csv").write_text(survey(market).head(40).to_csv(index=False) + row)
    with pytest.raises(InputError, match=said) as error:
        calibrate(market, file)
    (problem,) = error.value.problems
    assert (problem.file, problem.rows, bool(problem.remedy)) == ("visits.csv", (42,), True)


def test_a_visit_to_an_unreachable_store_and_a_zero_attribute_are_refused():
    market = town(zones=3, stores=3, ours=1)
    pairs = pd.DataFrame(shoppers.distances(market), market.customers["id"], market.site_ids).stack()
    pairs = pairs.rename_axis(["customer", "site"]).reset_index(name="distance").iloc[1:]
    with pytest.raises(InputError, match="cannot be reached"):
        calibrate(market.replace(distances=pairs), [{"customer": "z0", "site": "s0", "visits": 2}])
    with pytest.raises(InputError, match=r"row 2.*missing, zero.*'s1'"):
        calibrate(with_column(market, area=[5, 0, 7]), survey(market), attributes=["area"])
