import json
import os
import subprocess
import sys
import time
from functools import partial

import pytest

import foresite
from foresite.core.first_answer import compile_in_background
from foresite.datasets.examples import EXAMPLES

SOLVE_UNCOMPILED = """import json, foresite
from foresite.core.first_answer import soonest
from foresite.datasets.examples import EXAMPLES
from solvers.jit.interpreting import Interpreter
for name, example in EXAMPLES.items():
    scenario = foresite.example(name)
    result = soonest(Interpreter(600), scenario.market, lambda: foresite.solve(scenario, example.method))
    print(json.dumps([name, result.status, result.objective]))
"""


def test_every_example_gets_the_same_answer_before_anything_is_compiled(tmp_path):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path), "FORESITE_PRECOMPILE": "on"}
    lines = subprocess.check_output([sys.executable, "-c", SOLVE_UNCOMPILED], env=environment).splitlines()
    assert [json.loads(line) for line in lines] == [
        [name, "optimal", pytest.approx(foresite.solve(foresite.example(name)).objective)]
        for name in EXAMPLES
    ]
    assert not list(tmp_path.rglob("*.nbc"))


def test_the_background_process_makes_its_call(tmp_path):
    compile_in_background(partial(os.mkdir, tmp_path / "called"))
    for _ in range(600):
        if (tmp_path / "called").exists():
            break
        time.sleep(0.1)
    assert (tmp_path / "called").exists()
