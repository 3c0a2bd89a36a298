"""The manual's text, so that the dashboard's help and the docs are one."""

import re
from functools import cache

from foresite.core.locations import DOCS


@cache
def page(name: str) -> str:
    """A page of docs/ as Markdown, without its title. Links to other files become plain words."""
    path = DOCS / f"{name}.md"
    text = path.read_text(encoding="utf-8").partition("\n")[2] if path.exists() else ""
    text = re.sub(r"!\[[^\]]*\]\([^)]*\)", "", text)
    return re.sub(r"\[([^\]]+)\]\((?!https?:)[^)]*\)", r"\1", text).strip()


def introduction(name: str) -> str:
    """What stands between a page's title and its first heading."""
    return re.split(r"^## ", page(name), maxsplit=1, flags=re.MULTILINE)[0].strip()


def section(name: str, heading: str) -> str:
    """What stands under one heading of a page; empty if there is no such heading."""
    found = re.search(rf"^## {re.escape(heading)}\n(.*?)(?=^## |\Z)", page(name), re.MULTILINE | re.DOTALL)
    return found[1].strip() if found else ""
