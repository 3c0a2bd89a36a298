"""The small Plotly charts beside the map."""

from collections.abc import Sequence

import plotly.graph_objects as go

from foresite.analysis.foresight import Foresight
from foresite.figures import theme
from foresite.figures.bars import BarChart, foresight_bars, model_bars
from foresite.figures.markup import escaped
from foresite.figures.numbers import with_unit
from foresite.result import Progress, Result
from foresite.scenario import Scenario

_ROW_HEIGHT = 44
_TITLE_HEIGHT = 28


def foresight_chart(scenario: Scenario, foresight: Foresight) -> go.Figure:
    return bar_figure(foresight_bars(scenario, foresight), titled=False)


def model_chart(scenario: Scenario, result: Result) -> go.Figure | None:
    chart = model_bars(scenario, result)
    return None if chart is None else bar_figure(chart, titled=True)


def bar_figure(chart: BarChart, *, titled: bool) -> go.Figure:
    """Each bar has its words above it, so that the chart stays readable in a narrow column."""
    bars, rows = chart.bars, list(range(len(chart.bars)))
    top = _TITLE_HEIGHT if titled else 0
    words = {"xref": "paper", "showarrow": False, "yanchor": "bottom", "yshift": 6, "borderpad": 0}
    names = [
        {
            **words,
            "x": 0,
            "xanchor": "left",
            "y": row,
            "text": escaped(bar.label, 48),
            "font_color": theme.MUTED,
        }
        for row, bar in enumerate(bars)
    ]
    values = [
        {**words, "x": 1, "xanchor": "right", "y": row, "text": f"<b>{escaped(bar.text)}</b>"}
        for row, bar in enumerate(bars)
    ]
    lengths = go.Bar(
        x=[bar.value for bar in bars],
        y=rows,
        orientation="h",
        width=0.28,
        marker={"color": [bar.colour for bar in bars], "cornerradius": 3},
        hoverinfo="skip",
    )
    ticks = go.Scatter(
        x=[bar.mark for bar in bars],
        y=rows,
        mode="markers",
        marker={"symbol": "line-ns", "size": 11, "line": {"color": theme.INK, "width": 3}},
        hoverinfo="skip",
        cliponaxis=False,
    )
    layout = theme.chart_layout(
        height=top + _ROW_HEIGHT * len(bars),
        margin={"l": 0, "r": 0, "t": top, "b": 0},
        title={"text": f"<b>{chart.title}</b>" if titled else "", "x": 0, "font_size": 14},
        showlegend=False,
        annotations=names + values,
        xaxis={"visible": False, "range": chart.span, "fixedrange": True},
        yaxis={"visible": False, "range": [len(bars) - 0.7, -0.7], "fixedrange": True},
    )
    return go.Figure([lengths, ticks], layout)


def progress_chart(scenario: Scenario, history: Sequence[Progress]) -> go.Figure:
    """The best plan and the bound closing in on each other."""
    wording, seconds = scenario.wording, [moment.seconds for moment in history]
    series = (
        ("Bound: no plan does better", [moment.bound for moment in history], theme.MUTED, "dot"),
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
