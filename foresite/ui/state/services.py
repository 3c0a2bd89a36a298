"""The workspace and the workers, of which a server has one each for all its browsers."""

import atexit
import threading
from pathlib import Path

from foresite.analysis.sweeps.background import BackgroundSweep
from foresite.workspace.storage.store import Workspace, default_folder
from foresite.workspace.workers.pool import Pool

# Not `st.cache_resource`: clearing Streamlit's cache must not orphan running solves.
_lock = threading.RLock()
_workspaces: dict[Path, Workspace] = {}
_pools: dict[Workspace, Pool] = {}
_sweeps: dict[str, BackgroundSweep] = {}


def workspace() -> Workspace:
    """The one in the default folder, opened on first use."""
    folder = default_folder()
    with _lock:
        if folder not in _workspaces:
            _workspaces[folder] = Workspace(folder)
        return _workspaces[folder]


def pool() -> Pool:
    """The first call starts a worker, and the background compile."""
    with _lock:
        if (home := workspace()) not in _pools:
            _pools[home] = Pool(home)
            _pools[home].warm_up()
        return _pools[home]


def sweeps() -> dict[str, BackgroundSweep]:
    """The latest sweep of each scenario, by its id."""
    return _sweeps


@atexit.register
def shut_down() -> None:
    """End every worker. The next call of `workspace` or `pool` starts afresh."""
    with _lock:
        _workspaces.clear()
        while _sweeps:
            _sweeps.popitem()[1].cancel()
        while _pools:
            _pools.popitem()[1].close()
