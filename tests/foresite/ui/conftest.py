import pytest

from foresite.ui.state import services
from tests.support.dashboard import Dashboard


@pytest.fixture(scope="module")
def dashboard(tmp_path_factory):
    """One workspace and one worker for a module, since a worker is slow to start."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FORESITE_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("FORESITE_PRECOMPILE", "off")
        patch.setenv("FORESITE_TILES", "off")
        yield Dashboard()
        services.shut_down()
