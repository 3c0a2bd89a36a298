"""Run by an installed Foresite's own Python, outside the checkout."""

import json
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from streamlit.testing.v1 import AppTest

import foresite
from foresite.core import locations

COMMAND = str(Path(sys.executable).with_name("foresite"))


def solves() -> None:
    foresite.save(foresite.example("coquimbo"), "city.json")
    exports = ["--export", "report.html", "--export", "slides.pptx"]
    done = subprocess.run(
        [COMMAND, "solve", "city.json", "--json", *exports], stdout=subprocess.PIPE, check=True
    )
    assert json.loads(done.stdout)["status"] == "optimal"
    assert "data:image/png" in Path("report.html").read_text(encoding="utf-8")


def serves() -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen([COMMAND, "app", "--port", str(port), "--no-browser"]) as server:
        try:
            assert any(_answers(port) for _ in range(240)), "the server never answered"
        finally:
            server.terminate()


def _answers(port: int) -> bool:
    time.sleep(0.25)
    try:
        return build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/_stcore/health").status == 200
    except OSError:
        return False


def shows_every_page() -> None:
    app = AppTest.from_file(str(locations.APP), default_timeout=120).run()
    for page in [None, *sorted((locations.ROOT / "pages").glob("*.py"))]:
        if page:
            app.switch_page(f"pages/{page.name}").run()
        assert not app.exception, (page, app.exception)
        assert not app.error, (page, [error.value for error in app.error])


assert locations.ROOT.name == "bundle", "this is the checkout, not the installed package"
solves()
serves()
shows_every_page()
print("The installed package solves, serves and shows every page.")
