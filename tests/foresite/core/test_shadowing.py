"""A user's own `solvers` beside their script."""

import os
import re
import subprocess
import sys

import pytest

from foresite.core.locations import ROOT

SOLVE = """
import foresite, pickle
from tests.support.street import street
assert foresite.solve(street()).status == "optimal"
pickle.loads(pickle.dumps(street().traits))
"""


def run(folder, files):
    """Runs the last of the files."""
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, name], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    "files",
    [
        {"solvers.py": "WHOSE = 'mine'", "main.py": f"import solvers{SOLVE}print(solvers.WHOSE)"},
        {
            "solvers/simplex.py": "WHOSE = 'mine'",
            "solvers/__init__.py": "",
            "main.py": f"{SOLVE}from solvers.simplex import WHOSE; print(WHOSE)",
        },
        {"solvers.py": f"{SOLVE}print('mine')"},
    ],
    ids=["a module imported first", "a package imported later", "the script itself"],
)
def test_both_work(tmp_path, files):
    done = run(tmp_path, files)
    assert (done.stdout, done.stderr) == ("mine\n", "")


def test_a_clash_of_modules_names_the_folder_and_the_remedy(tmp_path):
    done = run(tmp_path, {"solvers/__init__.py": "", "solvers/models.py": "", "main.py": "import foresite"})
    assert re.search(f"{re.escape(str(tmp_path / 'solvers'))}.*rename your folder", done.stderr)


def test_no_module_that_loads_later_goes_through_the_bare_name():
    files = [*ROOT.glob("foresite/**/*.py"), *ROOT.glob("pages/*.py"), *ROOT.glob("solvers/*/**/*.py")]
    bare = re.compile(r"^\s*(from solvers import|import solvers)\b", re.MULTILINE)
    assert [file for file in files if bare.search(file.read_text(encoding="utf-8"))] == []
