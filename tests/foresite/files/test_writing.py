import os

import pytest

from foresite import InputError
from foresite.files.writing import write_file


def mode(path):
    return path.stat().st_mode & 0o777


@pytest.mark.parametrize("rights", [0o600, 0o664])
def test_saving_over_a_file_keeps_its_rights(tmp_path, rights):
    path = tmp_path / "plan.json"
    path.write_text("earlier")
    path.chmod(rights)
    write_file(path, b"later")
    assert (path.read_text(), mode(path), list(tmp_path.iterdir())) == ("later", rights, [path])


def test_a_new_file_gets_the_rights_of_any_other(tmp_path):
    (tmp_path / "other").touch()
    write_file(tmp_path / "plan.json", b"new")
    assert mode(tmp_path / "plan.json") == mode(tmp_path / "other")


@pytest.mark.parametrize("target_exists", [True, False])
def test_a_link_stays_and_its_target_is_written(tmp_path, target_exists):
    link, target = tmp_path / "link", tmp_path / "target"
    link.symlink_to(target)
    if target_exists:
        target.write_text("earlier")
    write_file(link, b"later")
    assert (link.is_symlink(), target.read_text()) == (True, "later")


def test_a_read_only_file_is_left_alone(tmp_path, monkeypatch):
    path = tmp_path / "plan.json"
    path.write_text("earlier")
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write anything
    with pytest.raises(InputError, match="read-only"):
        write_file(path, b"later")
    assert path.read_text() == "earlier"


def test_a_folder_or_a_loop_of_links_is_a_plain_error(tmp_path):
    (tmp_path / "loop").symlink_to(tmp_path / "loop")
    for path in (tmp_path, tmp_path / "loop"):
        with pytest.raises(InputError, match="cannot be written"):
            write_file(path, b"later")
