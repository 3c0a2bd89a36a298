"""Under which names the dashboard opens."""

import http.client
import socket
import subprocess
import sys
import tomllib
from contextlib import closing, suppress

import pytest

from foresite.cli import main
from foresite.core.addresses import LOCAL_NAMES
from foresite.core.locations import ROOT
from tests.support.troubles import wait_until

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


@pytest.fixture
def names(monkeypatch):
    flags = []
    monkeypatch.setattr("streamlit.web.cli.main", lambda words, **_: flags.extend(words))
    monkeypatch.setattr(socket, "getfqdn", lambda: "desk.example.com")

    def allowed(*words):
        with pytest.raises(SystemExit):
            main(["app", *words])
        return [flag.partition("=")[2] for flag in flags if flag.startswith("--server.allowedHosts")]

    return allowed


def test_by_default_only_the_local_names_however_it_is_started(names):
    settings = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert names() == settings["server"]["allowedHosts"] == list(LOCAL_NAMES)


def test_a_name_may_be_pasted_from_the_address_bar(names):
    found = names(
        "--allow-host", "https://Plans.example.com:8443/solve", "--allow-host", "bücher.example,*.test"
    )
    assert found[3:] == ["plans.example.com", "xn--bcher-kva.example", "*.test"]


def test_a_server_on_the_network_opens_under_the_computers_names(names):
    found = names("--address", "0.0.0.0")
    assert {socket.gethostname().lower(), "desk.example.com"} <= set(found)
    assert "*" not in found


@pytest.mark.parametrize(("scheduler", "any_name"), [("", True), ("off", False)])
def test_a_proxy_set_up_from_the_first_manual_keeps_working(names, monkeypatch, capsys, scheduler, any_name):
    monkeypatch.setenv("FORESITE_SCHEDULER", scheduler)
    assert (names("--port", "8501", "--no-browser") == ["*"]) == any_name
    assert ("--allow-host" in capsys.readouterr().err) == any_name


def test_the_running_server_refuses_a_session_under_another_name():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]

    def status(name):
        with suppress(ConnectionError), closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
            headers = {**UPGRADE, "Host": f"{name}:{port}", "Origin": f"http://{name}:{port}"}
            connection.request("GET", "/_stcore/stream", headers=headers)
            return connection.getresponse().status

    words = ["app", "--port", str(port), "--no-browser", "--allow-host", "proxy.example"]
    with subprocess.Popen([sys.executable, "-m", "foresite", *words]) as server:
        try:
            wait_until(lambda: status("localhost"))
            found = [status(name) for name in ("localhost", "[::1]", "proxy.example", "other.example")]
        finally:
            server.kill()
    assert found == [101, 101, 101, 403]
