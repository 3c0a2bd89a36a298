"""The story as a PowerPoint file, whose text, tables and charts can be edited."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pptx import Presentation
from pptx.chart.data import CategoryChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_TICK_LABEL_POSITION, XL_TICK_MARK
from pptx.enum.text import PP_ALIGN
from pptx.util import Inches, Pt

from foresite.analysis.foresight import Foresight
from foresite.analysis.prices import Price
from foresite.core.numbers import number
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.charts.bars import BarChart
from foresite.figures.map.cartography import Cartographer
from foresite.figures.map.painter import png_of
from foresite.figures.picture import Marks, Picture
from foresite.figures.story import Slide, proposal, story
from foresite.figures.text.brands import brand_table
from foresite.figures.text.facts import assumptions
from foresite.figures.text.fit import fit_facts
from foresite.figures.text.tables import before_and_after, idle_stores_note, require_result_to_fit

_WIDTH, _HEIGHT, _MARGIN = 13.333, 7.5, 0.5
_TOP, _WORDS = 1.35, 4.3
"""In inches: where a slide's body starts, and the width of its column of words."""
_BODY = _HEIGHT - _TOP - _MARGIN
_TITLE_ONLY = 5
_LINES_A_SLIDE, _LETTERS_A_LINE = 15, 105
_PLAIN_TABLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
"""PowerPoint's "No Style, No Grid"."""
_FIGURE = re.compile(r"[-−]?[\d,.]+")
_CLOSE_UP_MARGIN = 0.1
_LIMITS = "A proof holds for this data and these assumptions. It does not say how well they fit the world."


def slides_pptx(
    scenario: Scenario, result: Result, foresight: Foresight | None = None, prices: Sequence[Price] = ()
) -> bytes:
    """The proposal, the story of the Present page, our stores, and what it all assumes."""
    require_result_to_fit(scenario, result)
    deck = Presentation()
    deck.slide_width, deck.slide_height = Inches(_WIDTH), Inches(_HEIGHT)
    deck.core_properties.title, deck.core_properties.author = _legal(scenario.name)[:255], ""
    deck.core_properties.last_modified_by = deck.core_properties.comments = ""
    for at, slide in enumerate(
        [proposal(scenario, result, foresight), *story(scenario, result, foresight, prices)]
    ):
        page = _page(deck, slide.title)
        _words(page, slide)
        if slide.chart is not None:
            _chart(page, slide.chart)
        elif scenario.market.axes is not None:
            _map(page, png_of(_picture(scenario, slide.result, close=at > 0)))
    tables = {
        "Our sites": _our_sites(scenario, result),
        "Brands": brand_table(scenario, result, with_total=True),
    }
    for title, table in tables.items():
        if table is not None and len(table):
            rows = [
                [cell if isinstance(cell, str) else number(cell) for cell in row] for row in table.to_numpy()
            ]
            _tables(deck, title, list(table.columns), rows)
    fit = scenario.calibration
    fitted = (
        [*fit_facts(fit, scenario.market.units), *(("Warning", each) for each in fit.warnings)] if fit else []
    )
    idle = idle_stores_note(scenario, result)
    limits = [*([("Stores at 0", idle)] if idle else []), ("Limits", _LIMITS)]
    _tables(deck, "What this assumes", None, [*assumptions(scenario), *fitted, *limits])
    file = io.BytesIO()
    deck.save(file)
    return file.getvalue()


def _our_sites(scenario: Scenario, result: Result) -> pd.DataFrame:
    table, market = before_and_after(scenario, result), scenario.market
    table["Share (%)"] = table["Share (%)"].map("{:.1f}".format)
    if market.geographic:
        names = [market.site_labels[site] for site in market.site_ids]
        places = (f"{lat:.4f}, {lon:.4f}" for lon, lat in market.site_points)
        table.insert(2, "Lat, lon", table["Site"].map(dict(zip(names, places, strict=True))))
    return table[~table["Role"].astype("str").str.startswith("Rival")]


def _picture(scenario: Scenario, result: Result | None, *, close: bool) -> Picture:
    """A result needs no unused candidates. `close` frames both firms' new sites."""
    picture = Cartographer(scenario, result).picture()
    if result is None:
        return picture
    layers = [layer for layer in picture.layers if getattr(layer, "switch", "") != "Candidates"]
    marks = [layer for layer in layers if isinstance(layer, Marks)]
    named = [layer for layer in marks if layer.kind == "site" and not (close and layer.key == "rival-open")]
    shown = {site for layer in named for site in layer.ids}
    new = [point for layer in marks if layer.key in ("plan", "reply") for point in layer.points]
    low, high = np.reshape(picture.extent, (2, 2))
    if close and new:
        margin = _CLOSE_UP_MARGIN * (high - low).max()
        low, high = np.maximum(low, np.min(new, 0) - margin), np.minimum(high, np.max(new, 0) + margin)
    labels = [label for label in picture.labels if label.site in shown]
    return replace(picture, layers=layers, labels=labels, extent=(low[0], low[1], high[0], high[1]))


def _page(deck: Any, title: str) -> Any:
    page = deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY])
    box = page.shapes.title
    box.left, box.top, box.width, box.height = map(Inches, (_MARGIN, 0.35, _WIDTH - 2 * _MARGIN, 0.85))
    _write(box.text_frame.paragraphs[0], title, 30 if len(title) < 60 else 20, theme.INK, bold=True)
    return page


def _words(page: Any, slide: Slide) -> None:
    frame = page.shapes.add_textbox(*map(Inches, (_MARGIN, _TOP, _WORDS, _BODY))).text_frame
    frame.word_wrap = True
    _write(frame.paragraphs[0], slide.caption, 16, theme.MUTED)
    _write(frame.add_paragraph(), slide.figure, 48 if len(slide.figure) < 12 else 32, slide.colour, bold=True)
    _write(frame.add_paragraph(), slide.unit, 18, slide.colour)
    for text in slide.text.split("\n"):
        _write(paragraph := frame.add_paragraph(), text, 16 if len(slide.text) < 420 else 13, theme.INK)
        paragraph.space_before = Pt(9)


def _write(paragraph: Any, text: str, size: float, colour: str, *, bold: bool = False) -> None:
    run = paragraph.add_run()
    run.text, paragraph.alignment = _legal(text).replace(" %", "\xa0%"), PP_ALIGN.LEFT
    run.font.size, run.font.bold, run.font.color.rgb = Pt(size), bold, RGBColor(*theme.channels(colour))


def _legal(text: str) -> str:
    """Without what XML cannot hold."""
    return "".join(letter if letter.isprintable() or letter == "\xa0" else " " for letter in text)


def _picture_box() -> tuple[float, float, float, float]:
    left = _MARGIN + _WORDS + 0.2
    return left, _TOP, _WIDTH - left - _MARGIN, _BODY


def _map(page: Any, png: bytes) -> None:
    left, top, width, height = map(Inches, _picture_box())
    picture = page.shapes.add_picture(io.BytesIO(png), left, top, width=width)
    if picture.height > height:
        picture.width, picture.height = width * height // picture.height, height
    picture._element.nvPicPr.cNvPr.set("descr", "Map of the market. The slide's text gives the same facts.")


def _chart(page: Any, chart: BarChart) -> None:
    """Stacked bars. An unseen series lifts each step of a bridge to where it starts."""
    data, floating = CategoryChartData(number_format="#,##0"), any(bar.base for bar in chart.bars)
    # The chart's own workbook would run a label that starts like a formula.
    data.categories = [f"{_legal(bar.label).lstrip('={')}: {_legal(bar.text)}" for bar in chart.bars]
    if floating:
        data.add_series("Starts at", [bar.base + min(bar.value, 0) for bar in chart.bars])
    data.add_series(_legal(chart.title), [abs(bar.value) if floating else bar.value for bar in chart.bars])
    drawn = page.shapes.add_chart(XL_CHART_TYPE.BAR_STACKED, *map(Inches, _picture_box()), data).chart
    drawn.has_legend, drawn.has_title, drawn.font.size = False, True, Pt(14 if len(chart.bars) < 8 else 11)
    _write(drawn.chart_title.text_frame.paragraphs[0], chart.title, 16, theme.INK, bold=True)
    drawn.value_axis.visible = drawn.value_axis.has_major_gridlines = False
    drawn.value_axis.minimum_scale = chart.span[0]
    labels = drawn.category_axis
    labels.reverse_order, labels.major_tick_mark = True, XL_TICK_MARK.NONE
    labels.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    drawn.plots[0].gap_width = 60
    *unseen, series = drawn.series
    for each in unseen:
        each.format.fill.background()
    series.invert_if_negative = False
    for at, bar in enumerate(chart.bars):
        fill = series.points[at].format.fill
        fill.solid()
        fill.fore_color.rgb = RGBColor(*theme.channels(bar.colour))


def _tables(deck: Any, title: str, heading: list[str] | None, rows: Sequence[Sequence[str]]) -> None:
    """On as many slides as it takes. Without a heading, the rows are labels and their texts."""
    pages: list[list[Sequence[str]]] = []
    lines = _LINES_A_SLIDE
    for row in rows:
        needed = 1 + max(map(len, row)) // _LETTERS_A_LINE
        if (lines := lines + needed) > _LINES_A_SLIDE:
            pages.append([heading] if heading else [])
            lines = needed + bool(heading)
        pages[-1].append(row)
    whole = _WIDTH - 2 * _MARGIN
    for at, shown in enumerate(pages):
        count, shapes = len(shown[0]), _page(deck, title + ", continued" * bool(at)).shapes
        table = shapes.add_table(
            len(shown), count, *map(Inches, (_MARGIN, _TOP, whole, 0.36 * len(shown)))
        ).table
        table._tbl.tblPr[0].text = _PLAIN_TABLE
        for column in range(count):
            first = (3.8 if count < 6 else 2.9) if heading else 2.6
            table.columns[column].width = Inches((whole - first) / (count - 1) if column else first)
            for line, row in enumerate(shown):
                is_label = line == 0 if heading else column == 0
                paragraph = table.cell(line, column).text_frame.paragraphs[0]
                _write(paragraph, row[column], 13, theme.MUTED if is_label else theme.INK, bold=is_label)
                if heading and _FIGURE.fullmatch(shown[-1][column]) and column:
                    paragraph.alignment = PP_ALIGN.RIGHT
