import pytest

from solvers.models import MODELS
from tests.support.small_games import small_game


@pytest.fixture(params=MODELS)
def games(request):
    """Several small games of one model."""
    return [small_game(request.param, seed) for seed in range(12)]
