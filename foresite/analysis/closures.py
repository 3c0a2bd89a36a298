"""What a plan does with the stores that it may close."""

from dataclasses import dataclass

from foresite.core.distances import distance_matrix
from foresite.core.result import Result
from foresite.core.scenario import Scenario


@dataclass(frozen=True)
class Relocation:
    """A closed store and the new site that takes its place, `distance` away in a straight line."""

    closed: str
    opened: str
    distance: float


def closable_stores(scenario: Scenario) -> list[str]:
    """Their ids. None in a model that closes no store."""
    sites = scenario.market.sites
    return sites["id"][sites["status"] == "closable"].tolist() if scenario.takes_rules else []


def kept_stores(scenario: Scenario, result: Result) -> list[str]:
    """The closable stores that the plan keeps."""
    return [store for store in closable_stores(scenario) if store not in result.closed_sites]


def changes(result: Result) -> list[str]:
    """The sites at which the plan differs from today: those that it opens, then those that it closes."""
    return [*result.leader_sites, *result.closed_sites]


def relocations(scenario: Scenario, result: Result) -> list[Relocation]:
    """Closed stores matched with new sites, one to one, so that the moves are shortest in total.

    The model knows only openings and closures: the matching is a way to read them. Empty without a map.
    """
    market = scenario.market
    if not (result.closed_sites and result.leader_sites and market.axes):
        return []
    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    closed, opened = (list(market.site_rows(ids)) for ids in (result.closed_sites, result.leader_sites))
    points, ids = market.site_points, market.site_ids
    apart = distance_matrix(points[closed], points[opened], geographic=market.geographic)
    return [
        Relocation(ids[closed[row]], ids[opened[column]], float(apart[row, column]))
        for row, column in zip(*linear_sum_assignment(apart), strict=True)
    ]
