import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import solvers

CALLEE = "from solvers.jit.kernels import kernel\n@kernel\ndef inner():\n    return {}\n"
CALLER = """from solvers.callee import inner
from solvers.jit.kernels import kernel
@kernel
def outer():
    return inner()
"""
REPORT = "from solvers.caller import outer; print(outer(), sum(outer.stats.cache_hits.values()))"


def small_package(folder):
    package = folder / "solvers"
    package.mkdir()
    (package / "__init__.py").touch()
    shutil.copytree(
        Path(solvers.__file__).with_name("jit"), package / "jit", ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "callee.py").write_text(CALLEE.format(1))
    (package / "caller.py").write_text(CALLER)
    return package


def answer_and_hits(folder, before=""):
    environment = {**os.environ, "XDG_CACHE_HOME": str(folder / "cache")}
    command = [sys.executable, "-B", "-c", before + REPORT]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).split()


def test_a_kernel_is_compiled_once_and_again_when_its_callee_changes(tmp_path):
    package = small_package(tmp_path)
    assert [answer_and_hits(tmp_path) for _ in range(2)] == [["1", "0"], ["1", "1"]]
    (package / "callee.py").write_text(CALLEE.format(2))
    assert answer_and_hits(tmp_path) == ["2", "0"]


def test_a_package_that_cannot_hold_its_cache_uses_the_users_folder(tmp_path):
    # A file in the folder's place stops root too, which permissions would not.
    (small_package(tmp_path) / "__pycache__").write_text("")
    assert [answer_and_hits(tmp_path) for _ in range(2)] == [["1", "0"], ["1", "1"]]


def test_a_callee_imported_as_a_module_is_watched_too(tmp_path):
    package = small_package(tmp_path)
    caller = CALLER.replace("solvers.callee import inner", "solvers import callee")
    (package / "caller.py").write_text(caller.replace("inner()", "callee.inner()"))
    assert answer_and_hits(tmp_path) == ["1", "0"]
    (package / "callee.py").write_text(CALLEE.format(2))
    assert answer_and_hits(tmp_path) == ["2", "0"]


def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path):
    package = small_package(tmp_path)
    answer_and_hits(tmp_path)
    for pattern, kept in (("*.nbi", 0), ("*.nbi", 60), ("*.nbc", 200)):
        for file in package.rglob(pattern):
            file.write_bytes(file.read_bytes()[:kept])
        assert answer_and_hits(tmp_path) == ["1", "0"]
    assert answer_and_hits(tmp_path) == ["1", "1"]


@pytest.mark.parametrize(
    "trouble",
    [
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); ",  # as on a full disk
        "import numba.core.caching as caching; del caching.Cache._index_key; ",  # as in a later numba
    ],
)
def test_kernels_run_without_a_cache(trouble, tmp_path):
    small_package(tmp_path)
    assert answer_and_hits(tmp_path, trouble) == ["1", "0"]


INTERPRETED = """from solvers.caller import outer
from solvers.jit.interpreting import Interpreter
print(Interpreter({}, lambda: print("missed")).perform(outer), len(outer.signatures))
"""


def test_a_kernel_is_interpreted_only_while_the_cache_lacks_it(tmp_path):
    small_package(tmp_path)
    assert answer_and_hits(tmp_path, INTERPRETED.format(60)) == ["missed", "1", "0", "1", "0"]
    assert answer_and_hits(tmp_path, INTERPRETED.format(60)) == ["1", "1", "1", "1"]


@pytest.mark.parametrize(
    "body",
    [
        "flag = np.zeros(1, np.int64)\n    for _ in range(10**9):\n        halted(flag)\n    return 1",
        "zero = 0.0\n    return int(1.0 / zero > 0)",
    ],
    ids=["too slow", "python raises"],
)
def test_work_that_the_interpreter_cannot_finish_is_done_again_compiled(tmp_path, body):
    imports = "import numpy as np\nfrom solvers.jit.kernels import halted, kernel\n"
    (small_package(tmp_path) / "callee.py").write_text(f"{imports}@kernel\ndef inner():\n    {body}\n")
    assert answer_and_hits(tmp_path, INTERPRETED.format(0.2))[:3] == ["missed", "1", "1"]
