"""The canonical columns of the three tables, declared once."""

import math
from dataclasses import dataclass

from foresite.core.limits import LARGEST_NUMBER

PLANAR = ("x", "y")
GEOGRAPHIC = ("lon", "lat")
FIRMS = ("either", "leader", "follower")
STATUSES = ("candidate", "open", "required", "excluded", "closable")
NAME = "name"
"""An optional label, shown instead of the id."""
SHAPE = "shape"
"""An optional polygon as WKT, in the table's coordinates, for the map."""
CELL = "cell_km"
"""With `shape`, it marks customers that are the cells of a grid, and are drawn so."""
LOCALITY = "locality"
"""Tells apart the stores of one name."""
BRAND = "brand"
"""An optional label of a store's chain. The models see only the two firms."""
DEMAND_WORDS = (
    "demand|population|pop|weight|people|persons|inhabitants|residents|households|customers|sales|spend|"
    "spending|volume|orders|visits|einwohner|bevolkerung|nachfrage|habitants|poblacion|demanda|demande"
)
"""What people call the demand, as a regular expression."""
NOT_REAL_PLOTS = "The candidate sites are proposed, not real plots."
"""For the notes of a scenario whose candidates were proposed."""


@dataclass(frozen=True)
class Number:
    name: str
    default: float | None = None
    """With a default the column is always there; NaN stands for "not given"."""
    minimum: float = 0.0
    maximum: float = LARGEST_NUMBER
    whole: bool = False
    unlimited: bool = False
    """Whether infinity is a meaningful value."""


COORDINATES = (
    Number("x", minimum=-LARGEST_NUMBER),
    Number("y", minimum=-LARGEST_NUMBER),
    Number("lon", minimum=-180, maximum=360),
    Number("lat", minimum=-90, maximum=90),
)
CUSTOMER_NUMBERS = (
    Number("demand", 1.0),
    Number("radius"),
    Number("choice_limit", minimum=1, whole=True),
    Number("outside_utility"),
)
SITE_NUMBERS = (Number("cost", 1.0), Number("follower_cost", math.nan), Number("attractiveness", 1.0))
SITE_WORDS = {"firm": FIRMS, "status": STATUSES}
"""The first word is the default."""
PAIR_NUMBERS = (
    Number("distance", unlimited=True),
    Number("revenue"),
    Number("rank", minimum=1),
    Number("utility"),
)
