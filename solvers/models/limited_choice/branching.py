"""Choosing the site to branch on, by what deciding each one has cost the bound so far."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.models.limited_choice.problem import CLOSED, FREE, OPEN, States
from solvers.models.limited_choice.root import S


class Branch(NamedTuple):
    site: int
    state: int
    change: float
    """How far the site had to move from its parent's point."""
    estimate_before: float


class PseudoCosts:
    def __init__(self, site_count: int) -> None:
        self._loss = np.zeros((2, site_count))
        self._change = np.zeros((2, site_count))

    def learn(self, branch: Branch, estimate: float) -> None:
        self._loss[branch.state, branch.site] += max(0.0, branch.estimate_before - estimate)
        self._change[branch.state, branch.site] += branch.change ** S["pw"]

    def choose(self, states: States, point: Floats) -> int:
        """The free site whose two branches together promise the largest fall."""
        free = np.flatnonzero(states == FREE)
        loss, change = self._loss.sum(axis=1, keepdims=True), self._change.sum(axis=1, keepdims=True)
        usual = np.where(loss > 0, loss / np.maximum(change, 1e-9), 1.0)
        rate = (self._loss[:, free] + S["prior"] * usual) / (self._change[:, free] + S["prior"])
        opening = np.clip(point[free], 1e-6, 1 - 1e-6)
        score = (rate[CLOSED] * opening ** S["pw"]) ** S["up"] * (rate[OPEN] * (1 - opening) ** S["pw"]) ** (1 - S["up"])
        return int(free[score.argmax()])
