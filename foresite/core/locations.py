"""Where the dashboard's pages, the examples and the manual lie: in the wheel, or at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent
APP = ROOT / "app.py"
DATA = ROOT / "data"
DOCS = ROOT / "docs"
