"""Subgradient steps on a function whose minimum is known."""

import numpy as np

from solvers.algorithms.subgradient import descend, paced


def test_the_steps_reach_the_minimum_within_the_limits():
    centre, lower, upper = np.array([-1.0, 0.3, 0.8, 5.0]), np.zeros(4), np.ones(4)
    multipliers, direction, best, pace, stalled = np.full(4, 0.5), np.zeros(4), np.inf, 1.5, 0
    for _ in range(200):
        value, slope = np.abs(multipliers - centre).sum(), np.sign(multipliers - centre)
        best, pace, stalled = paced(value, best, pace, stalled, 3)
        descend(multipliers, slope, direction, lower, upper, np.ones(4), 0.5, pace * (value - 4.9))
        assert (multipliers.clip(lower, upper) == multipliers).all()
    assert 5 <= best < 5.001


def test_it_says_when_every_multiplier_is_held_by_a_limit():
    zeros, ones = np.zeros(2), np.ones(2)
    assert not descend(np.array([0.0, 1.0]), np.array([1.0, -1.0]), zeros.copy(), zeros, ones, ones, 0.5, 1.0)
