"""What rules and closures add to the time of a proof, on the smallest chain."""

import time
from statistics import median_low
from typing import Any

import pandas as pd

from benchmarks.measure import publishable_method
from benchmarks.rows import CHAINS, Row
from foresite import Limit, Scenario, Spacing
from foresite.core.solving import solve


def under_rules() -> list[list[Any]]:
    """A line a model: as it is, with the two rules, and with five closable stores too."""
    lines = []
    for row, *_ in CHAINS:
        times = [_timed(row, closable) for closable in (None, 0, 5)]
        lines.append([row.model, *(f"{each:.2g} s" for each in times), f"{times[2] / times[0]:.1f}"])
    return lines


def with_rules(scenario: Scenario, closable: int) -> Scenario:
    """Sites 20 km apart, at most two in each of six regions, and our first stores closable."""
    sites = scenario.market.sites
    sites["region"] = pd.qcut(sites["lon"], 3, labels=False) * 2 + pd.qcut(sites["lat"], 2, labels=False)
    stores = sites.index[(sites["firm"] == "leader") & (sites["status"] == "open")]
    sites.loc[stores[:closable], "status"] = "closable"
    scenario = scenario.with_market(scenario.market.replace(sites=sites))
    return scenario.with_rules(Spacing(at_least=20), Limit(per="region", at_most=2))


def _timed(row: Row, closable: int | None) -> float:
    """In processor time, for the whole call: the median of three, so that compiling drops out."""
    seconds = []
    for _ in range(3):
        scenario = row.scenario(None) if closable is None else with_rules(row.scenario(None), closable)
        method, started = publishable_method(scenario), time.process_time()
        assert solve(scenario, method).status == "optimal"
        seconds.append(time.process_time() - started)
    return median_low(seconds)
