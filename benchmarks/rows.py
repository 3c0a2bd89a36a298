"""What is measured. The rows are fixed beforehand, so that the results cannot pick them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import foresite
from benchmarks.chain_markets import cells, chain
from foresite import Scenario
from foresite.datasets.generators import generate

BASELINE_LIMIT = 30.0
"""Seconds of processor time."""
SEEDS = (1, 2, 3)
_ON_TOWNS: dict[str, Callable[..., Scenario]] = {"chain": chain, "cells": cells}


@dataclass(frozen=True)
class Row:
    """One market and model, in one of the page's tables."""

    section: str
    model: str
    market: str
    """A generator's family, `chain`, `cells`, or a scenario's folder among the public sets."""
    settings: dict[str, Any] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    limit: float = 60.0
    published_seconds: float | None = None

    @property
    def name(self) -> str:
        """The market and its settings, in words."""
        facts = [f"{key.replace('_', ' ')} {_short(value)}" for key, value in self._facts().items()]
        return ", ".join([self.market, *facts])

    @property
    def key(self) -> str:
        """Its place in results.json."""
        return f"{self.section}: {self.model}: {self.name}"

    @property
    def is_public(self) -> bool:
        """Whether its market is other people's, and not generated."""
        return "/" in self.market

    def seeded(self, seed: int) -> "Row":
        """The same row on another draw of its market."""
        return replace(self, settings={**self.settings, "seed": seed})

    def _facts(self) -> dict[str, Any]:
        facts = {**self.settings, **self.parameters}
        if "follower_budget" in facts:
            facts["budgets"] = f"{facts.pop('leader_budget')}/{facts.pop('follower_budget')}"
        return facts

    def scenario(self, public: Path | None) -> Scenario:
        """Built afresh, so that no solve profits from an earlier one."""
        if self.market in _ON_TOWNS:
            return _ON_TOWNS[self.market](self.model, **self.settings)
        if self.is_public:
            assert public is not None
            base = foresite.load(public / self.market / "scenario.json")
        else:
            base = generate(self.market, **self.settings)
        return base.with_model(self.model, **self.parameters)


def _short(value: Any) -> str:
    return "none" if value is None else f"{value:.3g}" if isinstance(value, float) else str(value)


def _budgets(ours: float, theirs: float | None = None, **others: Any) -> dict[str, Any]:
    return {"leader_budget": ours, "follower_budget": ours if theirs is None else theirs, **others}


def _grid(section: str, model: str, side: int, budget: int, radius: float | None, limit: float = 60) -> Row:
    return Row(section, model, "grid", {"side": side}, _budgets(budget, radius=radius), limit)


def _town(section: str, sites: int, fortify: int, attack: int) -> Row:
    return Row(
        section, "fortification", "fortification", {"sites": sites}, {"fortify": fortify, "attack": attack}
    )


def _shops(customers: int, sites: int, limit: int) -> Row:
    settings = {"customers": customers, "sites": sites, "choice_limit": limit}
    return Row("ratio", "limited-choice", "limited-choice", settings)


def _scale(model: str, customers: int) -> Row:
    size = {"customers": customers, "sites": 500}
    families: dict[str, tuple[str, dict[str, Any]]] = {
        "fortification": ("fortification", {"facilities": None, "fortify": 10, "attack": 10}),
        "limited-choice": ("limited-choice", {"leader_budget": 20_000}),
        "profit": ("profit", _budgets(350)),
        "huff": ("huff", _budgets(10, co_location=False)),
    }
    family, parameters = families.get(model, ("scatter", _budgets(10)))
    return Row("scale", model, family, size, parameters, limit=60 if customers == 20_000 else 10)


def _public(model: str, market: str, published: float | None, *budgets: int, limit: float = 600) -> Row:
    return Row("public", model, market, {}, _budgets(*budgets) if budgets else {}, limit, published)


_LIMITED_CHOICE_RECORDS = {
    "lin-tian/100-100-500-3-1": 3.1,
    "lin-tian/100-100-1000-5-2": 5.1,
    "lin-tian/100-100-2000-nh-5": 7.6,
    "lin-tian/200-100-2000-nh-5": 618.3,
    "lin-tian/800-100-2000-2-1": 65.9,
    "lin-tian/1000-150-2000-nh-1": 1399.5,
    "chen/800-100-1": 0.46,
    "chen/800-100-2": 9.7,
    "chen/800-100-3": 182.05,
    "chen/800-100-NH": 26.5,
    "chen/800-200-3": 2792.75,
    "chen/1000-300-2": 66.08,
    "chen/1000-400-2": 503.58,
    "chen/3000-300-1": 10.99,
    "chen/3000-1000-1": 38.32,
    "chen/10000-1000-1": 517.97,
}
_HUFF_RECORDS = {
    "guo/100-100": {(3, 4): 4.37, (4, 6): 3.64, (5, 2): 11.99, (6, 10): 4.03, (8, 3): 5.51, (10, 7): 2.58},
    "guo/500-500": {(2, 50): 7.38, (5, 2): 279.85, (10, 5): 109.61},
    "guo/1000-1000": {(2, 10): 7135.82, (10, 2): 7200.0, (50, 10): 423.88},
}
_MODELS = ("worst-case", "stackelberg", "regret", "profit", "huff", "limited-choice", "fortification")

CHAIN_MODELS = _MODELS[:-1]
CHAINS = [
    [
        Row("chain", model, "chain", {"country": country, "towns": towns, "candidates": sites, "new": new})
        for country, towns, sites, new in (("HU", 1000, 80, 5), ("ES", 2000, 150, 8), ("IT", 5000, 300, 10))
    ]
    for model in CHAIN_MODELS
]
"""A line a model, from the smallest size on. Each is run with every one of `SEEDS`."""
_CELLS = {"country": "DE", "cells": 100_000, "sites": 2000, "new": 10, "radius": 15}

COMPARED = [
    *(
        _grid("ratio", model, side, 25, 5**0.5)
        for model in ("worst-case", "stackelberg")
        for side in (5, 7, 10)
    ),
    *(_town("ratio", *size) for size in ((20, 4, 3), (30, 4, 4), (40, 6, 6))),
    *(_shops(*size) for size in ((100, 50, 2), (100, 100, 2), (200, 100, 2))),
]
"""The sizes at which the published formulations are run, each with every one of `SEEDS`."""

ROWS = [
    *(row.seeded(seed) for line in CHAINS for row in line for seed in SEEDS),
    *(Row("cells", model, "cells", _CELLS) for model in CHAIN_MODELS if model != "huff"),
    *(replace(row, limit=BASELINE_LIMIT).seeded(seed) for row in COMPARED for seed in SEEDS),
    *(_grid("reach", "worst-case", 17, 25, radius) for radius in (1, 2, 8**0.5, None)),
    _grid("reach", "worst-case", 17, 35, 2),
    *(Row("reach", "worst-case", "scatter", {"customers": 100}, _budgets(each)) for each in (5, 7, 10)),
    Row("reach", "worst-case", "scatter", {"customers": 2000}, _budgets(5)),
    *(_grid("reach", "stackelberg", 17, 25, radius) for radius in (2, 8**0.5, 4)),
    *(_town("reach", *size) for size in ((40, 10, 10), (60, 12, 5), (60, 10, 10))),
    *(Row("reach", "profit", "profit", {"customers": size, "sites": size}) for size in (20, 30, 40)),
    *(
        _grid("reach", "regret", *size)
        for size in ((10, 15, 2), (10, 15, None), (17, 25, 2), (17, 35, 2), (17, 25, 4), (17, 25, None))
    ),
    *(replace(_shops(2000, 2000, 1), section="reach").seeded(seed) for seed in SEEDS),
    _grid("auto", "worst-case", 12, 25, 3, limit=30),
    _grid("auto", "stackelberg", 12, 25, 3, limit=30),
    _grid("auto", "regret", 10, 15, 2, limit=30),
    Row("auto", "profit", "profit", {"customers": 30, "sites": 30}, limit=30),
    Row("auto", "huff", "huff", {"customers": 400}, _budgets(6, 3), limit=30),
    Row("auto", "huff", "huff", {"customers": 100, "sites": 40}, _budgets(4, 2, choice_limit=None), limit=30),
    Row("auto", "limited-choice", "limited-choice", {"customers": 400, "sites": 100}, limit=30),
    Row("auto", "fortification", "fortification", {"sites": 40}, {"fortify": 8, "attack": 8}, limit=30),
    *(_scale(model, customers) for model in _MODELS for customers in (5_000, 20_000)),
    *(_public("limited-choice", market, seconds) for market, seconds in _LIMITED_CHOICE_RECORDS.items()),
    *(
        _public("huff", market, seconds, *budgets)
        for market, records in _HUFF_RECORDS.items()
        for budgets, seconds in records.items()
    ),
    *(
        _public("huff", market, None, 50, theirs, limit=60)
        for market in ("guo/500-500", "guo/1000-1000")
        for theirs in (2, 5, 50)
    ),
    _public("limited-choice", "chen/1000-400-3", 7200.0, limit=1800),
]

_SIDE_BY_SIDE = [
    _grid("side", "worst-case", 17, 35, 2),
    Row("side", "worst-case", "scatter", {"customers": 100}, _budgets(7)),
    Row("side", "worst-case", "scatter", {"customers": 2000}, _budgets(5)),
    *(_grid("side", "stackelberg", 17, 25, radius) for radius in (2, 8**0.5)),
    *(_grid("side", "regret", 17, budget, radius) for budget, radius in ((25, 2), (35, 2))),
    *(Row("side", "profit", "profit", {"customers": size, "sites": size}) for size in (30, 35)),
    Row("side", "huff", "huff", {"customers": 1000, "sites": 300}, _budgets(8, 4)),
    Row("side", "huff", "huff", {"customers": 200, "sites": 60}, _budgets(5, 3, choice_limit=None)),
    *(
        Row("side", "limited-choice", "limited-choice", {"customers": 800, "choice_limit": limit})
        for limit in (2, 3)
    ),
    *(_town("side", *size) for size in ((40, 10, 10), (60, 10, 10))),
]
SIDE_BY_SIDE = [
    *(row.seeded(seed) for row in _SIDE_BY_SIDE for seed in SEEDS),
    *(row for row in ROWS if row.section == "auto" and row.model != "stackelberg"),
    _grid("auto", "stackelberg", 10, 25, 2),
]
"""What `benchmarks.against` runs by default: rows of about a second. The section `auto` runs on SCIP."""
