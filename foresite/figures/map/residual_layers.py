"""Where a fitted model expects too much or too little."""

import numpy as np

from foresite.calibration.diagnostics import Diagnostics
from foresite.core.market import Market
from foresite.core.numbers import number
from foresite.figures import theme
from foresite.figures.markup import escaped
from foresite.figures.picture import Marks, Overlay, Style
from foresite.geo.sheet import Sheet

_SIDES = ((1, "More than modelled", "#1b7837"), (-1, "Less than modelled", "#762a83"))
_MOST_MARKS = 2_500


def residual_layers(market: Market, diagnostics: Diagnostics) -> Overlay:
    """A disc a zone, or a store if there are only sales, with the area of its residual."""
    if len(table := diagnostics.by_zone):
        names = table["customer"].tolist()
        points = market.customer_points[market.customers.set_index("id").index.get_indexer(names)]
    else:
        table = diagnostics.by_store
        names = [market.site_labels[site] for site in table["site"]]
        points = market.site_points[[market.site_ids.index(site) for site in table["site"]]]
    observed, predicted = table["observed"].to_numpy(), table["predicted"].to_numpy()
    residuals, points = observed - predicted, Sheet.of(market).place(points)
    largest = np.argsort(-np.abs(residuals), kind="stable")[:_MOST_MARKS]
    widest = np.clip(200 / np.sqrt(len(largest)), 6, 40)
    sizes = 2 + widest * np.sqrt(np.abs(residuals) / (np.abs(residuals).max() or 1))
    return tuple(
        Marks(
            key=f"residuals{sign}",
            hides_demand=True,
            style=Style(colour, 0.55, theme.PAPER, 0.6),
            legend=legend,
            points=points[rows],
            sizes=sizes[rows],
            tooltips=[
                f"<b>{escaped(names[row])}</b><br>Observed {number(observed[row])}, "
                f"modelled {number(round(predicted[row], 1))}"
                for row in rows
            ],
        )
        for sign, legend, colour in _SIDES
        if len(rows := largest[np.sign(residuals[largest]) == sign])
    )
