"""One HTML file that needs no network and no script, and the map that it shows."""

import base64
from collections.abc import Sequence
from datetime import date

from jinja2 import Environment, PackageLoader, StrictUndefined

from foresite.analysis.foresight import Foresight
from foresite.analysis.prices import Price
from foresite.core.numbers import number
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.charts.bars import bridge_bars, foresight_bars, model_bars, rule_bars
from foresite.figures.map.cartography import Cartographer
from foresite.figures.map.painter import png_of
from foresite.figures.text.brands import brand_table
from foresite.figures.text.bridge import bridge_sentence, bridge_spans
from foresite.figures.text.claims import standing
from foresite.figures.text.facts import assumptions, compared_plans, outcome_facts, proof_facts
from foresite.figures.text.fit import fit_facts
from foresite.figures.text.summary import achievement, foresight_sentence, plain_summary, sentence_case
from foresite.figures.text.tables import before_and_after, require_result_to_fit
from foresite.geo.territory import NO_COORDINATES

_TEMPLATES = Environment(
    loader=PackageLoader("foresite.exports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["number"] = number


def map_png(scenario: Scenario, result: Result | None = None) -> bytes:
    """The map as a picture, with a title, its legend, a scale bar and its credits."""
    title = [scenario.name or "Location plan", f"This plan {achievement(scenario, result)}" if result else ""]
    return png_of(Cartographer(scenario, result).picture(), ". ".join(filter(None, title)))


def report_html(
    scenario: Scenario, result: Result, foresight: Foresight | None = None, prices: Sequence[Price] = ()
) -> bytes:
    """The plan, its map and figures, what it rests on and how sure it is."""
    require_result_to_fit(scenario, result)
    spans = bridge_spans(scenario, result)
    bridge = bridge_sentence(scenario, spans) if spans else ""
    summary = plain_summary(scenario, result, [each for each in prices if each.rule is None])
    page = _TEMPLATES.get_template("report.html").render(
        theme=theme,
        title=scenario.name or "Location plan",
        question=scenario.wording.question,
        today=date.today().isoformat(),
        status=sentence_case(standing(scenario, result)),
        summary=[each for each in summary if each != bridge],
        bridge=bridge,
        bridge_chart=spans and bridge_bars(scenario, spans),
        compared=foresight and compared_plans(scenario, foresight),
        rule_chart=rule_bars(scenario, prices),
        comparison=foresight and " ".join([foresight_sentence(scenario, foresight), *foresight.notes]),
        comparison_chart=foresight and foresight_bars(scenario, foresight),
        map=scenario.market.axes
        and base64.b64encode(png_of(Cartographer(scenario, result).picture())).decode(),
        no_map=NO_COORDINATES,
        outcome=outcome_facts(scenario, result),
        model_chart=model_bars(scenario, result),
        sites=before_and_after(scenario, result),
        assumptions=assumptions(scenario),
        fit=scenario.calibration and fit_facts(scenario.calibration, scenario.market.units),
        fit_warnings=scenario.calibration.warnings if scenario.calibration else (),
        brands=brand_table(scenario, result, with_total=True),
        proof=proof_facts(scenario, result),
    )
    return page.encode()
