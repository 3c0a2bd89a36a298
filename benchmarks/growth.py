"""The plot of solving time against size."""

from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.ratios import Time
from benchmarks.rows import BASELINE_LIMIT
from foresite.figures.theme import FOLLOWER, LEADER, MUTED

_SIDES = (("Foresite", "o", LEADER), ("Fastest published formulation, on SCIP", "s", FOLLOWER))


def draw_growth(series: dict[str, dict[str, list[tuple[Time, Time]]]], path: Path) -> None:
    """By model and size: each seed's time, ours and the fastest baseline's."""
    figure = Figure(figsize=(12, 3.6), layout="constrained")
    panels = figure.subplots(1, len(series), sharey=True, squeeze=False)[0]
    for panel, (model, sizes) in zip(panels, series.items(), strict=True):
        panel.axhline(BASELINE_LIMIT, color=MUTED, linestyle=":", label="Solves stop here")
        places = [
            place + 0.12 * (seed - 1)
            for place, pairs in enumerate(sizes.values())
            for seed in range(len(pairs))
        ]
        for side, (label, marker, colour) in enumerate(_SIDES):
            seconds = [pair[side].seconds for pairs in sizes.values() for pair in pairs]
            panel.semilogy(places, seconds, marker, color=colour, label=label)
        panel.set_title(model)
        panel.set_xticks(range(len(sizes)), list(sizes), fontsize=8)
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Processor seconds to a proof")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)
