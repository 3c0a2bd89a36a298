import numpy as np
import pytest

import foresite
from foresite import InputError, Scenario, apply_fit, calibrate
from foresite.exports.report import report_html
from tests.support.shoppers import survey, town

pytestmark = pytest.mark.filterwarnings("ignore::foresite.ForesiteWarning")
MARKET = town(candidates=4)
HUFF = Scenario(MARKET, "huff", {"leader_budget": 1, "follower_budget": 1})


@pytest.fixture(scope="module")
def found():
    return calibrate(MARKET, survey(MARKET), attributes=["area"])


def test_the_applied_scenario_reproduces_the_fitted_shares(found):
    applied = apply_fit(HUFF, found)
    sites = applied.market.sites
    assert applied.parameters["decay"] == pytest.approx(found.decay, rel=1e-5)
    assert np.ptp(sites["attractiveness"] / sites["area"] ** found.exponents["area"]) < 1e-12
    alike = applied.with_market(applied.market.replace(customers=MARKET.customers.assign(demand=30)))
    modelled = foresite.todays_market(alike).set_index("site")["demand"]
    predicted = found.diagnostics.by_store.set_index("site")["predicted"]
    assert modelled.to_dict() == pytest.approx(predicted.to_dict(), rel=1e-4)


def test_a_candidate_without_the_attribute_is_asked_for_it(found):
    bare = HUFF.with_market(MARKET.replace(sites=MARKET.sites.assign(area=MARKET.sites["area"][:-1])))
    with pytest.raises(InputError, match="'s27'"):
        apply_fit(bare, found)
    assert apply_fit(bare, found, missing={"area": 900}).market.sites["area"].iloc[-1] == 900


def test_a_nearest_site_model_gets_the_radius(found):
    assert apply_fit(HUFF.with_model("worst-case"), found, share=0.5).parameters["radius"] == found.radius(
        0.5
    )


def test_the_summary_is_kept_and_reported_but_no_visit_is(found, tmp_path):
    applied = apply_fit(HUFF, found)
    foresite.save(applied, tmp_path / "fitted.json")
    assert foresite.load(tmp_path / "fitted.json") == applied
    workspace = foresite.Workspace(tmp_path / "home")
    assert workspace.open(workspace.create(applied).id).scenario.calibration == found.fit
    assert "z1" not in str(applied.to_dict()["calibration"])
    assert (applied.to_dict()["format"], HUFF.to_dict()["format"]) == (2, 1)
    assert applied.fingerprint == applied.replace(calibration=None).fingerprint
    assert b"Twice as far, 3" in report_html(applied, foresite.solve(applied))
