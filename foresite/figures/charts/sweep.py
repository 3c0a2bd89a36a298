"""A sweep as a curve, or as a heat map if it varies two parameters. Each mark carries its cell's index."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from foresite.analysis.closures import closable_stores
from foresite.analysis.sweeps.cells import Cell, Sweep
from foresite.core.numbers import number, with_unit
from foresite.figures import theme
from foresite.figures.markup import escaped
from foresite.figures.roles import CLOSED
from foresite.figures.text.claims import given
from foresite.figures.text.settings import settings_phrase, worded
from foresite.figures.text.summary import objective_amount, sentence_case

_MOST_LABELLED = (6, 10)
"""The columns and rows up to which a heat map has room for its numbers."""
_MOST_TICKS = 12
_NO_PLAN = {"failed": "No plan", "unfinished": "Not solved yet"}
_UNFADED = {"marker": {"opacity": 1}}


def sweep_chart(sweep: Sweep, chosen: int | None = None, height: int = 300) -> go.Figure:
    """`chosen` is the index of the cell to ring."""
    figure = _curve(sweep, chosen) if len(sweep.grid.vary) == 1 else _heat_map(sweep, chosen)
    # With no limit on the distance, a click anywhere picks the nearest cell.
    figure.update_layout(
        theme.chart_layout(height=height, showlegend=False, hovermode="closest", hoverdistance=-1)
    )
    figure.update_xaxes(fixedrange=True, automargin=True, zeroline=False)
    return figure.update_yaxes(fixedrange=True, automargin=True, zeroline=False)


def objective_title(sweep: Sweep) -> str:
    """The objective with its unit, for an axis or a column."""
    scenario = sweep.grid.scenario
    return with_unit(scenario.wording.objective, scenario.wording.unit, scenario.market.units)


def cell_name(sweep: Sweep, cell: Cell) -> str:
    """Such as "Our budget 4, radius 25 km"."""
    scenario = sweep.grid.scenario
    return sentence_case(settings_phrase(sweep.grid.specs, cell.values, scenario.market.units))


def safe_bets(sweep: Sweep) -> dict[str, float]:
    """By its name, how often each site is opened or each store closed. The surest come first."""
    labels = sweep.grid.scenario.market.site_labels
    bets = [(labels[site], share) for site, share in sweep.safe_bets().items()]
    bets += [(f"Close {labels[store]}", share) for store, share in sweep.closure_frequencies().items()]
    return dict(sorted(bets, key=lambda bet: -bet[1]))


def cell_table(sweep: Sweep) -> pd.DataFrame:
    """A row a cell, with headers for reading."""
    scenario = sweep.grid.scenario
    specs, labels, closes = sweep.grid.specs, scenario.market.site_labels, bool(closable_stores(scenario))
    return pd.DataFrame(
        {
            **{specs[name].label: worded(specs[name], value) for name, value in cell.values.items()},
            objective_title(sweep): cell.objective,
            scenario.wording.plan: ", ".join(labels[site] for site in cell.leader_sites),
            **({CLOSED: ", ".join(labels[store] for store in cell.closed_sites)} if closes else {}),
            "State": cell.error or _state(sweep, cell),
        }
        for cell in sweep.cells
    )


def _curve(sweep: Sweep, chosen: int | None) -> go.Figure:
    ((name, values),) = sweep.grid.vary.items()
    to_scale = all(type(value) in (int, float) for value in values)
    positions = values if to_scale else list(range(len(values)))
    order = sorted(range(len(values)), key=positions.__getitem__)
    cells = [sweep.cells[index] for index in order]
    line = go.Scatter(
        x=[positions[index] for index in order],
        y=[cell.objective for cell in cells],
        mode="lines+markers",
        line={"color": theme.LEADER},
        marker={
            "size": [16 if index == chosen else 9 for index in order],
            "color": [theme.LEADER if cell.status == "optimal" else theme.PAPER for cell in cells],
            "line": {
                "color": [theme.INK if index == chosen else theme.LEADER for index in order],
                "width": 2,
            },
            "opacity": 1,
        },
        unselected=_UNFADED,
        **_pointing(sweep, order),
    )
    margin = (max(positions) - min(positions)) / 20 or 1
    extent = [min(positions) - margin, max(positions) + margin]
    axis = {**_axis(sweep, name, positions), "range": extent}
    if to_scale and len(values) > _MOST_TICKS:
        axis |= {"tickvals": None, "ticktext": None}
    return go.Figure(line, {"xaxis": axis})


def _heat_map(sweep: Sweep, chosen: int | None) -> go.Figure:
    (across, columns), (up, rows) = sweep.grid.vary.items()
    places = [divmod(index, len(rows)) for index in range(len(sweep.cells))]
    by_row = [sweep.cells[row :: len(rows)] for row in range(len(rows))]
    labelled = len(columns) <= _MOST_LABELLED[0] and len(rows) <= _MOST_LABELLED[1]
    colours = go.Heatmap(
        z=[[cell.objective for cell in row] for row in by_row],
        text=[[_label(cell) for cell in row] for row in by_row],
        texttemplate="%{text}" if labelled else None,
        textfont={"size": 12, "color": theme.INK},
        colorscale=list(theme.SHARE_RAMP[: 3 if labelled else None]),  # numbers need a light ground
        reversescale=sweep.grid.scenario.traits.minimise,
        showscale=not labelled,
        colorbar={"thickness": 10, "outlinewidth": 0},
        xgap=2 * labelled,
        ygap=2 * labelled,
        hoverinfo="skip",
    )
    # Plotly cannot select a heat map's cells, so unseen markers take the clicks.
    x, y = zip(*places, strict=True)
    targets = go.Scatter(
        x=x,
        y=y,
        mode="markers",
        marker={"color": theme.tint(theme.PAPER, 0)},
        **_pointing(sweep, range(len(places))),
    )
    axes = {
        axis: {
            **_axis(sweep, name, list(range(len(values)))),
            "range": [-0.5, len(values) - 0.5],
            "showgrid": False,
        }
        for axis, name, values in (("xaxis", across, columns), ("yaxis", up, rows))
    }
    figure = go.Figure([colours, targets], axes)
    if chosen is not None:
        column, row = places[chosen]
        corners = {"x0": column - 0.48, "x1": column + 0.48, "y0": row - 0.47, "y1": row + 0.47}
        figure.add_shape(type="rect", line={"color": theme.INK, "width": 3}, **corners)
    return figure


def _axis(sweep: Sweep, name: str, positions: list[Any]) -> dict[str, Any]:
    scenario = sweep.grid.scenario
    spec = sweep.grid.specs[name]
    title = escaped(with_unit(spec.label, spec.unit, scenario.market.units))
    stride = -(-len(positions) // _MOST_TICKS)
    return {
        "title": {"text": title, "font": {"size": 13}, "standoff": 10},
        "tickvals": positions[::stride],
        "ticktext": [worded(spec, value) for value in sweep.grid.vary[name][::stride]],
    }


def _pointing(sweep: Sweep, indices: Any) -> dict[str, Any]:
    tooltips = []
    for cell in (sweep.cells[index] for index in indices):
        value = [] if cell.objective is None else [objective_amount(sweep.grid.scenario, cell.objective)]
        tooltips.append("<br>".join(map(escaped, [cell_name(sweep, cell), *value, _state(sweep, cell)])))
    return {"customdata": list(indices), "hovertext": tooltips, "hoverinfo": "text"}


def _label(cell: Cell) -> str:
    if cell.objective is None:
        return "no plan" if cell.error else ""
    return number(cell.objective) + ("" if cell.status == "optimal" else "*")


def _state(sweep: Sweep, cell: Cell) -> str:
    if cell.status == "optimal":
        return given(sweep.grid.scenario, "Proven best")
    return _NO_PLAN.get(cell.status, "Not proven best")
