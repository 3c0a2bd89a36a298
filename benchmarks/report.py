"""The tables of the two benchmark pages, each between a pair of marks."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from benchmarks.measure import Measurement
from benchmarks.ratios import Time, fastest_baseline, mean_ratio, ratio_range
from benchmarks.rows import CHAINS, COMPARED, ROWS, SEEDS, Row
from foresite.core.locations import DOCS

PAGES = DOCS / "benchmarks.md", DOCS / "benchmark-rows.md"
_HEADINGS = {
    "first": ("Example", "Answer, s", "Compiled, s"),
    "rules": ("Model", "No rules", "Two rules", "And closures", "Last over first"),
    "minutes": ("Place", "Mode", "Trips", "Missing", "Within 15 %", "Correlation", "Median ratio"),
    "roads": ("Network", "Table", "Seconds", "Processor, s", "One more site, s", "MB"),
    "calibration": ("Rows", "Zones × stores", "Estimates", "Seconds", "MB"),
}
"""Of the sections that keep their table's lines as they are."""


def write_report(results: dict[str, Any]) -> None:
    """Rewrite the page's tables, and the plot."""
    from benchmarks.growth import draw_growth  # matplotlib would weigh on every measured process

    for page in PAGES:
        page.write_text(with_tables(page.read_text(encoding="utf-8"), results), encoding="utf-8")
    series: dict[str, dict[str, list[tuple[Time, Time]]]] = {}
    for row, runs in _compared(results):
        size = "\n".join(f"{key} {value}" for key, value in row.settings.items() if key != "choice_limit")
        series.setdefault(row.model, {})[size] = _pairs(runs)
    draw_growth(series, DOCS / "images" / "growth.png")


def with_tables(text: str, results: dict[str, Any]) -> str:
    """The page with fresh tables. Each section's table ends with how it was measured."""
    blocks = {
        "chain": _table(
            ("Model", *("{towns:,} × {candidates}, {new} new".format(**row.settings) for row in CHAINS[0])),
            _chain_lines(results),
        ),
        "large": _table(
            ("Model", "20,000 × 500, no radius", "100,000 × 2,000, radius"), _large_lines(results)
        ),
        "speed-up": _table(
            ("Model", "Markets", "Baselines stopped", "Geometric mean", "Range"),
            _speed_ups(results),
        ),
        "ratio": _table(
            ("Model", "Market", "Ours, s", "Baseline, s", "Fastest baseline", "Ratio"),
            (_ratio_line(row, runs) for row, runs in _compared(results)),
        ),
        "auto": _table(
            ("Model", "Market", "`search`, s", "`scip`, s"),
            (
                (row.model, row.name, _time_to_proof(ours), _time_to_proof(ours["scip"]))
                for row, ours in measured_rows(results, "auto")
            ),
        ),
        "heuristic": _table(
            ("Sites and customers", "Markets", "Optimum found", "Largest shortfall", "Longest, s"),
            (
                (size, tried, found, f"{100 * shortfall:.1f} %", _seconds(seconds))
                for size, tried, found, shortfall, seconds in results.get("heuristic", [])
            ),
        ),
        "waiting": _table(
            ("Work", "Seconds"), ((k, _seconds(v)) for k, v in results.get("waiting", {}).items())
        ),
        **{section: _plain_table(results, section) for section in ("reach", "scale", "cells", "public")},
        **{section: _table(heading, results.get(section, [])) for section, heading in _HEADINGS.items()},
    }
    for name, block in blocks.items():
        if how := results.get(f"{name}: how"):
            block += f"\n\n{how}"
        text = re.sub(
            rf"(<!-- {name} -->\n).*?(<!-- /{name} -->)", rf"\g<1>{block}\n\g<2>", text, flags=re.DOTALL
        )
    return text


def measured_rows(results: dict[str, Any], section: str) -> Iterator[tuple[Row, Measurement]]:
    """The section's rows that have a result."""
    return ((row, results[row.key]) for row in ROWS if row.section == section and row.key in results)


def _chain_lines(results: dict[str, Any]) -> Iterator[Sequence[Any]]:
    for line in CHAINS:
        seeded = [[results.get(row.seeded(seed).key) for seed in SEEDS] for row in line]
        if all(all(runs) for runs in seeded):
            yield line[0].model, *(", ".join(_outcome(run) for run in runs if run) for runs in seeded)


def _large_lines(results: dict[str, Any]) -> Iterator[Sequence[Any]]:
    cells = {row.model: ours for row, ours in measured_rows(results, "cells")}
    for row, ours in measured_rows(results, "scale"):
        if row.settings["customers"] == 20_000:
            both = ours, cells.get(row.model)
            yield (
                row.model,
                *(f"{_outcome(each)}; {each['megabytes']:,} MB" if each else "refused" for each in both),
            )


def _outcome(ours: Measurement) -> str:
    if ours["status"] == "optimal":
        return f"{ours['seconds']:.2g} s"
    return _proof(ours) if ours["gap"] is None else f"**{100 * ours['gap']:.2g} %**"


def _compared(results: dict[str, Any]) -> list[tuple[Row, list[Measurement]]]:
    keys = [(row, [row.seeded(seed).key for seed in SEEDS]) for row in COMPARED]
    return [(row, [results[key] for key in each]) for row, each in keys if set(each) <= set(results)]


def _pairs(runs: Iterable[Measurement]) -> list[tuple[Time, Time]]:
    return [(Time.of(run), fastest_baseline(run)[1]) for run in runs]


def _speed_ups(results: dict[str, Any]) -> Iterator[Sequence[Any]]:
    by_model: dict[str, list[Measurement]] = {}
    for row, runs in _compared(results):
        by_model.setdefault(row.model, []).extend(runs)
    if by_model:
        by_model["All"] = [run for runs in by_model.values() for run in runs]
    for model, runs in by_model.items():
        pairs = _pairs(runs)
        stopped = sum(theirs.stopped for _, theirs in pairs)
        yield model, len(runs), stopped, mean_ratio(pairs), ratio_range(pairs)


def _ratio_line(row: Row, runs: list[Measurement]) -> Sequence[Any]:
    def each_seed(times: Iterable[Time]) -> str:
        return ", ".join(
            f"> {time.seconds:.0f}" if time.stopped else _seconds(time.seconds) for time in times
        )

    pairs = _pairs(runs)
    winners = Counter(name for run in runs if (name := fastest_baseline(run)[0]))
    return (
        row.model,
        row.name,
        each_seed(ours for ours, _ in pairs),
        each_seed(theirs for _, theirs in pairs),
        "; ".join(f"{name} ({count})" for name, count in winners.items()) or "none finished",
        mean_ratio(pairs),
    )


def _plain_table(results: dict[str, Any], section: str) -> str:
    rows = list(measured_rows(results, section))
    published = any(row.published_seconds for row, _ in rows)
    heading = ["Model", "Market", "Method", "Value", "Proof", "Seconds", "MB", "Published, s"]
    lines = [
        [
            row.model,
            row.name,
            ours["method"],
            f"{ours['objective']:,.8g}",
            _proof(ours),
            _seconds(ours["seconds"]),
            ours["megabytes"],
            f"{row.published_seconds:,g}" if row.published_seconds else "",
        ]
        for row, ours in rows
    ]
    width = len(heading) if published else -1
    return _table(heading[:width], (line[:width] for line in lines))


def _time_to_proof(measured: Measurement) -> str:
    return _seconds(measured["seconds"]) + ("" if measured["status"] == "optimal" else ", stopped")


def _proof(ours: Measurement) -> str:
    if ours["status"] == "optimal":
        return "proven"
    if not ours["exact"]:
        return "reply not proven"
    return "no bound" if ours["gap"] is None else f"gap {100 * ours['gap']:.2f} %"


def _seconds(seconds: float) -> str:
    return f"{seconds:,.0f}" if seconds >= 100 else f"{seconds:.3g}" if seconds >= 1 else f"{seconds:.2g}"


def _table(heading: Sequence[str], lines: Iterable[Sequence[Any]]) -> str:
    return "\n".join(
        f"| {' | '.join(map(str, line))} |" for line in (heading, ["---"] * len(heading), *lines)
    )
