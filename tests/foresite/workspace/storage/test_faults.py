"""What the disk can do to a workspace."""

import random
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import PureWindowsPath

import pytest

from foresite.core.locations import ROOT
from foresite.workspace.errors import WorkspaceError
from foresite.workspace.storage.recovery import read_only_uri
from foresite.workspace.storage.store import FILE_NAME, Workspace
from tests.support.street import street
from tests.support.troubles import endless_scenario, fill_disk

PAGE = 4096

KILLED_IN_MID_WRITE = """
import os, sqlite3, sys
connection = sqlite3.connect(sys.argv[1], isolation_level=None)
connection.execute("PRAGMA cache_size = 1")  # so that half-made changes reach the file
connection.execute("BEGIN IMMEDIATE")
connection.execute("DELETE FROM scenarios")
connection.execute("UPDATE markets SET customers = randomblob(1000000)")
os._exit(1)
"""


def test_a_kill_in_mid_write_loses_nothing(workspace):
    saved, file = workspace.create(street()), workspace.folder / FILE_NAME
    before = file.read_bytes()
    subprocess.run([sys.executable, "-c", KILLED_IN_MID_WRITE, file], cwd=ROOT, check=False)
    assert file.read_bytes() != before
    reopened = Workspace(workspace.folder)
    assert (reopened.open(saved.id), reopened.notice) == (saved, "")


def test_a_full_disk_is_named_and_the_earlier_version_stays(workspace, monkeypatch):
    saved = workspace.create(street())
    with monkeypatch.context() as patch:
        fill_disk(patch)
        with pytest.raises(WorkspaceError, match="is full, so this was not saved"):
            workspace.save(saved.id, endless_scenario(), saved.settings, saved.revision)
        assert Workspace(workspace.folder).open(saved.id) == saved
    assert workspace.save(saved.id, endless_scenario(), saved.settings, saved.revision).revision == 2


def test_a_folder_that_cannot_be_made_names_the_setting(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(WorkspaceError, match="FORESITE_HOME"):
        Workspace(tmp_path / "file" / "home")


def test_each_damaged_file_is_set_aside_unchanged(workspace):
    contents = {b"not a database" * 99, b"nor is this" * 99}
    for content in contents:
        (workspace.folder / FILE_NAME).write_bytes(content)
        fresh = Workspace(workspace.folder)
        assert "set aside" in fresh.notice
    assert {file.read_bytes() for file in workspace.folder.glob(f"damaged-*/{FILE_NAME}")} == contents
    assert fresh.open(fresh.create(street()).id).scenario == street()


def test_damage_under_a_running_server_is_met_once(workspace):
    workspace.create(street())
    (workspace.folder / FILE_NAME).write_bytes(b"overwritten" * 999)
    with pytest.raises(WorkspaceError, match="set aside"):
        workspace.scenarios()
    assert workspace.scenarios() == []


def test_what_can_still_be_read_is_recovered(workspace):
    kept, file = workspace.create(street()), workspace.folder / FILE_NAME
    workspace.create(endless_scenario())
    file.write_bytes(file.read_bytes()[: -2 * PAGE])
    recovered = Workspace(workspace.folder)
    assert "Scenarios recovered from it: 1" in recovered.notice
    assert recovered.open(kept.id) == kept


def test_a_repair_keeps_a_link_and_the_rights_whatever_the_folder_is_called(workspace, tmp_path_factory):
    kept, link = workspace.create(street()), workspace.folder / FILE_NAME
    workspace.create(endless_scenario())
    file = link.rename(tmp_path_factory.mktemp("elsewhere") / "50% ?#é.sqlite")
    link.symlink_to(file)
    file.write_bytes(file.read_bytes()[: -2 * PAGE])
    file.chmod(0o600)
    assert Workspace(workspace.folder).open(kept.id) == kept
    assert link.is_symlink()
    assert file.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\nas\team work\w.sqlite", "file:////nas/team%20work/w.sqlite"),
        (r"C:\w.sqlite", "file:///C:/w.sqlite"),
    ],
)
def test_a_windows_path_becomes_a_uri_without_a_host(path, uri):
    assert read_only_uri(PureWindowsPath(path)) == f"{uri}?immutable=1"


def test_a_damaged_market_spoils_only_its_own_scenario(workspace):
    spoilt, sound = workspace.create(street()), workspace.create(street(scale=2))
    with closing(sqlite3.connect(workspace.folder / FILE_NAME)) as connection, connection:
        connection.execute("UPDATE markets SET sites = substr(sites, 50) WHERE rowid = 1")
    reopened = Workspace(workspace.folder)
    with pytest.raises(WorkspaceError, match="This saved scenario is damaged"):
        reopened.open(spoilt.id)
    assert reopened.open(sound.id) == sound


def test_any_mangled_file_gives_the_saved_market_or_our_own_error(workspace, tmp_path):
    saved = [workspace.create(street(scale)) for scale in (1, 2, 3)]
    sound = (workspace.folder / FILE_NAME).read_bytes()
    written = [place for place, byte in enumerate(sound) if byte]
    for seed in range(50):
        draw, content = random.Random(seed), bytearray(sound)
        start, length = draw.choice(written), draw.choice([1, 1, 40, PAGE])
        content[start : start + length] = draw.randbytes(length)
        (folder := tmp_path / str(seed)).mkdir()
        (folder / FILE_NAME).write_bytes(content)
        with suppress(WorkspaceError):
            mangled = Workspace(folder)
            assert len(mangled.scenarios()) <= len(saved)
            for each in saved:
                assert mangled.open(each.id).scenario.market.fingerprint == each.scenario.market.fingerprint
