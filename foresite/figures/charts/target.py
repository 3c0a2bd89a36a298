"""What each budget around a target buys, as a Plotly chart."""

import plotly.graph_objects as go

from foresite.analysis.target import CheapestPlan
from foresite.core.numbers import budget_unit, with_unit
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.markup import escaped


def budget_curve(scenario: Scenario, answer: CheapestPlan) -> go.Figure:
    """A hollow point is not proven best. The dotted line is the target."""
    curve, market, wording = answer.curve, scenario.market, scenario.wording
    points = go.Scatter(
        x=[point.budget for point in curve],
        y=[point.value for point in curve],
        mode="lines+markers",
        line={"color": theme.LEADER},
        marker={"size": 9, "symbol": ["circle" if point.proven else "circle-open" for point in curve]},
        hovertemplate="%{y:,.7~r} for %{x:,.6~r}<extra></extra>",
    )
    across = escaped(with_unit("Our budget", budget_unit(market), market.units))
    up = escaped(with_unit(wording.objective, wording.unit, market.units))
    axes = {"xaxis": {"title": across, "automargin": True}, "yaxis": {"title": up, "automargin": True}}
    figure = go.Figure([points], theme.chart_layout(height=250, showlegend=False, **axes))
    line = {"color": theme.MUTED, "dash": "dot", "width": 1}
    return figure.add_hline(
        answer.target, line=line, annotation_text="Target", annotation_position="top left"
    )
