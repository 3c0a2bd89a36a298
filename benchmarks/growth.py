"""The plot of solving time against size."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from benchmarks.rows import BASELINE_LIMIT
from foresite.figures.theme import FOLLOWER, LEADER, MUTED


def draw_growth(series: dict[str, list[tuple[int, float, float]]], path: Path) -> None:
    """By model: the customer-site pairs, our seconds and the fastest baseline's."""
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    panels = figure.subplots(1, len(series), sharey=True, squeeze=False)[0]
    for panel, (model, points) in zip(panels, series.items(), strict=True):
        pairs, ours, baseline = zip(*points, strict=True)
        panel.axhline(BASELINE_LIMIT, color=MUTED, linestyle=":", label="Baselines stop here")
        panel.loglog(pairs, baseline, "s--", color=FOLLOWER, label="Fastest published formulation, on SCIP")
        panel.loglog(pairs, ours, "o-", color=LEADER, label="Foresite")
        panel.set(title=model, xlabel="Customer-site pairs")
        panel.set_xticks(
            pairs[:: len(pairs) - 1 or 1], [f"{count:,}" for count in pairs[:: len(pairs) - 1 or 1]]
        )
        panel.xaxis.set_minor_formatter(NullFormatter())
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Seconds to a proof")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)
