"""A result told step by step, for an audience."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from foresite.analysis.bridge import stages
from foresite.analysis.closures import changes
from foresite.analysis.foresight import Foresight
from foresite.analysis.prices import Price
from foresite.core.market.columns import NOT_REAL_PLOTS
from foresite.core.numbers import amount, number, unit_word
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.charts.bars import BarChart, bridge_bars, foresight_bars, model_bars, rule_bars
from foresite.figures.text.bridge import bridge_sentence, bridge_spans, net_gain
from foresite.figures.text.claims import price_sentence, proof_sentence
from foresite.figures.text.facts import market_size, rival_conduct, total_demand
from foresite.figures.text.summary import (
    achievement,
    action,
    change_phrase,
    is_naive,
    measure_name,
    relocation_names,
    site_names,
)
from foresite.figures.text.tables import held_today, idle_stores_note


@dataclass(frozen=True)
class Slide:
    """Words and one large number, beside a chart or else the map of `result`."""

    title: str
    figure: str
    unit: str
    caption: str
    text: str
    colour: str = theme.LEADER
    result: Result | None = None
    chart: BarChart | None = None


@dataclass(frozen=True)
class _Titles:
    naive: str = "The naive plan"
    strike: str = "The rival strikes"
    best_try: str = "The rival's best try"
    compared: str = "with the naive plan"


_TITLES = {
    "network": _Titles("Without protection", "The worst loss", "The worst that is left", "unprotected")
}


def story(
    scenario: Scenario, result: Result, foresight: Foresight | None, prices: Sequence[Price] = ()
) -> list[Slide]:
    """The bridge leads. Without a naive plan to compare with, the market, our plan and its figures follow."""
    wording = scenario.wording
    costs = [price_sentence(scenario, each) for each in prices if each.rule is None]
    claim = " ".join([proof_sentence(scenario, result, "Our plan"), *costs])
    if foresight is None:
        text = f"{_plan(scenario, result)} {claim}"
        condition = "" if scenario.traits.rival == "absent" else wording.opposed
        slides = [
            *_bridge(scenario, result),
            _market(scenario),
            _valued(scenario, "Our plan", result, condition, text),
        ]
        if chart := model_bars(scenario, result):
            slides.append(_valued(scenario, "The figures", result, condition, "", chart=chart))
        return slides + _rules(scenario, prices)
    titles = _TITLES.get(scenario.traits.choice, _Titles())
    promised, naive, ours = foresight.promised, foresight.naive, foresight.unanswered
    naive_plan = f"{wording.naive}. {_plan(scenario, promised) if changes(promised) else ''}".strip()
    strike = _reply(scenario, promised, naive)
    without_foresight = [
        _valued(scenario, titles.naive, promised, wording.unopposed, naive_plan, theme.MUTED),
        _valued(scenario, titles.strike, naive, wording.opposed, strike, theme.MUTED),
    ]
    return [
        *_bridge(scenario, result),
        _market(scenario),
        *(() if is_naive(foresight) else without_foresight),
        _valued(scenario, "Our plan", ours, wording.unopposed, _plan(scenario, ours)),
        _valued(scenario, titles.best_try, result, wording.opposed, _reply(scenario, ours, result)),
        _gain(scenario, foresight, claim),
        *_rules(scenario, prices),
    ]


def proposal(scenario: Scenario, result: Result, foresight: Foresight | None) -> Slide:
    """The whole case on one slide, for a deck that is read without its presenter. A line a point."""
    points, units = [_plan(scenario, result)], scenario.market.units
    if NOT_REAL_PLOTS in scenario.notes:
        points[0] += f" {NOT_REAL_PLOTS} Each stands for an area to search."
    if (spans := bridge_spans(scenario, result)) and spans[0].change:
        gain = net_gain(spans)
        change, today = (amount(each, "demand", units) for each in (abs(gain), spans[0].change))
        points.append(
            f"We hold {change} {'less' if gain < 0 else 'more'} than the {today} modelled for today."
        )
    if foresight is not None:
        others = {f"{scenario.wording.naive} (the naive plan)": foresight.naive}
        if foresight.median and set(changes(foresight.median)) != set(changes(foresight.naive)):
            others["The plan that gives customers the shortest trips"] = foresight.median
        for name, other in others.items():
            change = change_phrase(scenario, other, result)
            if set(changes(other)) == set(changes(result)):
                points.append(f"{name} picks the same sites, so looking ahead confirms it.")
            else:
                ours = f"With ours it is {change}" if change else "Ours does as well"
                points.append(f"{name} {achievement(scenario, other)}. {ours}.")
    claim = proof_sentence(scenario, result, "Our plan")
    points.append(
        f"{claim} It is chosen from this market's candidate sites, under the assumptions at the end."
    )
    condition = "" if scenario.traits.rival == "absent" else scenario.wording.opposed
    title = f"{scenario.name}: the proposal" if scenario.name else "The proposal"
    return _valued(scenario, title, result, condition, "\n".join(points))


def _bridge(scenario: Scenario, result: Result) -> list[Slide]:
    if not (spans := bridge_spans(scenario, result)):
        return []
    gain, unit = net_gain(spans), unit_word("demand", scenario.market.units)
    text = f"{_plan(scenario, result)}\n{bridge_sentence(scenario, spans)}{_hardest_hit(scenario, result)}"
    if idle_stores_note(scenario, result):
        text += "\nToday is modelled, not measured, and some of our stores get nothing in the model."
    figure = ("" if result.exact else "≈ ") + "+" * (gain > 0) + number(gain)
    caption = "Against today" + f", {scenario.wording.opposed}" * (scenario.traits.rival != "absent")
    return [Slide("From today to after", figure, unit, caption, text, chart=bridge_bars(scenario, spans))]


def _hardest_hit(scenario: Scenario, result: Result) -> str:
    """A sentence to append, on the store of ours that stays open and loses the most."""
    today = held_today(scenario, result)
    stores = [each for each in result.holdings if each.firm == "leader" and (each.firm, each.site) in today]
    worst = max(stores, key=lambda each: today[each.firm, each.site] - each.demand, default=None)
    if worst is None or worst.demand >= 0.99 * (before := today[worst.firm, worst.site]):
        return ""
    market, row = scenario.market, scenario.market.site_ids.index(worst.site)
    with_plan = stages(scenario, result).with_plan
    between = sum(each.demand for each in with_plan if (each.firm, each.site) == ("leader", row))
    taker = "our new sites" if before - between > between - worst.demand else "the rival's new sites"
    chiefly = "chiefly " * (worst.demand < between < before)
    fall = f"from {number(before)} to {amount(worst.demand, 'demand', market.units)}"
    return f"\nOf our stores, {market.site_labels[worst.site]} loses the most, {chiefly}to {taker}: {fall}."


def _market(scenario: Scenario) -> Slide:
    market = scenario.market
    figure, unit = number(total_demand(market)), market.units.demand
    text = f"{market_size(market)}. The rival {rival_conduct(scenario).lower()}."
    return Slide("The market", figure, unit, "Total demand", text, theme.INK)


def _valued(
    scenario: Scenario,
    title: str,
    result: Result,
    condition: str,
    text: str,
    colour: str = theme.LEADER,
    chart: BarChart | None = None,
) -> Slide:
    wording = scenario.wording
    figure = ("" if result.exact else "≈ ") + number(result.objective)
    caption = f"{measure_name(scenario)} {condition}".strip()
    unit = unit_word(wording.unit, scenario.market.units)
    return Slide(title, figure, unit, caption, text, colour, result, chart)


def _plan(scenario: Scenario, result: Result) -> str:
    moves = relocation_names(scenario, result)
    return action(scenario, result) + (f" Relocations: {moves}." if moves else "")


def _rules(scenario: Scenario, prices: Sequence[Price]) -> list[Slide]:
    if not (chart := rule_bars(scenario, prices)):
        return []
    dearest = max((each for each in prices if each.rule is not None), key=lambda each: each.amount)
    figure = ("" if dearest.proven else "≈ ") + number(dearest.amount)
    unit, text = unit_word(scenario.wording.unit, scenario.market.units), price_sentence(scenario, dearest)
    return [Slide("The rules", figure, unit, "What the dearest rule costs", text, theme.MUTED, chart=chart)]


def _reply(scenario: Scenario, before: Result, after: Result) -> str:
    change = change_phrase(scenario, before, after)
    effect = f"That is {change}." if change else "That changes nothing for us."
    return f"{effect} {scenario.wording.reply}: {site_names(scenario, after.follower_sites)}."


def _gain(scenario: Scenario, foresight: Foresight, claim: str) -> Slide:
    wording, ours = scenario.wording, foresight.foresighted
    change = change_phrase(scenario, foresight.baseline, ours)
    compared = _TITLES.get(scenario.traits.choice, _Titles()).compared
    if foresight.median:
        better = "naive plan" if foresight.baseline is foresight.naive else "plan with the shortest trips"
        compared = f"with the {better}, the better of the two"
    outcome = f"{change} than {compared}" if change else f"the same as {compared}"
    text = f"{measure_name(scenario)}: {outcome}. {claim}"
    if is_naive(foresight):
        text = f"{wording.naive} picks the same sites as ours. {claim}"
    text = " ".join([text, *foresight.notes])
    caption = (
        "What looking ahead is worth" if foresight.gain >= 0 else "Ignoring the rival does better so far"
    )
    unit, chart = unit_word(wording.unit, scenario.market.units), foresight_bars(scenario, foresight)
    if is_naive(foresight):  # its promise, the longest bar, would pass for a better plan's
        chart = replace(chart, bars=chart.bars[1:])
    if not change:  # a large 0 would read as if the plan gained nothing
        return _valued(scenario, "The plans compared", ours, wording.opposed, text, chart=chart)
    return Slide("The gain", number(foresight.gain), unit, caption, text, chart=chart)
