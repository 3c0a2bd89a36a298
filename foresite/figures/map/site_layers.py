"""Sites on the map, with rings for pins, crosses for bans, and rings for the model's other site sets."""

from dataclasses import replace

import numpy as np

from foresite.core.market import Market
from foresite.core.market.brands import brand_of
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.map.tooltips import site_tooltips
from foresite.figures.picture import Marks, Style
from foresite.figures.roles import site_mask, site_roles, solid
from foresite.figures.text.summary import side_groups
from solvers.arrays import Bools, Floats

_RING = 30.0
_MANY_SITES = 40
"""Beyond this many trading sites the marks of today's shrink."""
_TODAYS = ("open", "rival-open")
_MOST_BRANDS = 12


def site_layers(scenario: Scenario, result: Result | None, points: Floats) -> list[Marks]:
    """A layer for each role, and then the rings. `points` are the sites' places on the sheet."""
    ids, tooltips = scenario.market.site_ids, site_tooltips(scenario, result)
    roles, switches = site_roles(scenario, result), _brand_switches(scenario.market)
    shrink = 0.7 if sum(role.sites.sum() for role in roles if role.trading) > _MANY_SITES else 1.0

    def marks(key: str, legend: str, style: Style, size: float, sites: Bools) -> Marks:
        sizes = np.full(sites.sum(), size)
        return Marks(key=key, legend=legend, style=style, points=points[sites], sizes=sizes)

    layers, taken = [], np.zeros(len(ids), dtype=np.bool_)
    for role in roles:
        factor = shrink if role.key in _TODAYS or role.sites.sum() > _MANY_SITES else 1.0
        style = replace(role.style, width=role.style.width * factor)
        layer = marks(role.key, role.label, style, role.size * factor, role.sites)
        rows = np.flatnonzero(role.sites)
        layers.append(
            replace(
                layer,
                # Where a site has two roles, the mark on top is smaller and lets the other show.
                sizes=np.where(taken[rows], 0.62, 1.0) * layer.sizes,
                switch="" if role.trading else "Candidates",
                tooltips=[tooltips[row] for row in rows],
                kind="site",
                ids=[ids[row] for row in rows],
                brands=[switches[row] for row in rows] if any(switches) else (),
            )
        )
        taken |= role.sites
    groups = side_groups(scenario, result) if result else {}
    rings = [
        marks(
            f"group-{index}", label, Style(line=theme.ASIDE, width=2.5), _RING + 6, site_mask(scenario, sites)
        )
        for index, (label, sites) in enumerate(groups.items())
    ]
    rings += [
        marks(
            "pinned", "Pinned", Style(line=theme.INK, width=2), _RING, site_mask(scenario, scenario.pinned)
        ),
        marks("banned", "Banned", solid("x", theme.INK), 13, site_mask(scenario, scenario.banned)),
    ]
    return layers + [ring for ring in rings if len(ring.points)]


def _brand_switches(market: Market) -> list[str]:
    """One entry a site, such as "Lidl (7)". The smallest brands share one."""
    brands = brand_of(market).where(market.sites["status"].isin(["open", "closable"]))
    brands = brands.mask(
        brands.notna() & ~brands.isin(brands.value_counts().index[:_MOST_BRANDS]), "Other brands"
    )
    return (
        brands.map({brand: f"{brand} ({count})" for brand, count in brands.value_counts().items()})
        .fillna("")
        .tolist()
    )
