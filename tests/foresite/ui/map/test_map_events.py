from foresite.ui.map.events import Inbox, MapClick, PointDrag
from foresite.ui.map.payload import tile_source


def outbox(sender, *numbers):
    return {"sender": sender, "events": [{"type": "MapClick", "number": n, "x": n, "y": 0} for n in numbers]}


def test_a_resent_event_counts_once():
    inbox = Inbox()
    assert inbox.take(outbox("tab", 1)) == [MapClick(1, 0)]
    assert inbox.take(outbox("tab", 1, 2, 3)) == [MapClick(2, 0), MapClick(3, 0)]
    assert inbox.take(outbox("tab", 2, 3)) == inbox.take(None) == []


def test_a_map_that_was_built_again_counts_from_one():
    inbox = Inbox("old", 7)
    drag = {"type": "PointDrag", "number": 1, "kind": "site", "id": "007", "x": 1, "y": 2}
    assert inbox.take({"sender": "new", "events": [drag]}) == [PointDrag("site", "007", 1, 2)]


def test_tiles_are_credited_unless_turned_off(monkeypatch):
    monkeypatch.delenv("FORESITE_TILES", raising=False)
    assert "OpenStreetMap" in tile_source()["credit"]
    monkeypatch.setenv("FORESITE_TILES", "off")
    assert tile_source() is None
