"""A cache of compiled kernels that notices changes in the modules which a kernel's module imports.

numba's own looks at the kernel's file alone, so after an upgrade it would run the old code of its callees.
"""

import hashlib
import re
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache

_IMPORT = re.compile(rb"^from solvers\.([\w.]+) import", re.MULTILINE)


class KernelCache(FunctionCache):
    def _index_key(self, signature: Any, code_generator: Any) -> Any:
        source = Path(self._py_func.__code__.co_filename)
        return (*super()._index_key(signature, code_generator), digest_with_imports(source))


@cache
def digest_with_imports(source: Path, package: Path = Path(__file__).parents[1]) -> str:
    """Imports never form a cycle, so the recursion ends."""
    text = source.read_bytes() if source.exists() else b""
    digest = hashlib.sha256(text)
    for name in _IMPORT.findall(text):
        imported = package.joinpath(*name.decode().split(".")).with_suffix(".py")
        digest.update(digest_with_imports(imported, package).encode())
    return digest.hexdigest()
