import pytest


@pytest.fixture(autouse=True)
def _away_from_the_users_workspace(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("FORESITE_HOME", str(tmp_path_factory.mktemp("home")))
    monkeypatch.setenv("FORESITE_PRECOMPILE", "off")
    monkeypatch.setenv("FORESITE_TILES", "off")
    monkeypatch.setenv("FORESITE_EXTRACTS", "off")
