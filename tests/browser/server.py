"""The real dashboard, served from a process of its own."""

import os
import socket
import subprocess
import sys
import time
import urllib.request

from foresite.core.locations import APP, ROOT
from foresite.workspace.storage.store import Workspace

PATIENCE = 90
"""Seconds. Generous, because a test waits for a condition and never for the clock."""


class Server:
    def __init__(self, home, port=None, **environment):
        self.home = home
        self.port = port or _free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        quiet = {"FORESITE_TILES": "off", "FORESITE_PRECOMPILE": "off", "FORESITE_EXTRACTS": "off"}
        self.environment = {"FORESITE_HOME": str(home), **quiet, **environment}
        self.log = home.parent / f"{home.name}.log"
        self.process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_error):
        self.stop()

    def start(self):
        options = [f"--server.port={self.port}", "--server.headless=true"]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "streamlit", "run", APP, *options],
                cwd=ROOT,
                env={**os.environ, **self.environment},
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        deadline = time.monotonic() + PATIENCE
        while not self._answers():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise RuntimeError(f"The dashboard did not start:\n{self.log.read_text()}")
            time.sleep(0.1)

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(15)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    @property
    def workspace(self):
        return Workspace(self.home)

    def add(self, scenario, settings=None):
        """Saves a scenario where the server finds it, and returns its id."""
        return self.workspace.create(scenario, settings).id

    def _answers(self):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(f"{self.url}/_stcore/health", timeout=5):
                return True
        except OSError:
            return False


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
