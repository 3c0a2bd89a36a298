"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from foresite.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
RELEASED = sorted((ROOT / "tests" / "released").glob("*.md"))
BLOCK = re.compile(r"^```(\w*)[ \t]*([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^foresite ((?:solve|evaluate|sweep|calibrate|today|robustness) .*)", re.MULTILINE)


def examples_of(page):
    """In order. A block marked `title="NAME"` is a file that later examples use."""
    for language, marks, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title := re.search(r'title="(.+?)"', marks):
            yield "file", (title[1], text)
        elif language == "python":
            yield "python", text
        elif language == "sh":
            yield from (("command", line) for line in COMMAND.findall(text.replace("\\\n", " ")))


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES + RELEASED if list(examples_of(page))],
    ids=lambda page: f"{page.parent.name}-{page.stem}",
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for kind, example in examples_of(page):
        if kind == "file":
            Path(example[0]).parent.mkdir(parents=True, exist_ok=True)
            Path(example[0]).write_text(example[1], encoding="utf-8")
        elif kind == "python":
            exec(compile(example, page.name, "exec"), names)
        else:
            with pytest.raises(SystemExit) as stop:
                main(shlex.split(example, comments=True))
            assert stop.value.code == 0, example


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_files(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []
