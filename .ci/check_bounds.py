"""Runs the searches' tests with numba's bounds checking on, and names any kernel that they do not reach.

Without it, a kernel that reads past the end of an array goes on with whatever lies there.
"""

import os
import sys
import tempfile
from importlib import import_module
from pkgutil import walk_packages

import pytest

SELECTION = [
    "tests/solvers",
    "-k",
    "((brute_force or search or algorithms) and not (gurobi or scip or formulation))"
    " or (scip and (share_a_variable or benders)) or no_row_or_cut",  # kernels that only cuts use
]


def unreached_kernels() -> list[str]:
    """In a new cache, a kernel is compiled only if a test calls it, or calls a kernel that uses it."""
    from numba.extending import is_jitted

    modules = walk_packages(import_module("solvers").__path__, "solvers.")
    kernels = {
        each for module in modules for each in vars(import_module(module.name)).values() if is_jitted(each)
    }
    unreached = [each for each in kernels if not (each.signatures or each.callee.signatures)]
    return sorted(f"{each.py_func.__module__}.{each.__name__}" for each in unreached)


def main(selection: list[str]) -> int | str:
    """The exit status. With a selection of one's own, kernels may stay unreached."""
    # numba's cache does not tell checked code from unchecked, so the two must never share a folder.
    with tempfile.TemporaryDirectory() as cache:
        os.environ.update(NUMBA_BOUNDSCHECK="1", NUMBA_CACHE_DIR=cache)
        status = pytest.main(["-q", *(selection or SELECTION)])
        if status or selection or not (unreached := unreached_kernels()):
            return status
    return "\n  ".join(["No selected test reaches these kernels. Add one, or delete them:", *unreached])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
