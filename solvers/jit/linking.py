"""Compiling a kernel that another one calls only as far as the caller needs: to LLVM's intermediate form.

numba would also wrap it for Python, optimise it and generate its machine code, and then do the last two again
inside every caller. That was about a fifth of the compiling time. There is no public way to leave it out.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import codegen, compiler, registry, types

from solvers.jit.cache import is_cached
from solvers.jit.interpreting import Interpreter


class _Unoptimised(codegen.JITCodeLibrary):
    codegen = SimpleNamespace(set_env=lambda _name, _environment: None)  # only Python objects need one

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _CalleeCompiler(compiler.Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Unoptimised(self.state.targetctx.codegen(), "callee")


class _Callee(registry.CPUDispatcher):
    def get_call_template(self, arguments: Any, named: Any) -> Any:
        """Else a variable that starts as a constant has the kernel compiled for that constant too."""
        return super().get_call_template([types.unliteral(each) for each in arguments], named)


class _Entry(registry.CPUDispatcher):
    """Python calls this, and kernels that name it get `callee`."""

    callee: Any

    @property
    def _numba_type_(self) -> Any:
        return self.callee._numba_type_

    def _compile_for_args(self, *arguments: Any) -> Any:
        """numba calls what this returns, when it has no code in memory for the arguments."""
        searches = self.py_func.__module__.startswith("solvers.")  # only their work goes by the market's size
        if (interpreter := Interpreter.current) and searches and not is_cached(self, arguments):
            return interpreter.stand_in(self.py_func)
        return super()._compile_for_args(*arguments)  # type: ignore[misc]


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    """As `numba.njit`."""
    entry: Any = numba.njit(**options)(function)
    if not hasattr(entry, "py_func"):  # with NUMBA_DISABLE_JIT
        return entry
    options |= {"no_cpython_wrapper": True, "pipeline_class": _CalleeCompiler}
    entry.callee = numba.njit(**options)(function)
    entry.__class__, entry.callee.__class__ = _Entry, _Callee
    return entry
