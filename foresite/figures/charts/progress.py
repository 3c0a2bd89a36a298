"""The course of a solve, as a Plotly chart."""

from collections.abc import Sequence

import plotly.graph_objects as go

from foresite.core.numbers import with_unit
from foresite.core.result import Progress
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.markup import escaped
from foresite.figures.text.claims import given


def progress_chart(scenario: Scenario, history: Sequence[Progress]) -> go.Figure:
    """The best plan and the bound closing in on each other."""
    wording, seconds = scenario.wording, [moment.seconds for moment in history]
    series = (
        (
            given(scenario, "Bound: no plan does better"),
            [moment.bound for moment in history],
            theme.MUTED,
            "dot",
        ),
        ("Best plan so far", [moment.objective for moment in history], theme.LEADER, "solid"),
    )
    traces = [
        go.Scatter(
            x=seconds,
            y=values,
            name=name,
            mode="lines+markers",
            line={"shape": "hv", "color": colour, "dash": dash},
            marker={"size": 4},
            hovertemplate="%{y:,.6~r} after %{x:.2f} s<extra></extra>",
        )
        for name, values, colour, dash in series
        if any(value is not None for value in values)
    ]
    title = escaped(with_unit(wording.objective, wording.unit, scenario.market.units))
    layout = theme.chart_layout(
        height=280,
        showlegend=True,
        xaxis={"title": "Seconds", "rangemode": "tozero", "automargin": True},
        yaxis={"title": title, "automargin": True},
    )
    return go.Figure(traces, layout)
