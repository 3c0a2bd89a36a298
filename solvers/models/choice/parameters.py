"""The parameters of the split-demand rule."""

from typing import Annotated, Literal

from solvers.parameters import Parameters, Radius, parameter


class ChoiceParameters(Parameters):
    choice_limit: Annotated[
        int | None,
        parameter(
            "Sites a customer considers",
            "How many of each firm's sites a customer considers, best first. "
            "A customer's own choice_limit column overrides it.",
            unit="sites",
            blank="All",
            ge=1,
            le=1_000_000_000,
        ),
    ] = None
    decay: Annotated[
        float,
        parameter("Distance decay", "How quickly a site loses its appeal with distance.", ge=0, le=1e9),
    ] = 2.0
    decay_form: Annotated[
        Literal["power", "exponential"],
        parameter(
            "Form of the decay",
            "Whether appeal is divided by distance to the power of the decay, or falls exponentially.",
            options={"power": "Power of distance", "exponential": "Exponential"},
            advanced=True,
        ),
    ] = "power"
    min_distance: Annotated[
        float,
        parameter(
            "Shortest distance",
            "Under power decay, a nearer site counts as this far away, so that its appeal stays finite.",
            unit="distance",
            advanced=True,
            gt=0,
        ),
    ] = 0.1
    outside_utility: Annotated[
        float,
        parameter(
            "Appeal of buying elsewhere",
            "A lone site with this much appeal gets half of a customer's demand. "
            "A customer's own outside_utility column overrides it.",
            ge=0,
        ),
    ] = 0.0
    radius: Radius = None
