"""The tables of docs/benchmarks.md, each between a pair of marks."""

import re
from collections.abc import Iterable, Iterator, Sequence
from statistics import geometric_mean
from typing import Any

from benchmarks.measure import Measurement
from benchmarks.rows import BASELINE_LIMIT, ROWS, Row
from foresite.core.locations import DOCS

PAGE = DOCS / "benchmarks.md"
_SLOW_BASELINE = 10.0


def write_report(results: dict[str, Any]) -> None:
    from benchmarks.growth import draw_growth  # matplotlib would weigh on every measured process

    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8"), results), encoding="utf-8")
    series: dict[str, list[tuple[int, float, float]]] = {}
    for row, ours in measured_rows(results, "ratio"):
        series.setdefault(row.model, []).append(
            (_size(row, ours), ours["seconds"], _fastest_baseline(ours)[1])
        )
    draw_growth(series, DOCS / "images" / "growth.png")


def with_tables(text: str, results: dict[str, Any]) -> str:
    blocks = {
        "machine": results["machine"] + ".",
        "speed-up": _table(("Model", "Rows", "Geometric mean"), _speed_ups(results)),
        "ratio": _table(
            ("Model", "Market", "Ours, s", "MB", "Fastest baseline", "s", "MB", "Ratio"),
            (_ratio_line(row, ours) for row, ours in measured_rows(results, "ratio")),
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
        **{section: _plain_table(results, section) for section in ("reach", "scale", "public", "long")},
    }
    for name, block in blocks.items():
        text = re.sub(
            rf"(<!-- {name} -->\n).*?(<!-- /{name} -->)", rf"\g<1>{block}\n\g<2>", text, flags=re.DOTALL
        )
    return text


def measured_rows(results: dict[str, Any], section: str) -> Iterator[tuple[Row, Measurement]]:
    return ((row, results[row.key]) for row in ROWS if row.section == section and row.key in results)


def _size(row: Row, ours: Measurement) -> int:
    return (
        row.settings.get("customers", 150) * row.settings["sites"]
        if "sites" in row.settings
        else ours["pairs"]
    )


def _fastest_baseline(ours: Measurement) -> tuple[str, float]:
    """One that was stopped counts as the limit, which understates the ratio."""
    times = {
        name: baseline["seconds"] if baseline["status"] == "optimal" else BASELINE_LIMIT
        for name, baseline in ours["baselines"].items()
    }
    return min(times.items(), key=lambda entry: entry[1])


def _speed_ups(results: dict[str, Any]) -> Iterator[tuple[str, int, str]]:
    ratios: dict[str, list[float]] = {}
    for row, ours in measured_rows(results, "ratio"):
        if (baseline := _fastest_baseline(ours)[1]) > _SLOW_BASELINE:
            ratios.setdefault(row.model, []).append(baseline / ours["seconds"])
    return ((model, len(each), f"{geometric_mean(each):,.0f}×") for model, each in ratios.items())


def _ratio_line(row: Row, ours: Measurement) -> Sequence[Any]:
    name, seconds = _fastest_baseline(ours)
    stopped = seconds == BASELINE_LIMIT
    return (
        row.model,
        row.name,
        _time_to_proof(ours),
        ours["megabytes"],
        "none finished" if stopped else name,
        f"{seconds:.0f}, stopped" if stopped else _seconds(seconds),
        ours["baselines"][name]["megabytes"],
        f"{'over ' if stopped else ''}{seconds / ours['seconds']:,.0f}×",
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
            f"{row.published_seconds or 0:,g}",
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
