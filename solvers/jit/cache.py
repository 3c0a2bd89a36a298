"""A cache of compiled kernels that survives damage, and notices changes in the modules that a kernel imports.

numba's own looks at the kernel's file alone, so after an upgrade it would run the old code of its callees.
It offers no public way to extend it. If the private names used here go, kernels are compiled on every run.
"""

import ast
import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parents[1]


def enable_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Beside the source if that is writable, else in the user's cache folder, else nowhere."""
    with suppress(Exception):
        if hasattr(dispatcher, "_cache"):
            dispatcher._cache = _cache_type()(function)


def is_cached(dispatcher: Any, arguments: tuple[Any, ...]) -> bool:
    """Whether calling the kernel with these arguments would need no compiling."""
    with suppress(Exception):
        signature = tuple(map(dispatcher.typeof_pyval, arguments))
        key = dispatcher._cache._index_key(signature, dispatcher.targetctx.codegen())
        return key in dispatcher._cache._cache_file._load_index()
    return False


@cache
def _cache_type() -> Any:
    from numba.core.caching import FunctionCache

    numbas_key = FunctionCache._index_key

    class KernelCache(FunctionCache):
        def __init__(self, function: Callable[..., Any]) -> None:
            super().__init__(function)
            self.source = Path(function.__code__.co_filename)
            self.index = Path(self._cache_file._index_path)

        def _index_key(self, *arguments: Any) -> Any:
            return (*numbas_key(self, *arguments), digest_with_imports(self.source))

        def load_overload(self, *arguments: Any) -> Any:
            try:
                return super().load_overload(*arguments)
            except Exception:  # unpickling a damaged file can raise anything
                return self.forget()

        def save_overload(self, *arguments: Any) -> None:
            try:
                super().save_overload(*arguments)
            except Exception:
                self.forget()  # the index is written first, and may now name another kernel's code

        def forget(self) -> None:
            with suppress(OSError):
                self.index.unlink()

    return KernelCache


@cache
def digest_with_imports(source: Path) -> str:
    """A hash of the file, and of every file of the package that it imports, directly or not."""
    seen, pending = {source}, [source]
    while pending:
        found = set(_read(pending.pop())[1]) - seen
        seen |= found
        pending += found
    return hashlib.sha256(b"".join(sorted(_read(file)[0] for file in seen))).hexdigest()


@cache
def _read(source: Path) -> tuple[bytes, tuple[Path, ...]]:
    text = source.read_bytes() if source.is_file() else b""
    return hashlib.sha256(text).digest(), tuple(_imported_files(ast.parse(text).body, source))


def _imported_files(statements: list[Any], source: Path) -> Iterator[Path]:
    """A kernel sees only its module's globals, so imports inside functions and classes do not count."""
    for node in statements:
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from _file_of(_PACKAGE.parent.joinpath(*alias.name.split(".")))
        elif isinstance(node, ast.ImportFrom):
            base = source.parents[node.level - 1] if node.level else _PACKAGE.parent
            module = base.joinpath(*(node.module or "").split("."))
            for alias in node.names:
                yield from _file_of(module / alias.name) or _file_of(module)
        elif isinstance(node, ast.If | ast.Try | ast.ExceptHandler | ast.With):
            yield from _imported_files(list(ast.iter_child_nodes(node)), source)


@cache
def _file_of(module: Path) -> tuple[Path, ...]:
    files = (module.with_suffix(".py"), module / "__init__.py") if module.is_relative_to(_PACKAGE) else ()
    return tuple(file for file in files if file.is_file())
