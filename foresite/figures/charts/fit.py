"""A calibration against its data, as Plotly charts."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go

from foresite.core.market import Units
from foresite.core.numbers import with_unit
from foresite.figures import theme
from foresite.figures.markup import escaped

_HEIGHT = 250


def agreement_chart(by_store: pd.DataFrame, labels: Mapping[str, str], noun: str) -> go.Figure:
    """A point a store, from `site`, `observed` and `predicted`. On the line the model is exactly right."""
    top = 1.05 * float(by_store[["observed", "predicted"]].max().max())
    diagonal = go.Scatter(
        x=[0, top], y=[0, top], mode="lines", line={"color": theme.BORDER, "width": 1}, hoverinfo="skip"
    )
    stores = go.Scatter(
        x=by_store["predicted"],
        y=by_store["observed"],
        mode="markers",
        marker={"color": theme.LEADER, "size": 8, "opacity": 0.75},
        text=[escaped(labels[site]) for site in by_store["site"]],
        hovertemplate="%{text}<br>observed %{y:,.4~r}, modelled %{x:,.4~r}<extra></extra>",
    )
    return _chart([diagonal, stores], f"Modelled {noun}", f"Observed {noun}", legend=False)


def decay_chart(by_distance: pd.DataFrame, units: Units) -> go.Figure:
    """The share of the visits that come from at least so far, as observed and as fitted."""
    farther = by_distance[["observed", "predicted"]].iloc[::-1].cumsum().iloc[::-1]
    shares = 100 * farther / farther.iloc[0]
    looks = (("predicted", "Fitted", "lines", theme.LEADER), ("observed", "Observed", "markers", theme.INK))
    traces = [
        go.Scatter(
            x=by_distance["distance"],
            y=shares[column],
            name=name,
            mode=mode,
            marker={"color": colour, "size": 7},
            hovertemplate="%{y:.1f} % from about %{x:.3~r} or farther<extra></extra>",
        )
        for column, name, mode, colour in looks
    ]
    return _chart(traces, with_unit("Distance", "distance", units), "Visits from this far, %", legend=True)


def _chart(traces: list[go.Scatter], across: str, up: str, *, legend: bool) -> go.Figure:
    xaxis, yaxis = (
        {"title": escaped(title), "rangemode": "tozero", "automargin": True} for title in (across, up)
    )
    corner = {"x": 1, "y": 1, "xanchor": "right"}
    layout = theme.chart_layout(height=_HEIGHT, showlegend=legend, legend=corner, xaxis=xaxis, yaxis=yaxis)
    return go.Figure(traces, layout)
