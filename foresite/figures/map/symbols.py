"""The outlines of Plotly's marker symbols, for the legend and the PNG, which Plotly does not draw."""

import numpy as np

from solvers.arrays import Floats

_TURN = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_ARM = 0.8 / np.sqrt(2)
_CROSS = [
    (0, 1),
    (1, 2),
    (2, 1),
    (1, 0),
    (2, -1),
    (1, -2),
    (0, -1),
    (-1, -2),
    (-2, -1),
    (-1, 0),
    (-2, 1),
    (-1, 2),
]

CORNERS: dict[str, Floats] = {
    "circle": np.column_stack([np.cos(_TURN), np.sin(_TURN)]),
    "square": np.array([(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]),
    "diamond": np.array([(1.3, 0), (0, 1.3), (-1.3, 0), (0, -1.3)]),
    "triangle-up": np.array([(-2 / np.sqrt(3), 0.5), (2 / np.sqrt(3), 0.5), (0, -1)]),
    "x": np.array(_CROSS) * _ARM,
}
"""For a marker of size 2, with y downwards."""
