"""The mocks' replies have the forms of real servers'. Their roads cover the equator from 10° to 11° east."""

import json
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

import foresite
from foresite import InputError, Router
from foresite.core.travel.cache import cache_folder
from foresite.core.travel.work import Cancelled
from foresite.roads import web
from foresite.roads.dialects import DIALECTS
from tests.support.roads import KM, market_at
from tests.support.web import serving

KEY = "a-secret-key"


@pytest.fixture(autouse=True)
def _small_blocks_and_no_pauses(monkeypatch):
    monkeypatch.setattr(web, "PAUSES", (0, 0))
    for dialect in DIALECTS.values():
        monkeypatch.setattr(dialect, "pairs", 16)


class Mock:
    """A minute a kilometre eastward, and two westward."""

    def __init__(self, kind, most=16, concise=False):
        self.answer, self.most, self.concise = getattr(self, kind), most, concise
        self.requests, self.faults = 0, {}

    def __call__(self, request):
        self.requests += 1
        return self.faults.get(self.requests) or self.answer(request)

    def seconds(self, origins, targets):
        return [[round(max(b - a, 2 * (a - b)) / KM * 60, 1) for b, _ in targets] for a, _ in origins]

    def osrm(self, request):
        url = urlsplit(request.path)
        spots = [list(map(float, each.split(","))) for each in url.path.split("/")[4].split(";")]
        query = parse_qs(url.query)
        ends = {end: [spots[int(n)] for n in query[end][0].split(";")] for end in ("sources", "destinations")}
        if len(ends["sources"]) * len(ends["destinations"]) > self.most:
            return 400, {"message": "Too many table coordinates", "code": "TooBig"}
        snapped = {
            end: [{"distance": abs(y) / KM * 1000, "name": "", "location": [x, 0]} for x, y in each]
            for end, each in ends.items()
        }
        return 200, {"code": "Ok", "durations": self.seconds(*ends.values()), **snapped}

    def valhalla(self, request):
        ends = {
            end: [(each["lon"], each["lat"]) for each in request.body[end]] for end in ("sources", "targets")
        }
        if len(ends["sources"]) * len(ends["targets"]) > self.most:
            return 400, {"error_code": 150, "error": "Exceeded max locations: 2500", "status_code": 400}
        if any(abs(y) > 0.1 for each in ends.values() for _, y in each):
            return 400, {"exception": "Locations are in unconnected regions", "code": 170}
        seconds = self.seconds(*ends.values())
        if self.concise:
            return 200, {"sources_to_targets": {"durations": seconds}, "units": "kilometers"}
        snapped = {end: [{"lat": 0, "lon": x} for x, _ in each] for end, each in ends.items()}
        return 200, {"sources_to_targets": [[{"time": time} for time in row] for row in seconds], **snapped}

    def openrouteservice(self, request):
        if request.headers["Authorization"] != KEY:
            return 403, {"error": "Access to this API has been disallowed"}
        spots = request.body["locations"]
        ends = {end: [spots[n] for n in request.body[end]] for end in ("sources", "destinations")}
        if len(ends["sources"]) * len(ends["destinations"]) > self.most:
            return 400, {"error": {"code": 6004, "message": "Request parameters exceed the server's limits."}}
        if any(abs(y) > 0.1 for _, y in spots):
            return 404, {"error": {"code": 6010, "message": "Source point(s) [0] out of bounds"}}
        snapped = {
            end: [{"location": [x, 0], "snapped_distance": abs(y) / KM * 1000} for x, y in each]
            for end, each in ends.items()
        }
        return 200, {"durations": self.seconds(*ends.values()), **snapped}


CUSTOMERS, SITES = [(x, 0) for x in range(9)], [(x + 0.5, 0) for x in range(6)]
EXPECTED = np.array([[max(b - a, 2 * (a - b)) for b, _ in SITES] for a, _ in CUSTOMERS])


@pytest.mark.parametrize("most", [16, 5])
@pytest.mark.parametrize("kind", DIALECTS)
def test_blocks_shrink_to_the_servers_limit_and_a_point_at_sea_is_named(kind, most):
    notes, market = [], market_at([*CUSTOMERS, (3, 50), (0, 0.25)], SITES)
    with serving(Mock(kind, most)) as address:
        timed = foresite.by_router(market, Router(kind, address, KEY), on_note=notes.append)
    minutes = timed.instance.distance
    assert minutes[:9] == pytest.approx(EXPECTED, abs=0.01)
    assert np.isinf(minutes[9]).all()
    assert minutes[10] == pytest.approx(EXPECTED[0] + 1, abs=0.01)
    assert "('c9')" in notes[0]
    stored = json.dumps(foresite.Scenario.suggested(timed).to_dict()).encode()
    stored += b"".join(path.read_bytes() for path in cache_folder().glob("*/*"))
    assert KEY.encode() not in stored
    assert b"127.0.0.1" not in stored


def test_valhallas_concise_reply():
    with serving(Mock("valhalla", concise=True)) as address:
        timed = foresite.by_router(market_at(CUSTOMERS, SITES), Router("valhalla", address), extra_minutes=2)
    assert timed.instance.distance == pytest.approx(EXPECTED + 2, abs=0.01)


def test_a_busy_server_is_asked_again_and_a_failure_keeps_the_blocks():
    mock, market = Mock("osrm"), market_at(CUSTOMERS, SITES)
    mock.faults = {1: (429, {}, {"Retry-After": 0}), **dict.fromkeys((5, 6, 7), (503, b"<html>"))}
    with serving(mock) as address:
        with pytest.raises(InputError, match=r"status 503.*blocks that have come are kept"):
            foresite.by_router(market, Router("osrm", address))
        timed = foresite.by_router(market, Router("osrm", address))
        assert timed.instance.distance == pytest.approx(EXPECTED, abs=0.01)
        assert mock.requests == 6 + 4

        more = timed.replace(sites=market_at([], [*SITES, (7, 0)]).sites)
        assert np.isinf(more.instance.distance[:, -1]).all()
        assert "ask the router again" in str(foresite.cautions(foresite.Scenario.suggested(more)))
        assert mock.requests == 10
        assert foresite.by_router(more, Router("osrm", address)).instance.distance[0, -1] == pytest.approx(7)
        assert mock.requests == 10 + 3
        with pytest.raises(Cancelled):
            foresite.by_router(market, Router("osrm", address), "walk", cancelled=lambda: True)
    with pytest.raises(InputError, match="cannot be reached"):
        foresite.by_router(market, Router("osrm", address), "cycle")


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((200, b"<html>Welcome</html>"), "not a table of openrouteservice"),
        ((200, {"durations": [[1]]}), "not a table"),
        ((403, {"error": "Quota exceeded"}), "refused the key, or its quota"),
        ((400, {"error": {"code": 6003, "message": f"Bad key {KEY}"}}), "refused: Bad key …"),
    ],
)
def test_other_answers_are_refused_without_the_key(reply, message):
    with serving(lambda _: reply) as address, pytest.raises(InputError, match=message) as raised:
        foresite.by_router(market_at(CUSTOMERS, SITES), Router("openrouteservice", address, KEY))
    assert KEY not in str(raised.value) + repr(Router("openrouteservice", address, KEY))


def test_osrm_says_ok_for_points_in_another_country():
    with serving(Mock("osrm")) as address, pytest.raises(InputError, match=r"no road within 2 km.*'c0'"):
        foresite.by_router(market_at([(0, 3202)], SITES), Router("osrm", address))


def test_what_is_no_router_is_refused():
    for kind, address in (("osrn", "http://127.0.0.1:1"), ("osrm", "127.0.0.1:1"), ("osrm", "")):
        with pytest.raises(InputError, match="router"):
            Router(kind, address)
