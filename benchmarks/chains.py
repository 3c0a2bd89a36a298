"""A national chain's question: how far the proofs reach, and what rules and closures add to the time."""

import time
from pathlib import Path
from statistics import median_low
from typing import Any

import pandas as pd

import foresite
from benchmarks.measure import publishable_method
from foresite import Limit, Result, Scenario, Spacing
from foresite.core.solving import solve

MODELS = ("worst-case", "stackelberg", "regret", "profit", "huff", "limited-choice")
_COUNTRIES = ("czechia", "poland", "germany")
_LIMIT = 60.0
_QUICK = 5.0
"""A solve that takes less is made three times."""


def reach(chains: Path) -> list[list[Any]]:
    """A line a model, with the seconds to a proof or the gap at the limit in each country."""
    return [
        [model, *(_outcome(*_timed(chains / country / f"{model}.json")) for country in _COUNTRIES)]
        for model in MODELS
    ]


def under_rules(chains: Path) -> list[list[Any]]:
    """Czechia as it is, with the two rules, and with five closable stores too."""
    lines = []
    for model in MODELS:
        file = chains / "czechia" / f"{model}.json"
        plain, ruled, closing = (_timed(file, closable) for closable in (None, 0, 5))
        lines.append(
            [model, *(_outcome(*each) for each in (plain, ruled, closing)), f"{closing[1] / plain[1]:.1f}"]
        )
        print(lines[-1], flush=True)
    return lines


def with_rules(scenario: Scenario, closable: int) -> Scenario:
    """Sites 20 km apart, at most two in each of six regions, and our first stores closable."""
    sites = scenario.market.sites
    sites["region"] = pd.qcut(sites["lon"], 3, labels=False) * 2 + pd.qcut(sites["lat"], 2, labels=False)
    stores = sites.index[(sites["firm"] == "leader") & (sites["status"] == "open")]
    sites.loc[stores[:closable], "status"] = "closable"
    scenario = scenario.with_market(scenario.market.replace(sites=sites))
    return scenario.with_rules(Spacing(at_least=20), Limit(per="region", at_most=2))


def _timed(file: Path, closable: int | None = None) -> tuple[Result, float]:
    """In processor time, for the whole call, once the search is compiled."""
    seconds: list[float] = []
    for limit in (0.5, _LIMIT, _LIMIT, _LIMIT):
        scenario = foresite.load(file, on_note=lambda _note: None)
        scenario = scenario if closable is None else with_rules(scenario, closable)
        started = time.process_time()
        result = solve(scenario, publishable_method(scenario), limit)
        seconds += [time.process_time() - started] if limit == _LIMIT else []
        if seconds and seconds[0] > _QUICK:
            break
    return result, median_low(seconds)


def _outcome(result: Result, seconds: float) -> str:
    if result.status == "optimal":
        return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:.0f} s"
    return "reply not proven" if result.gap is None else f"gap {100 * result.gap:.1f} %"
