"""Living beside a user's own `solvers.py` or `solvers/`, which hides Foresite's package of that name.

Python looks for `solvers.models` in `sys.modules` before it looks at `solvers`. So the modules directly under
our package are imported first, and then the bare name goes back to the user. That is why no module that
loads later may write `from solvers import ...`.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from pkgutil import iter_modules
from types import ModuleType
from typing import Any

_NAME = "solvers"


def _share_the_name() -> None:
    ours = PathFinder.find_spec(_NAME, [str(Path(__file__).parents[2])])
    imported = sys.modules.get(_NAME)
    theirs = getattr(imported, "__spec__", None) if imported else find_spec(_NAME)
    if ours is None or (theirs is not None and _file(theirs) == _file(ours)):
        return
    if theirs is not None and (clashes := _children(theirs) & _children(ours)):
        raise ImportError(
            f"Your folder {_file(theirs).parent} has the name of a package of Foresite's, and both hold "
            f"{min(clashes)!r}: rename your folder, or move it away from your script."
        )
    sys.modules[_NAME] = module_from_spec(ours)
    try:
        for child in sorted(_children(ours)):
            import_module(f"{_NAME}.{child}")
    finally:
        if imported:
            sys.modules[_NAME] = imported
        elif theirs:
            sys.modules[_NAME] = _run_on_first_use(theirs)


def _file(spec: ModuleSpec) -> Path:
    return Path(spec.origin or "").resolve()


def _children(spec: ModuleSpec) -> set[str]:
    return {each.name for each in iter_modules(spec.submodule_search_locations or [])}


def _run_on_first_use(spec: ModuleSpec) -> ModuleType:
    """Unpickling our classes imports the bare name, and that must not run what may be a user's script."""
    module = module_from_spec(spec)
    names = vars(module)
    folders = names.pop("__path__", None)  # so that importing a submodule counts as a use

    def first_use(name: str) -> Any:
        if name.startswith("__") and name not in ("__all__", "__path__", "__version__"):
            raise AttributeError(name)  # libraries ask these of every module
        del names["__getattr__"]
        if folders is not None:
            names["__path__"] = folders
        assert spec.loader is not None
        spec.loader.exec_module(module)
        return getattr(module, name)

    names["__getattr__"] = first_use
    return module


_share_the_name()
