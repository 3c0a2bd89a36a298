"""The colours and type of every picture. The firms have Okabe and Ito's colour-blind-safe pair."""

from typing import Any

LEADER = "#0072b2"
FOLLOWER = "#d55e00"
GAIN = "#72b0d7"
UNSERVED = "#98a1af"
ASIDE = "#8a4f9e"
"""Sites that belong to neither the plan nor the reply, such as the plan in hindsight."""
CLOSURE = "#8f2d56"
"""Stores that we may close, or do."""

INK = "#1c2433"
MUTED = "#5d6778"
RULE = "#e1e4ea"
PAPER = "#ffffff"
GROUND = "#fcfcfa"
"""The market's own land, and the plane."""
LAND = "#f2f2ee"
SEA = "#e0e7ec"
BORDER = "#c5cad1"

FIRM_COLOURS = {"leader": LEADER, "follower": FOLLOWER}
SHARE_RAMP = ("#e3edf5", "#b2d2e8", "#72b0d7", "#2b8bc9", "#005fa3")
"""Our share of a customer, in equal bands from none to all."""
LEAD_RAMP = ("#d55e00", "#f0b584", "#e9e7e2", "#8dc0e0", "#0072b2")
"""The same where a rival has the rest: its colour where it leads, and ours where we do."""

FONT = '"Source Sans", "Source Sans Pro", system-ui, sans-serif'


def channels(colour: str) -> tuple[int, int, int]:
    """Red, green and blue of a colour written as #rrggbb."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return red, green, blue


def tint(colour: str, alpha: float) -> str:
    """The colour with an opacity, for CSS and Plotly."""
    return "rgba({},{},{},{})".format(*channels(colour), alpha)


def chart_layout(**overrides: Any) -> dict[str, Any]:
    """The Plotly layout that every chart starts from."""
    return {
        "template": "plotly_white",
        "font": {"family": FONT, "size": 13, "color": INK},
        "margin": {"l": 0, "r": 0, "t": 4, "b": 0},
        "paper_bgcolor": tint(PAPER, 0),
        "plot_bgcolor": tint(PAPER, 0),
        "hoverlabel": {
            "bgcolor": PAPER,
            "bordercolor": BORDER,
            "font": {"color": INK, "family": FONT, "size": 14},
            "align": "left",
        },
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        **overrides,
    }
