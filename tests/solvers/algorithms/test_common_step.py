import numpy as np
import pytest

from solvers.algorithms.common_step import common_step


@pytest.mark.parametrize(
    ("numbers", "step"),
    [([0, 15, 25], 5), ([0.1, 0.25], 0.05), ([1, 1 / 3], 0), ([1e12, 1], 1), ([1e14, 1], 0), ([0], 0)],
)
def test_the_step_divides_every_number(numbers, step):
    assert common_step(np.array(numbers, dtype=float)) == pytest.approx(step)
