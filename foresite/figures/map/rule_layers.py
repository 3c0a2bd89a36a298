"""The ground that a spacing rule keeps clear, and the moves of relocated stores."""

import numpy as np
import shapely

from foresite.analysis.closures import closable_stores, kept_stores, relocations
from foresite.analysis.rule_edits import rules_in_force
from foresite.core.numbers import number
from foresite.core.result import Result
from foresite.core.rules import Spacing
from foresite.core.rules.spacing import spacing_unit
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.picture import Shapes, Style
from foresite.geo.projection import plane_around
from foresite.geo.sheet import Sheet


def spacing_layers(scenario: Scenario, result: Result | None, sheet: Sheet) -> list[Shapes]:
    """A disc around each trading site of ours, for the widest spacing in force."""
    market = scenario.market
    rules = rules_in_force(scenario).values()
    radius = max((rule.at_least for rule in rules if isinstance(rule, Spacing)), default=0.0)
    sites = market.sites
    fixed = sites["id"][(sites["firm"] != "follower") & sites["status"].isin(["open", "required"])]
    chosen = [*result.leader_sites, *kept_stores(scenario, result)] if result else closable_stores(scenario)
    centres = market.site_points[list(market.site_rows({*fixed, *chosen}))]
    if not (radius and len(centres)):
        return []
    plane = plane_around(centres, geographic=market.geographic)
    discs = plane.restore(shapely.union_all([plane.disc(centre, radius) for centre in centres]))
    return [
        Shapes(
            key="spacing",
            style=Style(fill=theme.INK, opacity=0.07, line=theme.INK, width=1, line_opacity=0.55),
            legend=f"Spacing: {number(radius)} {spacing_unit(market)}".rstrip(),
            switch="Spacing",
            geometries=[sheet.place_area(discs)],
        )
    ]


def relocation_layers(scenario: Scenario, result: Result | None, sheet: Sheet) -> list[Shapes]:
    """A line from each closed store to the new site that takes its place."""
    market = scenario.market
    moves = relocations(scenario, result) if result else []
    if not moves:
        return []
    ends = [market.site_points[list(market.site_rows([move.closed, move.opened]))] for move in moves]
    lines = shapely.multilinestrings(shapely.linestrings(np.array([sheet.place(pair) for pair in ends])))
    style = Style(line=theme.CLOSURE, width=2.2, line_opacity=0.8)
    return [Shapes(key="relocations", style=style, legend="Relocations", geometries=[lines])]
