import pytest

from foresite import InputError
from foresite.core.travel.work import Cancelled
from foresite.roads import geofabrik, web
from tests.support.geofabrik import Mirror
from tests.support.roads import bay, points
from tests.support.web import serving


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    monkeypatch.setattr(web, "PAUSES", (0,))
    mock = Mirror(bay(tmp_path).read_bytes())
    with serving(mock) as address:
        monkeypatch.setenv("FORESITE_EXTRACTS", f"{address}/index-v1.json")
        yield mock


def test_the_smallest_extract_that_covers_the_market_is_fetched_once(mirror):
    assert geofabrik.find_extract(points((0, 0), (300, 0))).name == "Continent"
    region = geofabrik.find_extract(points((0, 0), (5, 5)))
    assert (region.name, region.size) == ("Bay", len(mirror.content))
    assert geofabrik.download(region).read_bytes() == mirror.content
    mirror.asked.clear()
    assert geofabrik.download(geofabrik.find_extract(points((1, 1)))) == region.path
    assert mirror.asked == []
    with pytest.raises(InputError, match="No single extract"):
        geofabrik.find_extract(points((0, 0), (9000, 0)))


@pytest.mark.parametrize("changes", [False, True])
def test_a_download_resumes_unless_the_file_has_changed(mirror, changes):
    region = geofabrik.find_extract(points((0, 0)))
    mirror.breaks_after = 1000
    with pytest.raises(InputError, match="it will resume"):
        geofabrik.download(region)
    assert not region.path.exists()
    mirror.breaks_after, mirror.content = None, mirror.content.replace(b"UTF", b"utf" if changes else b"UTF")
    assert geofabrik.download(region).read_bytes() == mirror.content
    assert mirror.starts == [0, 1000, 0 if changes else 2000]


def test_a_stopped_or_wrong_download_is_not_taken_for_the_extract(mirror):
    region = geofabrik.find_extract(points((0, 0)))
    mirror.content = b"<html>Sign in to this network</html>"
    with pytest.raises(Cancelled):
        geofabrik.download(region, cancelled=lambda: True)
    with pytest.raises(InputError, match="no OpenStreetMap file"):
        geofabrik.download(region)
    assert not region.path.exists()


def test_offline_it_says_where_to_get_one(monkeypatch):
    with serving(lambda _: (200, {})) as address:
        pass
    for setting in (f"{address}/index-v1.json", "off"):
        monkeypatch.setenv("FORESITE_EXTRACTS", setting)
        with pytest.raises(InputError, match=r"download\.geofabrik\.de"):
            geofabrik.find_extract(points((0, 0)))
